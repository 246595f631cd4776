"""Trees of the Penn historical corpora, and of their kin such as IcePaHC, in the usual form."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from glr.core.tree import Tree

_NOT_TEXT = frozenset(["ID", "CODE", "METADATA", "META", "LB"])
_TREES_TO_JUDGE_BY = 50
_EMPTY = re.compile(r"0|\*(?:-[0-9]+)?|\*[A-Za-z]+\*(?:-.*)?")


def _is_historical(tree: Tree) -> bool:
    """Whether the outer brackets have an ID beside the sentence."""
    ends = tree.children[:1] + tree.children[-1:] if not tree.label else ()
    return any(isinstance(x, Tree) and x.label == "ID" and x.is_tag for x in ends)


def modernised(trees: Iterable[tuple[int, Tree]]) -> Iterator[tuple[int, Tree]]:
    """The same numbered trees, unless one has an ID.

    From that one on, drop IDs and markup, tag empty elements `-NONE-`, and take lemmas off words.

    >>> from glr.io.trees.penn import parse_tree
    >>> tree = parse_tree("( (IP (NP *pro*) (N vetur$-vetur) (D $inn-hinn)) (ID A,.1))")
    >>> print(next(modernised([(1, tree)]))[1])
    ( (IP (NP (-NONE- *pro*)) (N vetur) (D inn)))
    """
    rest = iter(trees)
    for first in rest:
        if _is_historical(first[1]):
            break
        yield first
    else:
        return
    cleaned = ((line, tree, _leaves(tree)) for line, tree in chain([first], rest))
    # One short sentence cannot show whether its hyphens mark lemmas.
    sample = list(islice(cleaned, _TREES_TO_JUDGE_BY))
    words = [leaf.leaves()[0] for *_, leaves in sample for leaf in leaves]
    has_lemmas = 2 * sum("-" in word[1:-1] for word in words) > len(words)
    for line, tree, leaves in chain(sample, cleaned):
        for leaf in leaves:
            word = _without_lemma(leaf.leaves()[0]) if has_lemmas else leaf.leaves()[0]
            # A dollar sign marks where the editors split or mended a word.
            leaf.children = [word.strip("$") or word]
        yield line, tree


def _leaves(tree: Tree) -> list[Tree]:
    """Those with real words, once the others are dropped or marked."""
    leaves = []
    for node in tree.subtrees():
        node.children = [x for x in node.children if isinstance(x, str) or x.label not in _NOT_TEXT]
        if node.is_tag and node.label != "-NONE-":
            if _EMPTY.fullmatch(node.leaves()[0]) and not node.label.startswith("NUM"):
                node.children = [Tree("-NONE-", node.children)]
            else:
                leaves.append(node)
    return leaves


def _without_lemma(text: str) -> str:
    """Both parts may have hyphens of their own, and then mostly as many."""
    hyphens = [place for place in range(1, len(text) - 1) if text[place] == "-"]
    return text[: hyphens[len(hyphens) // 2]] if hyphens else text
