"""Scorers estimated from counts of LR actions."""
