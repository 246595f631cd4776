"""LR parse tables."""
