"""The forest without its LR states, for the scorers that ignore them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from glr import _native
from glr.core.forest import NONE, Floats, Forest, Ints


def project(forest: Forest) -> tuple[Forest, Ints]:
    """The forest with one node for each constituent, and a map from the old edges to the new.

    Every edge keeps its posterior and the forest its total, but a tree's weight is approximate:
    it becomes a product over the tree's rules.
    """
    # Merging the empty nodes of a single tree would make more trees of it.
    merge = not forest.status.cyclic and len(forest.edges) > len(forest.nodes)
    apart = forest.categories.ids.tolist() if forest.categories else []
    arrays, images = _native.project(
        forest.nodes, forest.edges, forest.ranking_weights, merge, apart
    )
    plain = Forest(forest.grammar, forest.lattice, *arrays, forest.status)
    if forest.categories:
        kept = images != NONE
        ids = np.full(len(plain.nodes), NONE, np.int32)
        ids[plain.edges["head"][images[kept]]] = forest.categories.ids[forest.edges["head"][kept]]
        plain = replace(plain, categories=forest.categories._replace(ids=ids))
    return replace(plain, weights=projected_weights(forest, plain, images)), images


def projected_weights(forest: Forest, onto: Forest, images: Ints) -> Floats:
    """Each edge's log share of its head, with the whole forest's weight on those at the root."""
    weights = _native.conditional_weights(onto.edges, images, forest.posteriors())
    weights[onto.edges["head"] == len(onto.nodes) - 1] += forest._log_ranking_total
    return weights
