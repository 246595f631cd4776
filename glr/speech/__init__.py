"""Parsing a speech recogniser's word graphs."""
