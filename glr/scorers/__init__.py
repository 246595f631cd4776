"""Scorers, which weigh a forest."""
