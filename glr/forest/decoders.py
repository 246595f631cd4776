"""Ways to choose trees from a weighted forest."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.forest.derivations import DerivationForest
from glr.forest.forest import NONE, Floats, Forest, Parse
from glr.forest.fragment_decoders import (
    best_derivations,
    by_sampling,
    by_summing,
    shortest_derivation,
)

Bracket = tuple[str, int, int]

BRACKET_COST = 0.4
"""A bracket pays for itself above this posterior. About half the F1 hoped for maximises F1."""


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
    nodes, symbols = forest.nodes, forest.grammar.symbols
    width = forest.lattice.length + 1
    keys = (nodes["symbol"].astype(np.int64) * width + nodes["start"]) * width + nodes["end"]
    _, first, members = np.unique(keys, return_index=True, return_inverse=True)
    rows = nodes[["symbol", "start", "end"]][first].tolist()
    groups = [(() if x == NONE else symbols[x].labels, start, end) for x, start, end in rows]
    return groups, members


def richest_tree(forest: Forest, node_gains: Floats) -> Parse:
    """The derivation whose nodes have the greatest total gain."""
    return Parse(forest, _native.best(forest.edges, node_gains[forest.edges["head"]]))


def most_brackets(forest: Forest, cost: float = BRACKET_COST) -> Parse:
    """The tree with the most expected correct brackets, less `cost` for each bracket it has.

    A cost of 0 is Goodman's labelled recall, which adds brackets however unlikely they are.
    """
    if isinstance(forest, DerivationForest):
        return forest.summed(most_brackets(forest.summary, cost).derivation)
    posteriors = bracket_posteriors(forest)
    groups, members = constituents(forest)
    gains = []
    for labels, start, end in groups:
        # A label repeated in a chain shares its expected count between the copies.
        expected = sum(
            min(posteriors[x, start, end], labels.count(x)) for x in dict.fromkeys(labels)
        )
        gains.append(expected - cost * len(labels))
    return richest_tree(forest, np.array(gains, float)[members])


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
