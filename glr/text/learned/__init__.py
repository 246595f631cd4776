"""Splitting and tokenising that is learned from a CoNLL-U treebank."""
