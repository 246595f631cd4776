"""Scorers that read an encoder's vectors."""
