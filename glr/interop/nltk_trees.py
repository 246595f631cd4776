"""Trees to and from NLTK's, without recursion."""

from __future__ import annotations

import math

import nltk

from glr.core.tree import Tree
from glr.errors import GlrError


def to_nltk(tree: Tree, log_prob: float | None = None) -> nltk.Tree:
    """The same tree; with a natural `log_prob`, one whose top has that probability."""
    if log_prob is None:
        top = nltk.Tree(tree.label, [])
    else:
        # NLTK's logarithms are to base 2.
        top = nltk.ProbabilisticTree(tree.label, [], logprob=log_prob / math.log(2))
    stack = [(tree, top)]
    while stack:
        ours, theirs = stack.pop()
        for child in ours.children:
            if isinstance(child, Tree):
                theirs.append(nltk.Tree(child.label, []))
                stack.append((child, theirs[-1]))
            else:
                theirs.append(child)
    return top


def from_nltk(tree: nltk.Tree) -> Tree:
    """The same tree. A chunker's (word, tag) leaf becomes a tag over its word."""
    top = Tree(str(tree.label()))
    stack = [(tree, top)]
    while stack:
        theirs, ours = stack.pop()
        for child in theirs:
            match child:
                case nltk.Tree():
                    ours.children.append(phrase := Tree(str(child.label())))
                    stack.append((child, phrase))
                case str():
                    ours.children.append(child)
                case (str() as word, str() as tag):
                    ours.children.append(Tree(tag, [word]))
                case _:
                    raise GlrError(f"the leaf {child!r} is neither a word nor a (word, tag) pair")
    return top
