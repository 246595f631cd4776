"""Weighted grammatical relations."""
