"""Choosing fragments and learning their weights."""
