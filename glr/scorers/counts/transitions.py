"""State-transition DOP (Tugwell 1995; Bod and Scha 5): a parse is one transition for each word.

In a binary tree, each gap between words belongs to one rule. A word's transition is its tag, the
phrase that it makes alone, the rule of the gap after it, and for both whether they are left or
right daughters. That is a left-corner parser's move with the deeper stack left out, and the tree
can be read back from the transitions.
"""

from __future__ import annotations

import math
import zlib
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from glr import _native
from glr.core.forest import NONE, Floats, Forest
from glr.core.projection import project
from glr.errors import GlrError
from glr.grammar.model import Model, Parameters
from glr.scorers.scorer import Scorer

VARIANTS = ("backoff", "none")

_LEFT, _RIGHT = 0, 1
# The transition of a sentence's last word has no rule.
_END = -2
_WITTEN_BELL_SCALE = 4.0


class Transition(NamedTuple):
    """What one word does."""

    tag: int
    phrase: int
    side: int
    rule: int
    rule_side: int


class _Leaf(NamedTuple):
    """A node's last word, with the phrase that it makes and whether it is the node's only word."""

    arc: int
    tag: int
    phrase: int
    is_alone: bool

    def moving(self, rule: int, side: int) -> tuple[int, Transition]:
        own = _LEFT if self.is_alone else _RIGHT
        return self.arc, Transition(self.tag, self.phrase, own, rule, side)


Moves = tuple[tuple[int, Transition], ...]
"""The transitions that an edge settles, each after its word's arc."""


def _split(forest: Forest) -> tuple[Forest, list[Moves]]:
    """The same trees, with each node split by its side and its last word; and each edge's moves."""
    symbols, arcs = forest.nodes["symbol"].tolist(), forest.nodes["arc"].tolist()
    root, edges = len(symbols) - 1, forest.edges.tolist()
    sides = [set[int]() for _ in symbols]
    sides[root].add(_LEFT)
    for head, left, right, _ in reversed(edges):
        if right != NONE:
            sides[left].add(_LEFT)
            sides[right].add(_RIGHT)
        elif left != NONE:
            sides[left] |= sides[head]
    copies: dict[tuple[int, int], dict[_Leaf | None, int]] = defaultdict(dict)
    origins: list[int] = []
    rows: list[tuple[int, int, int, int, int, Moves]] = []

    def ways(edge: int, side: int) -> Iterator[tuple[_Leaf, int, int, Moves]]:
        head, left, right, rule = edges[edge]
        if left == NONE:
            yield _Leaf(arcs[head], symbols[head], symbols[head], True), NONE, NONE, ()
        elif right == NONE:
            for leaf, tail in copies[left, side].items():
                assert leaf
                yield leaf._replace(phrase=symbols[head]) if leaf.is_alone else leaf, tail, NONE, ()
        else:
            pairs = product(copies[left, _LEFT].items(), copies[right, _RIGHT].items())
            for (first, one), (last, other) in pairs:
                assert first and last
                yield last._replace(is_alone=False), one, other, (first.moving(rule, side),)

    for edge, (head, _, _, rule) in enumerate(edges):
        for side in sorted(sides[head]):
            for leaf, one, other, moves in ways(edge, side):
                node = copies[head, side].setdefault(None if head == root else leaf, len(origins))
                origins += [head] * (node == len(origins))
                last = (leaf.moving(_END, _LEFT),) if head == root else ()
                rows.append((node, one, other, rule, edge, moves + last))
    rows.sort(key=lambda row: row[0])
    split = replace(
        forest,
        nodes=forest.nodes[origins],
        edges=np.array([row[:4] for row in rows], _native.EDGE),
        weights=forest.weights[[row[4] for row in rows]],
    )
    return split, [row[5] for row in rows]


def _key(word: str) -> int:
    return zlib.crc32(word.lower().encode("utf-8", "surrogatepass"))


class _Frequencies:
    """Counts of outcomes after each history, interpolated as Witten and Bell do."""

    def __init__(self) -> None:
        self._counts: dict[Hashable, Counter[Hashable]] = defaultdict(Counter)
        self._totals = Counter[Hashable]()

    def add(self, history: Hashable, outcome: Hashable, count: int) -> None:
        self._counts[history][outcome] += count
        self._totals[history] += count

    def probability(self, history: Hashable, outcome: Hashable, below: float | None) -> float:
        """With None for the level `below`, the relative frequency."""
        if not (seen := self._counts.get(history)):
            return below or 0.0
        mass = 0.0 if below is None else _WITTEN_BELL_SCALE * len(seen)
        return (seen[outcome] + mass * (below or 0)) / (self._totals[history] + mass)


class StateTransition(Scorer):
    """The product of each word's P(transition | word), which backs off to the word's tag."""

    stored_as = "transitions"
    variants = VARIANTS
    least_beam = 7.0
    needs_states = False

    def __init__(self, model: Model, variant: str = VARIANTS[0]) -> None:
        super().__init__(model)
        self._backs_off, self._counts = variant != "none", _Frequencies()
        try:
            for word, *row, count in model.parameters[self.stored_as]["counts"].tolist():
                made = Transition(*row)
                self._counts.add(("word", word), made, max(count, 1))
                self._counts.add(("tag", made.tag), made, max(count, 1))
                self._counts.add(("leaf", made.tag), made[1:3], max(count, 1))
                self._counts.add(("side", made.side), made[3:], max(count, 1))
        except (LookupError, TypeError, ValueError) as error:
            raise GlrError(f"the model's transitions are damaged ({error}): train again") from None

    @classmethod
    def train(cls, model: Model, gold: Sequence[Forest]) -> Parameters:
        if not (model.backbone and model.backbone.binarise):
            raise GlrError("state-transition needs a model built from a treebank, without --flat")
        counts = Counter(
            (_key(forest.lattice.words[arc]), *made)
            for forest in gold
            for moves in _split(forest)[1]
            for arc, made in moves
        )
        return {"counts": np.array([(*row, n) for row, n in sorted(counts.items())], np.int64)}

    def score(self, forest: Forest) -> Forest:
        if not forest.status.full:
            return forest
        split, moves = _split(project(forest)[0])
        weights = self._weights(split, moves)
        # A tagger's guess is already in the back-off.
        own = weights if forest.lattice.guessed_tags else weights + split.arc_weights()
        return replace(split, weights=own)

    def _weights(self, forest: Forest, moves: list[Moves]) -> Floats:
        lattice, estimate = forest.lattice, self._counts.probability
        symbols, rules = len(forest.grammar.symbols), len(forest.grammar.rules)

        @cache
        def log_prob(arc: int, made: Transition) -> float:
            below = None
            if self._backs_off:
                leaf = estimate(("leaf", made.tag), made[1:3], 0.5 / symbols)
                apart = leaf * estimate(("side", made.side), made[3:], 0.5 / rules)
                tag = math.exp(lattice.weights[arc]) if lattice.guessed_tags else 1.0
                below = tag * estimate(("tag", made.tag), made, apart)
            found = estimate(("word", _key(lattice.words[arc])), made, below)
            return math.log(found) if found else -math.inf

        return np.array([sum(log_prob(*move) for move in own) for own in moves], float)
