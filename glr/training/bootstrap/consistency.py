"""Which derivations of a forest agree with an annotation (Watson 5.3.1)."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from glr.core.forest import Forest, Ints, Parse
from glr.core.tree import Tree, spans_of
from glr.grammar.unification.matching import TreeMatcher
from glr.training.bootstrap.confidence import DERIVATIONS, best_derivations

Span = tuple[int, int]


def crossing_edges(forest: Forest, brackets: Iterable[Span]) -> NDArray[np.bool_]:
    """For each edge, whether it builds a constituent that crosses one of the brackets.

    Hidden symbols and reductions in progress print as nothing, so they cross nothing.
    """
    length = forest.lattice.length
    # At each gap, the tightest bounds set by the brackets that have it strictly inside.
    last_start, first_end = np.zeros(length + 1, int), np.full(length + 1, length)
    for start, end in brackets:
        inside = slice(start + 1, end)
        last_start[inside] = np.maximum(last_start[inside], start)
        first_end[inside] = np.minimum(first_end[inside], end)
    starts, ends = forest.nodes["start"], forest.nodes["end"]
    crosses = (first_end[starts] < ends) | (last_start[ends] > starts)
    symbols, which = np.unique(forest.nodes["symbol"], return_inverse=True)
    shown = np.array([s >= 0 and bool(forest.grammar.symbols[s].labels) for s in symbols.tolist()])
    return (crosses & shown[which])[forest.edges["head"]]


def edges_outside(forest: Forest, tree: Tree) -> NDArray[np.bool_]:
    """For each edge, whether none of a unification grammar's derivations of this tree uses it."""
    count, derivation = TreeMatcher(tree, forest.grammar).match(forest)
    outside = np.ones(len(forest.edges), bool)
    for edges in [derivation, *(_printing_as(forest, tree) if count > 1 else ())]:
        outside[np.asarray(edges, int)] = False
    return outside


def _printing_as(forest: Forest, tree: Tree) -> list[Ints]:
    """The derivations with this tree of categories."""
    wanted = {(node.label, start, end) for node, start, end in spans_of(tree)}
    symbols, edges = forest.grammar.symbols, forest.rule_edges()
    heads = forest.nodes[forest.edges["head"][edges]][["symbol", "start", "end"]].tolist()
    # Each of the tree's own labels scores one, so its derivations are among the best.
    scores = np.zeros(len(forest.edges))
    scores[edges] = [
        sum(1 if (label, start, end) in wanted else -math.inf for label in symbols[symbol].labels)
        for symbol, start, end in heads
    ]
    best = best_derivations(forest.reweighted(scores), DERIVATIONS)
    return [derivation for derivation in best if Parse(forest, derivation).tree == tree]


def without(forest: Forest, edges: NDArray[np.bool_]) -> Forest:
    """The forest with no weight on the derivations that use these edges."""
    return forest.reweighted(np.where(edges, -math.inf, forest.weights))


def unweighted(forest: Forest) -> Forest:
    """The forest with a weight of one on every derivation."""
    return forest.reweighted(np.zeros(len(forest.edges)))
