"""Encoders, which turn words into vectors for the tagger and the neural scorers."""
