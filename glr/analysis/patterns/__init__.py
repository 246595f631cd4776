"""Patterns over phrases and relations, each match with the probability of all of it at once."""
