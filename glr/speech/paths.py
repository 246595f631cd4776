"""The paths of a word graph's forest."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from glr import _native
from glr.forest.forest import NONE, Forest, Parse


def distinct_paths(forest: Forest, labels: Sequence[Hashable]) -> Iterator[Parse]:
    """The best derivation for each sequence of labels, of which each arc has one; best first."""
    numbers: dict[Hashable, int] = {}
    by_arc = np.array([numbers.setdefault(label, len(numbers)) for label in labels])
    leaves = forest.edges["head"][forest.leaf_edges()]
    shown = np.full(len(forest.nodes), NONE, np.int32)
    shown[leaves] = by_arc[forest.nodes["arc"][leaves]]
    ranking = _native.KBest(forest.edges, forest.ranking_weights, shown)
    return (Parse(forest, derivation) for derivation in iter(ranking.next, None))


def confined(forest: Forest, is_allowed: Sequence[bool]) -> Forest:
    """The forest with weight only on the derivations whose arcs are all allowed."""
    leaves = forest.leaf_edges()
    arcs = forest.nodes["arc"][forest.edges["head"][leaves]]
    weights = forest.ranking_weights.copy()
    weights[leaves[~np.asarray(is_allowed)[arcs]]] = -math.inf
    return forest.reweighted(weights)
