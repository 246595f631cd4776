"""Grammars: written by hand, or read off a treebank."""
