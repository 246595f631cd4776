"""The search strategy for a speech recogniser's word graphs."""
