"""Compiling a unification grammar into a backbone with features."""
