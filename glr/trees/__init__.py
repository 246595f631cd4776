"""Trees, and the treebanks they come in."""
