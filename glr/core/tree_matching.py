"""Finding one tree in a forest by its text, for when a set of edges does not identify it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np

from glr.core.forest import NONE, Floats, Forest, Parse

Text = list[Hashable]
"""What each node prints, then the text of its daughters, then `_CLOSE`."""

_CLOSE = None


def may_repeat_trees(forest: Forest) -> bool:
    """Whether two paths of the lattice may have the same words, and so the same trees."""
    lattice = forest.lattice
    if len(lattice.words) == lattice.length or lattice.guessed_tags:
        return False
    steps = {(start, str(forest._leaf(arc))) for arc, start in enumerate(lattice.starts)}
    return len(steps) < len(lattice.words)


def needs_text(forest: Forest) -> bool:
    """Whether a tree's edges may leave out some of its derivations, or admit another tree's.

    One tree can use an empty node twice, and build it differently each time.
    """
    nodes = forest.nodes
    return may_repeat_trees(forest) or bool((nodes["start"] == nodes["end"]).any())


def text_of(parse: Parse) -> Text:
    """Equal for parses that print alike, even those of different forests."""
    forest, prints = parse.forest, _prints(parse.forest)
    done: list[Text] = []
    for edge in np.asarray(parse.derivation).tolist():
        _, left, right, _ = forest.edges[edge].tolist()
        tails = [done.pop() for tail in (left, right) if tail != NONE]
        inner = [piece for text in reversed(tails) for piece in text]
        done.append([prints[edge], *inner, _CLOSE] if prints[edge] else inner)
    return done[0]


def _prints(forest: Forest) -> list[Hashable]:
    """For each edge, its head's labels or leaf; false for a hidden one. Features add the rule."""
    symbols = forest.grammar.symbols
    texts = [
        () if x == NONE else str(forest._leaf(arc)) if symbols[x].terminal else symbols[x].labels
        for x, arc in forest.nodes[["symbol", "arc"]].tolist()
    ]
    by_rule = forest.grammar.features is not None
    edges = forest.edges[["head", "rule"]].tolist()
    return [(texts[head], rule) if by_rule and texts[head] else texts[head] for head, rule in edges]


@dataclass(slots=True)
class Backpointer:
    """A node's best subtree in a dynamic program: its weight, its top edge and its daughters."""

    weight: float
    edge: int
    tails: tuple[Backpointer, ...]
    log_sum: float = 0.0
    """Of all the subtrees that it is the best of, if the program sums them."""

    def derivation(self) -> list[int]:
        """The subtree's edges, in post-order."""
        edges, pending = [], [self]
        while pending:
            edges.append((best := pending.pop()).edge)
            pending += best.tails
        return edges[::-1]


_Matches = dict[int, dict[int, Backpointer]]
"""One node's subtrees, by where they start and end in the text."""


def sum_with_text(forest: Forest, weights: Floats, text: Text) -> tuple[float, list[int]]:
    """The log of the summed weight of the derivations with this text; and the best, if any."""
    prints = _prints(forest)
    found: defaultdict[int, _Matches] = defaultdict(dict)
    rows = zip(forest.edges.tolist(), weights.tolist(), strict=True)
    for edge, ((head, left, right, _), own) in enumerate(rows):
        for start, end, tails in _joined(found, left, right, len(text)):
            if prints[edge]:
                start, end = start - 1, end + 1
                if start < 0 or text[start] != prints[edge] or text[end - 1 : end] != [_CLOSE]:
                    continue
            log_sum = own + sum(tail.log_sum for tail in tails)
            new = Backpointer(own + sum(tail.weight for tail in tails), edge, tails, log_sum)
            if old := found[head].setdefault(start, {}).get(end):
                new = new if new.weight > old.weight else old
                new.log_sum = float(np.logaddexp(old.log_sum, log_sum))
            found[head][start][end] = new
    whole = found[len(forest.nodes) - 1].get(0, {}).get(len(text))
    return (whole.log_sum, whole.derivation()) if whole else (-math.inf, [])


def _joined(
    found: defaultdict[int, _Matches], left: int, right: int, length: int
) -> Iterator[tuple[int, int, tuple[Backpointer, ...]]]:
    """Each stretch of the text that an edge's tails print, side by side."""
    if left == NONE:
        yield from ((place, place, ()) for place in range(length + 1))
        return
    for start, firsts in found[left].items():
        for middle, first in firsts.items():
            if right == NONE:
                yield start, middle, (first,)
            else:
                for end, second in found[right].get(middle, {}).items():
                    yield start, end, (first, second)
