"""Weighting a sentence's best derivations by the confidence placed in each (Watson 5.4)."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import chain, islice, pairwise

import numpy as np

from glr import _native
from glr.core.forest import NONE, Floats, Forest, Ints

DERIVATIONS = 1000
"""How many of the best are weighed, as in Watson's experiments."""

MEASURES: dict[str, Callable[[Floats], Floats]] = {
    "rank": lambda log_probs: 1 / np.arange(1.0, len(log_probs) + 1),
    "equal": lambda log_probs: np.full(len(log_probs), 1 / len(log_probs)),
    "probability": np.exp,
    "self": lambda log_probs: np.eye(1, len(log_probs))[0],
}
"""C_r, C_n, C_p and C_1: from the log probabilities, best first, to each derivation's weight."""


def confident_uses(forest: Forest, measure: str, most: int = DERIVATIONS) -> Floats:
    """For each edge, the summed confidence of those of the `most` best derivations that use it."""
    derivations = best_derivations(forest, 1 if measure == "self" else most)
    edges, sizes = np.concatenate(derivations), np.array(list(map(len, derivations)))
    log_probs = np.add.reduceat(forest.weights[edges], np.cumsum(sizes) - sizes)
    confidences = np.repeat(MEASURES[measure](log_probs), sizes)
    return np.bincount(edges, confidences, len(forest.edges)).astype(float, copy=False)


def count_possible(forest: Forest, most: int) -> int:
    """The number of derivations with any probability, up to `most`."""
    ones = forest.reweighted(np.where(forest.weights > -math.inf, 0.0, -math.inf))
    return round(math.exp(min(ones.log_total, math.log(most))))


def best_derivations(forest: Forest, most: int) -> list[Ints]:
    """The edges of the best derivations with any probability, even those that print alike."""
    wanted = count_possible(forest, most)
    if wanted == 1:
        return [np.asarray(forest.best().derivation, np.int32)]
    # The k-best search tells derivations apart by their nodes, so each edge gets a node of its own.
    edges, count = forest.edges, len(forest.edges)
    own_nodes = np.arange(count) + edges["head"]
    old_nodes = np.cumsum(np.bincount(edges["head"])) + np.arange(len(forest.nodes))
    split = np.full(2 * count, NONE, edges.dtype)
    split["head"] = np.r_[own_nodes, old_nodes[edges["head"]]]
    for tail in "left", "right":
        split[tail][:count] = np.where(edges[tail] == NONE, NONE, old_nodes[edges[tail]])
    split["left"][count:] = own_nodes
    order = np.argsort(split["head"], kind="stable").astype(np.int32)
    weights = np.r_[forest.weights, np.zeros(count)]
    labels = np.arange(old_nodes[-1] + 1, dtype=np.int32)
    ranking = _native.KBest(split[order], weights[order], labels)
    found = order[np.fromiter(chain.from_iterable(islice(iter(ranking.next, None), wanted)), int)]
    found = found[found < count]
    # In post-order, a derivation ends at the root.
    ends = np.flatnonzero(edges["head"][found] == len(forest.nodes) - 1) + 1
    return [found[start:end] for start, end in pairwise([0, *ends.tolist()])]
