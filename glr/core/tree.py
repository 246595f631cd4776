"""Phrase-structure trees. Nothing here recurses: a tree can be as deep as its sentence is long."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from glr._util.notebook import Drawn
from glr.errors import require

ROOT = "ROOT"
OPENING_QUOTE, CLOSING_QUOTE, EITHER_QUOTE = "``", "''", '"'
"""Penn's tags for quotes, and MASC's third."""

_SPACES = " \t\n\r\f\v"
_ESCAPES = str.maketrans({"(": "-LRB-", ")": "-RRB-", **dict.fromkeys(_SPACES, "_")})

_needs_escape = re.compile(f"[{''.join(map(chr, _ESCAPES))}]").search


def escape(text: str) -> str:
    """Write a word or label so that it is one token of Penn bracket notation.

    >>> escape("f(x)")
    'f-LRB-x-RRB-'
    """
    return text.translate(_ESCAPES) if _needs_escape(text) else text or "_"


def escaped(words: Sequence[str]) -> list[str]:
    """Each word under `escape`, which is quick if few need it."""
    text = "".join(words)
    if not all(words) or any(map(text.__contains__, _SPACES)):
        return list(map(escape, words))
    if "(" not in text and ")" not in text:
        return list(words)
    return " ".join(words).replace("(", "-LRB-").replace(")", "-RRB-").split(" ")


def unescape(word: str) -> str:
    """Give a word its parentheses back."""
    return word.replace("-LRB-", "(").replace("-RRB-", ")")


class Tree(Drawn):
    """A label over trees and words. A tag is a tree over one word.

    >>> Tree("NP", [Tree("NNS", ["owls"])])
    Tree('(NP (NNS owls))')
    """

    __slots__ = ("children", "label")

    def __init__(self, label: str, children: Iterable[Tree | str] = ()) -> None:
        self.label = label
        try:
            self.children = list(children)
        except TypeError:
            require(children, Iterable, "a tree's children as a list")
            raise

    @property
    def is_tag(self) -> bool:
        """Whether this is a part-of-speech tag over its word."""
        return len(self.children) == 1 and isinstance(self.children[0], str)

    def subtrees(self) -> Iterator[Tree]:
        """This tree and all below it, mothers first and left to right."""
        stack: list[Tree | str] = [self]
        while stack:
            node = stack.pop()
            if isinstance(node, Tree):
                yield node
                stack.extend(reversed(node.children))

    def tagged(self) -> list[tuple[str, str | None]]:
        """Each word with its tag, or with None if it stands beside other daughters."""
        found: list[tuple[str, str | None]] = []
        stack: list[Tree | str] = [self]
        while stack:
            node = stack.pop()
            if isinstance(node, str):
                found.append((node, None))
            elif len(node.children) == 1 and isinstance(word := node.children[0], str):
                found.append((word, node.label))
            else:
                stack.extend(reversed(node.children))
        return found

    def leaves(self) -> list[str]:
        """The words, in order."""
        return [word for word, _ in self.tagged()]

    def __str__(self) -> str:
        parts = []
        stack: list[Tree | str | None] = [self]
        while stack:
            node = stack.pop()
            if node is None:
                parts.append(")")
            elif isinstance(node, str):
                parts.append(" " + escape(node))
            else:
                parts.append(" (" + (node.label and escape(node.label)))
                stack.append(None)
                stack.extend(reversed(node.children))
        return "".join(parts)[1:]

    def __repr__(self) -> str:
        return f"Tree({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and str(self) == str(other)

    def __hash__(self) -> int:
        return hash(str(self))

    def __copy__(self) -> Tree:
        return Tree(self.label, self.children)

    def __getstate__(self) -> list[tuple[str, list[str | None]]]:
        # Flat, since pickle and deepcopy recurse. None stands for a daughter that is a tree.
        return [
            (tree.label, [None if isinstance(x, Tree) else x for x in tree.children])
            for tree in self.subtrees()
        ]

    def __setstate__(self, state: list[tuple[str, list[str | None]]]) -> None:
        built: list[Tree] = []
        for label, daughters in reversed(state):
            built.append(Tree(label, [built.pop() if x is None else x for x in daughters]))
        self.label, self.children = built[0].label, built[0].children


class MeaningTree(Tree):
    """The top of a tree that was read with its meaning."""

    notation: str = ""
    meaning: str = ""
    written: str = ""
    """The item as its file has it."""
    preamble: str = ""
    """What a file needs before it: a header, or declarations."""


def unary_chain(tree: Tree) -> tuple[tuple[str, ...], Tree]:
    """The labels from a phrase down through its only daughters, and the last of those phrases."""
    labels = [tree.label]
    while (
        len(tree.children) == 1 and isinstance(only := tree.children[0], Tree) and not only.is_tag
    ):
        tree = only
        labels.append(tree.label)
    return tuple(labels), tree


def spans_of(tree: Tree) -> Iterator[tuple[Tree, int, int]]:
    """Each subtree with its start and end, in post-order. Gaps between words count from 0."""
    position = 0
    # A pair marks the end of a subtree, and holds it and its start.
    stack: list[Tree | str | tuple[Tree, int]] = [tree]
    while stack:
        node = stack.pop()
        if isinstance(node, str):
            position += 1
        elif isinstance(node, Tree):
            stack += [(node, position), *reversed(node.children)]
        else:
            yield (*node, position)
