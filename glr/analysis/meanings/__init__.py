"""Meanings from a forest: Semantic DOP, RMRS and f-structures."""
