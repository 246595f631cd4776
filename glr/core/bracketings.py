"""A forest's trees without regard to their tags."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from glr import _native
from glr.core.hypergraph import NONE, Hypergraph


def bracketings(graph: Hypergraph) -> Iterator[tuple[list[int], float]]:
    """For each distinct bracketing its best derivation, and the log of the weight of them all.

    They come in the order of those best derivations.
    """
    edges, weights, nodes = graph.edges, graph.ranking_weights, graph.nodes
    shown = graph._printed_as(with_tags=False)
    # Whatever their tags, two derivations of one bracketing build the same spans in the same way.
    places = np.column_stack([shown, nodes["start"], nodes["end"]])
    kinds = np.r_[np.unique(places, axis=0, return_inverse=True)[1].ravel(), NONE]
    steps = np.column_stack([kinds[edges[field]] for field in ("head", "left", "right")])
    steps = np.unique(steps, axis=0, return_inverse=True)[1].ravel()
    for derivation in iter(_native.KBest(edges, weights, shown).next, None):
        is_used = np.zeros(len(edges), bool)
        is_used[steps[derivation]] = True
        alike = np.where(is_used[steps], weights, -math.inf)
        yield derivation, float(_native.inside(edges, alike)[-1])
