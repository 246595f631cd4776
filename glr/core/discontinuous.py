"""Trees with discontinuous phrases as ordinary trees, and back.

A phrase is cut into its continuous parts (Boyd 2007). The first is labelled `VP*`, and each later
one `VP*1`; or `VP*2` if it continues not the last such sister but the one before. Treebanks that
hang punctuation from the root would have nearly every phrase cut, so such a word is moved into the
phrase around it, under the label `^`.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from typing import NamedTuple

from glr.core.tree import ROOT, Tree

LOWERED = "^"
TOP = -1
"""The mother of what is directly under the root."""

# The mark goes before any function tag, which a profile may strip.
_LABEL = re.compile(r"(.[^-=]*)(.*)", re.DOTALL)
_PART = re.compile(r"(.[^-=]*)\*([0-9]{0,6})([-=].*)?", re.DOTALL)


class Node(NamedTuple):
    """A phrase or a tagged word, with the number of its mother among the phrases."""

    label: str
    mother: int
    word: str = ""


class Graph(NamedTuple):
    """A tree whose branches may cross. It has no cycle."""

    words: list[Node]
    phrases: list[Node]

    def ancestors(self, node: Node) -> list[int]:
        """From the top down."""
        path = []
        while node.mother != TOP:
            path.append(node.mother)
            node = self.phrases[node.mother]
        return path[::-1]


def is_part(label: str) -> bool:
    """Whether a label is that of one part of a phrase."""
    return "*" in label and _PART.fullmatch(label) is not None


def continuous(graph: Graph) -> Tree:
    """The tree under `ROOT`, without any phrase that has no words."""
    labels = [phrase.label for phrase in graph.phrases]
    paths = _with_lowered(list(map(graph.ancestors, graph.words)), labels)
    shared = [_shared(a, b) for a, b in zip([[], *paths], paths, strict=False)]
    parts = Counter(
        phrase for path, size in zip(paths, shared, strict=True) for phrase in path[size:]
    )
    begun: dict[tuple[int, str], list[int]] = defaultdict(list)
    stack = [Tree(ROOT)]
    for word, path, size in zip(graph.words, paths, shared, strict=True):
        del stack[size + 1 :]
        for depth, phrase in enumerate(path[size:], size):
            label = labels[phrase]
            if parts[phrase] > 1 and (pieces := _LABEL.fullmatch(label)):
                sisters = begun[path[depth - 1] if depth else TOP, pieces[1]]
                rank = len(sisters) - sisters.index(phrase) if phrase in sisters else ""
                sisters += [] if rank else [phrase]
                label = f"{pieces[1]}*{rank}{pieces[2]}"
            stack.append(Tree(label))
            stack[-2].children.append(stack[-1])
        stack[-1].children.append(Tree(word.label, [word.word]))
    return stack[0]


def _shared(one: list[int], other: list[int]) -> int:
    differing = (i for i, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differing, min(len(one), len(other)))


def _with_lowered(paths: list[list[int]], labels: list[str]) -> list[list[int]]:
    """Put each word of the root into the lowest phrase that is on both its sides. Adds labels."""
    attached = [place for place, path in enumerate(paths) if path]
    for before, after in zip(attached, attached[1:], strict=False):  # noqa: RUF007
        around = paths[before][: _shared(paths[before], paths[after])]
        for place in range(before + 1, after) if around else ():
            paths[place] = [*around, len(labels)]
            labels.append(LOWERED)
    return paths


def rejoined(tree: Tree) -> Graph:
    """Undo `continuous`. A part that continues nothing is a phrase of its own."""
    graph = Graph([], [])
    begun: dict[tuple[int, str], list[int]] = defaultdict(list)
    tops = tree.children if tree.label == ROOT else [tree]
    stack = [(child, TOP) for child in reversed(tops)]
    while stack:
        node, mother = stack.pop()
        if isinstance(node, str) or node.is_tag:
            word, tag = (node, None) if isinstance(node, str) else node.tagged()[0]
            graph.words.append(Node(tag or "--", mother, word))
            continue
        number, part = len(graph.phrases), _PART.fullmatch(node.label)
        sisters = begun[mother, part[1]] if part else []
        if node.label == LOWERED:
            number = TOP
        elif part and part[2] and sisters:
            number = sisters[-min(max(int(part[2]), 1), len(sisters))]
        else:
            graph.phrases.append(Node(part[1] + (part[3] or "") if part else node.label, mother))
            sisters.append(number)
        stack += [(child, number) for child in reversed(node.children)]
    return graph
