"""Relation schemes that people write: specs, and templates on grammar rules."""
