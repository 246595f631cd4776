"""Readers of treebanks and of bracketed sentences."""
