"""Readers of speech recognisers' lattices."""
