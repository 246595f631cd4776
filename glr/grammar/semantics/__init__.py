"""Semantic DOP: how the trees of a treebank with meanings give those meanings."""
