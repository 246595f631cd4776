"""Ways to choose trees from a weighted forest."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import islice
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.core.derivations import every_derivation, flagged, summed, tree_forest
from glr.core.forest import NONE, VITERBI, Floats, Forest, Parse
from glr.core.tree import ROOT, spans_of
from glr.core.tree_matching import may_repeat_trees
from glr.errors import GlrError, require

Bracket = tuple[str, int, int]

BRACKET_COST = 0.4
"""The posterior above which a bracket is worth adding. F1 peaks when it is about half of F1."""


def bracket_posteriors(forest: Forest) -> dict[Bracket, float]:
    """The expected count of each (label, start, end), summed over states and derivations."""
    totals: dict[Bracket, float] = {}
    groups, members = constituents(forest)
    shares = np.bincount(members, forest.node_posteriors()).tolist()
    for (labels, start, end), share in zip(groups, shares, strict=True):
        for label in labels:
            totals[label, start, end] = totals.get((label, start, end), 0.0) + share
    return totals


def constituents(forest: Forest) -> tuple[list[tuple[tuple[str, ...], int, int]], NDArray[np.intp]]:
    """The distinct (labels, start, end) of a forest, and each node's index among them."""
    require(forest, Forest, "a forest")
    nodes, symbols = forest.nodes, forest.grammar.symbols
    width = forest.lattice.length + 1
    keys = (nodes["symbol"].astype(np.int64) * width + nodes["start"]) * width + nodes["end"]
    _, first, members = np.unique(keys, return_index=True, return_inverse=True)
    rows = nodes[["symbol", "start", "end"]][first].tolist()
    groups = [(() if x == NONE else symbols[x].labels, start, end) for x, start, end in rows]
    return groups, members


def tree_of_most_gain(forest: Forest, node_gains: Floats) -> Parse:
    """The derivation whose nodes have the greatest total gain."""
    return Parse(forest, _native.best(forest.edges, node_gains[forest.edges["head"]]))


def most_brackets(forest: Forest, cost: float = BRACKET_COST) -> Parse:
    """The tree with the most expected correct brackets, less `cost` for each bracket it has.

    A cost of 0 is Goodman's labelled recall, which adds brackets however unlikely they are.
    """
    require(forest, Forest, "a forest")
    require(cost, Real, "the cost as a number")
    if forest.derivations:
        return summed(forest, most_brackets(tree_forest(forest), cost).derivation)
    posteriors = bracket_posteriors(forest)
    groups, members = constituents(forest)
    gains = []
    for labels, start, end in groups:
        # A label repeated in a chain shares its expected count between the copies.
        expected = sum(
            min(posteriors[x, start, end], labels.count(x)) for x in dict.fromkeys(labels)
        )
        gains.append(expected - cost * len(labels))
    return tree_of_most_gain(forest, np.array(gains, float)[members])


SUMMED_DERIVATIONS = 1000
ERROR_BOUND = 0.05
"""Sampling stops once Bod's bound on the chance of a wrong winner is this low."""

_SAMPLES_AT_ONCE = 100
_MOST_SAMPLES = 10_000


def best_derivations(forest: Forest, k: int) -> list[Parse]:
    """The `k` best distinct trees, each by its most probable derivation alone."""
    if k == 1:
        return [VITERBI.best(forest)]
    return list(islice(VITERBI.trees(forest), k))


def by_summing(forest: Forest, k: int, derivations: int = SUMMED_DERIVATIONS) -> list[Parse]:
    """The trees that have the most probability among the best derivations."""
    if not forest.derivations:
        return forest.kbest(k)
    tally = _Tally(forest)
    for parse in islice(every_derivation(forest), derivations):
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
    if not forest.derivations:
        raise GlrError("only a scorer with fragments has a shortest derivation: try --scorer dop")
    weights = forest.ranking_weights
    # One fragment more must cost more than all the weights together could make up for.
    cost = 1 + 2 * abs(weights[weights > -math.inf]).sum()
    return Parse(forest, _native.best(forest.edges, weights - cost * forest.derivations.is_root))


class _Tally:
    """A sum for each tree, over derivations."""

    def __init__(self, forest: Forest) -> None:
        self._forest = forest
        self._by_text = may_repeat_trees(forest)
        self._first_with_text: dict[str, bytes] = {}
        self.sums: dict[bytes, float] = defaultdict(float)

    def add(self, parse: Parse, amount: float) -> None:
        edges = np.asarray(parse.derivation, np.int32)
        if self._forest.derivations:
            edges = self._forest.derivations.origins[edges]
        key = edges.tobytes()
        if self._by_text:
            key = self._first_with_text.setdefault(str(parse), key)
        self.sums[key] += amount

    def heaviest(self, k: int) -> list[Parse]:
        forest, keys = self._forest, sorted(self.sums, key=lambda key: -self.sums[key])[:k]
        trees = (np.frombuffer(key, np.int32) for key in keys)
        if forest.derivations:
            return [summed(forest, edges) for edges in trees]
        return [Parse(forest, edges) for edges in trees]


DECODERS: dict[str, Callable[[Forest, int, int], list[Parse]]] = {
    "best": lambda forest, k, seed: forest.kbest(k),
    "brackets": lambda forest, k, seed: [most_brackets(forest)],
    "sample": lambda forest, k, seed: forest.sample(k, seed),
    "mpd": lambda forest, k, seed: best_derivations(forest, k),
    "mpp": lambda forest, k, seed: forest.kbest(k),
    "mpp-kbest": lambda forest, k, seed: by_summing(forest, k),
    "mpp-sample": by_sampling,
    "constituents": lambda forest, k, seed: [most_brackets(forest, 0)],
    "shortest": lambda forest, k, seed: [shortest_derivation(forest)],
}
"""By their names on the command line. Each takes a forest, a number of trees and a seed."""

ONE_TREE_DECODERS = ("brackets", "constituents", "shortest")


def doubt(forest: Forest) -> float:
    """One less the F1 that the best tree can expect against the right one, from 0 to 1.

    Unlike the entropy, it does not grow with the sentence's length. Fragments have a doubt of 1.
    """
    if not isinstance(forest, Forest):
        raise GlrError("pass a forest, such as parser.parse returns")
    if not forest.status.full:
        return 1.0
    shares = {x: min(share, 1.0) for x, share in bracket_posteriors(forest).items() if x[0] != ROOT}
    best = {(node.label, start, end) for node, start, end in spans_of(forest.best().tree)}
    found = [shares[x] for x in best if x in shares]
    total = len(found) + math.fsum(shares.values())
    return 1 - 2 * math.fsum(found) / total if total else 0.0
