"""Trees of the Penn historical corpora, and of their kin such as IcePaHC, in the usual form."""

from __future__ import annotations

import re

from glr.core.tree import Tree

_NOT_TEXT = frozenset(["ID", "CODE", "METADATA", "META", "LB"])
_EMPTY = re.compile(r"0|\*(?:-[0-9]+)?|\*[A-Za-z]+\*(?:-.*)?")


def is_historical(tree: Tree) -> bool:
    """Whether the outer brackets have an ID beside the sentence."""
    ends = tree.children[:1] + tree.children[-1:] if not tree.label else ()
    return any(isinstance(x, Tree) and x.label == "ID" and x.is_tag for x in ends)


def modernised(tree: Tree) -> Tree:
    """Drop the ID and the markup, tag the empty elements `-NONE-`, and take lemmas off the words.

    >>> from glr.io.trees.penn import parse_tree
    >>> print(modernised(parse_tree("( (IP (NP *pro*) (N vetur$-vetur) (D $inn-hinn)) (ID A,.1))")))
    ( (IP (NP (-NONE- *pro*)) (N vetur) (D inn)))
    """
    leaves = []
    for node in tree.subtrees():
        node.children = [x for x in node.children if isinstance(x, str) or x.label not in _NOT_TEXT]
        if node.is_tag and node.label != "-NONE-":
            if _EMPTY.fullmatch(node.leaves()[0]) and not node.label.startswith("NUM"):
                node.children = [Tree("-NONE-", node.children)]
            else:
                leaves.append(node)
    words = [leaf.leaves()[0] for leaf in leaves]
    has_lemmas = 2 * sum("-" in word[1:-1] for word in words) > len(words)
    for leaf, word in zip(leaves, words, strict=True):
        word = _without_lemma(word) if has_lemmas else word
        # A dollar sign marks where the editors split or mended a word.
        leaf.children = [word.strip("$") or word]
    return tree


def _without_lemma(text: str) -> str:
    """Both parts may have hyphens of their own, and then mostly as many."""
    hyphens = [place for place in range(1, len(text) - 1) if text[place] == "-"]
    return text[: hyphens[len(hyphens) // 2]] if hyphens else text
