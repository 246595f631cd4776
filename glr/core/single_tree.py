"""Forests that hold one tree."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from glr import _native
from glr.core.forest import NONE, Forest, Parse
from glr.core.grammar import Grammar, Symbol, terminal
from glr.core.lattice import Lattice
from glr.core.tree import Tree, unary_chain
from glr.core.tree_matching import needs_text, sum_with_text, text_of

_ANY_WORD = 1


def forest_of_parse(parse: Parse) -> Forest:
    """The parse's forest, with no weight on any other derivation."""
    weights = np.full(len(parse.forest.edges), -math.inf)
    weights[parse.derivation] = 0
    return replace(
        parse.forest.reweighted(weights), status=parse.forest.status._replace(pruned_mass=None)
    )


def restricted_to(forest: Forest, derivation: Sequence[int]) -> Forest:
    """A forest of just one derivation, whose edges are given in post-order."""
    edges = forest.edges[list(derivation)]
    heads = edges["head"].copy()
    waiting: list[int] = []
    for node, (_, left, right, rule) in enumerate(edges.tolist()):
        last = waiting.pop() if right != NONE else NONE
        edges[node] = node, waiting.pop() if left != NONE else NONE, last, rule
        waiting.append(node)
    arrays = forest.nodes[heads], edges, np.zeros(len(edges))
    categories = forest.categories and forest.categories.of_nodes(heads)
    return Forest(forest.grammar, forest.lattice, *arrays, categories=categories)


def log_share(forest: Forest, gold: Forest) -> float:
    """The log posterior of `gold`'s one tree in a forest of the same input."""
    weights = forest.ranking_weights
    if not forest.status.full:
        return -math.inf
    if needs_text(forest):
        log_sum = sum_with_text(forest, weights, text_of(gold.best()))[0]
    else:
        wanted = set(_steps(gold))
        is_wanted = np.fromiter((step in wanted for step in _steps(forest)), bool)
        log_sum = forest.reweighted(np.where(is_wanted, weights, -math.inf)).log_total
    return min(0.0, log_sum - forest._log_ranking_total)


def with_total(forest: Forest, log_total: float) -> Forest:
    """The same posteriors, with the weights scaled to this sum."""
    weights = forest.ranking_weights.copy()
    weights[forest.edges["head"] == len(forest.nodes) - 1] += log_total - forest._log_ranking_total
    return forest.reweighted(weights)


def _steps(forest: Forest) -> Iterator[tuple[int, ...]]:
    """What each edge builds, and from what, whatever the states and fragments."""
    heads, lefts = forest.nodes[forest.edges["head"]], forest.edges["left"]
    middles = np.where(lefts == NONE, NONE, forest.nodes["end"][lefts])
    columns = heads["symbol"], heads["start"], heads["end"], forest.edges["rule"], middles
    return zip(*(column.tolist() for column in columns), strict=True)


def forest_of_tree(tree: Tree) -> Forest:
    """A forest of any tree, with no model: it has its own symbols, and no rules or LR states."""
    ids = {terminal("$"): 0, terminal("word"): _ANY_WORD}
    nodes: list[tuple[int, ...]] = []
    edges: list[tuple[int, ...]] = []

    def add(symbol: int, start: int, end: int, left: int = NONE, right: int = NONE) -> int:
        edges.append((len(nodes), left, right, NONE))
        nodes.append((symbol, start, end, NONE, NONE, start if start < end else NONE, NONE))
        return len(nodes) - 1

    position = 0
    # For each open phrase: its labels, its start, its daughters to come, and those done as a node.
    path: list[tuple[tuple[str, ...], int, Iterator[Tree | str], list[int]]]
    path = [((tree.label,), 0, iter(tree.children), [NONE])]
    while path:
        labels, start, children, done = path[-1]
        child = next(children, None)
        if isinstance(child, Tree) and not child.is_tag:
            chain, foot = unary_chain(child)
            path.append((chain, position, iter(foot.children), [NONE]))
            continue
        if child is None:
            symbol = ids.setdefault(Symbol("+".join(labels), False, labels), len(ids))
            node = add(symbol, start, position, done[0])
            path.pop()
        else:
            node = add(_ANY_WORD, position, position := position + 1)
        if path:
            _, start, _, done = path[-1]
            done[0] = node if done[0] == NONE else add(NONE, start, position, done[0], node)
    pairs = [(tree.leaves()[0], None)] if tree.is_tag else tree.tagged()
    return Forest(
        Grammar(list(ids), [], reads_words=False),
        Lattice.from_tokens([word for word, _ in pairs], [tag for _, tag in pairs]),
        np.array(nodes, _native.NODE),
        np.array(edges, _native.EDGE),
        np.zeros(len(edges)),
    )
