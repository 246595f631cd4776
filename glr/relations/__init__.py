"""Weighted grammatical relations (Watson, chapter 4)."""
