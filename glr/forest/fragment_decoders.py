"""The decoders of data-oriented parsing. On a forest with one derivation a tree, they agree."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import islice

import numpy as np

from glr import _native
from glr.errors import GlrError
from glr.forest.alike import may_repeat_trees
from glr.forest.derivations import DerivationForest, flagged
from glr.forest.forest import Forest, Parse

SUMMED_DERIVATIONS = 1000
ERROR_BOUND = 0.05
"""Sampling stops once Bod's bound on the chance of a wrong winner is this low."""

_SAMPLES_AT_ONCE = 100
_MOST_SAMPLES = 10_000


def best_derivations(forest: Forest, k: int) -> list[Parse]:
    """The `k` best distinct trees, each by its most probable derivation alone."""
    if k == 1:
        return [Forest.best(forest)]
    return list(islice(Forest.__iter__(forest), k))


def by_summing(forest: Forest, k: int, derivations: int = SUMMED_DERIVATIONS) -> list[Parse]:
    """The trees that have the most probability among the best derivations."""
    if not isinstance(forest, DerivationForest):
        return forest.kbest(k)
    tally = _Tally(forest)
    for parse in islice(forest.derivations(), derivations):
        tally.add(parse, parse.posterior)
    return flagged(sorted(tally.heaviest(k), key=lambda parse: -parse._log_posterior))


def error_bound(counts: list[float]) -> float:
    """Bod's bound on the chance that the commonest tree of a sample is not the most probable.

    >>> round(error_bound([64, 36]), 4)
    0.0169
    """
    size, most = sum(counts), max(counts)
    others = sorted(counts)[:-1] or [0]
    gaps = ((math.sqrt(most) - math.sqrt(count)) ** 2 / size for count in others)
    return min(1.0, sum(max(0.0, 1 - gap) ** size for gap in gaps))


def by_sampling(forest: Forest, k: int, seed: int) -> list[Parse]:
    """The trees that are drawn most often, in a sample that grows until the winner is clear."""
    tally = _Tally(forest)
    for number in range(_MOST_SAMPLES // _SAMPLES_AT_ONCE):
        for parse in forest.sample(_SAMPLES_AT_ONCE, seed * _MOST_SAMPLES + number):
            tally.add(parse, 1)
        if (bound := error_bound(list(tally.sums.values()))) <= ERROR_BOUND:
            break
    parses = flagged(tally.heaviest(k))
    parses[0].error_bound = bound
    return parses


def shortest_derivation(forest: Forest) -> Parse:
    """The derivation with the fewest fragments; of those, the most probable."""
    if not isinstance(forest, DerivationForest):
        raise GlrError("only a scorer with fragments has a shortest derivation: try --scorer dop")
    weights = forest.ranking_weights
    # One fragment more must cost more than all the weights together could make up for.
    cost = 1 + 2 * abs(weights[weights > -math.inf]).sum()
    return Parse(forest, _native.best(forest.edges, weights - cost * forest.is_root))


class _Tally:
    """A sum for each tree, over derivations."""

    def __init__(self, forest: Forest) -> None:
        self._forest = forest
        self._by_text = may_repeat_trees(forest)
        self._first_with_text: dict[str, bytes] = {}
        self.sums: dict[bytes, float] = defaultdict(float)

    def add(self, parse: Parse, amount: float) -> None:
        edges = np.asarray(parse.derivation, np.int32)
        if isinstance(self._forest, DerivationForest):
            edges = self._forest.origins[edges]
        key = edges.tobytes()
        if self._by_text:
            key = self._first_with_text.setdefault(str(parse), key)
        self.sums[key] += amount

    def heaviest(self, k: int) -> list[Parse]:
        forest, keys = self._forest, sorted(self.sums, key=lambda key: -self.sums[key])[:k]
        trees = (np.frombuffer(key, np.int32) for key in keys)
        if isinstance(forest, DerivationForest):
            return list(map(forest.summed, trees))
        return [Parse(forest, edges) for edges in trees]
