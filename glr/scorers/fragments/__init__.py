"""Scorers over tree fragments: data-oriented parsing and its Gibbsian variant."""
