"""Unification grammars: their notations, and their compilation to a backbone with features."""
