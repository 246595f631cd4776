"""Formulas of the lambda calculus, as data: read, reduced and printed, and never run."""
