"""A forest's arrays, and what is computed from them without choosing a tree."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.core.categories import Categories
from glr.core.features import Features
from glr.core.grammar import ACCEPT, END, SHIFT, Grammar
from glr.core.lattice import Lattice
from glr.core.status import Status
from glr.core.tree import Tree
from glr.errors import GlrError

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]

NONE = -1
"""In a node or an edge: no symbol, state, arc, tail or rule."""

# Replaces log 0 if every tree has a step of probability 0, so that the tree with fewest wins.
_LOG_TINY = -200.0


class Actions(NamedTuple):
    """The LR actions in a forest, as columns."""

    edges: NDArray[np.intp]
    states: Ints
    lookaheads: Ints
    actions: Ints
    gotos: Ints


@dataclass(frozen=True, eq=False, repr=False)
class Hypergraph:
    """A hypergraph in arrays. Tails come before their heads, and the last node is the root.

    `nodes` has the fields symbol, start, end, below, state, arc and lookahead, and `edges` has
    head, left, right and rule (see `docs/forests.md`). `weights` are the edges' natural logs.
    """

    grammar: Grammar
    lattice: Lattice
    nodes: NDArray[np.void]
    edges: NDArray[np.void]
    weights: Floats
    status: Status = Status()  # noqa: RUF009
    categories: Categories | None = None
    """Under a unification grammar, the nodes' features."""

    def count(self) -> int:
        """The exact number of full derivations; 0 if there are only partial parses."""
        if not self.status.full:
            return 0
        digits = _native.count(self.edges, self.weights)
        return int.from_bytes(digits.astype("<u4").tobytes(), "little")

    def inside(self) -> Floats:
        """For each node, the log of the summed weight of its subtrees."""
        return _native.inside(self.edges, self.weights)

    def outside(self) -> Floats:
        """For each node, the log of the summed weight of its contexts."""
        return _native.outside(self.edges, self.weights)

    def posteriors(self) -> Floats:
        """For each edge, how often a derivation drawn from the forest is expected to use it."""
        return _native.edge_posteriors(self.edges, self.ranking_weights)

    def node_posteriors(self) -> Floats:
        """For each node, the sum of its edges' posteriors."""
        return np.bincount(self.edges["head"], self.posteriors()).astype(float, copy=False)

    def entropy(self) -> float:
        """The entropy in nats of the posterior over derivations: 0 for one, log n for n equal ones.

        It is exact for the derivations that the forest holds. Under `dop` and `gibbs` a tree has
        many derivations, so it is an upper bound on the entropy over trees.
        """
        # By the chain rule: the entropy of each node's choice of edge, times its expected uses.
        posteriors = self.posteriors()
        shares = self._shares(posteriors)
        used = shares > 0
        return abs(float((posteriors[used] * np.log(shares[used])).sum()))

    def _shares(self, posteriors: Floats) -> Floats:
        """Each edge's probability given its head; 0 where the head has none."""
        totals = np.bincount(self.edges["head"], posteriors)[self.edges["head"]]
        return np.divide(posteriors, totals, out=np.zeros(len(totals)), where=totals > 0)

    @cached_property
    def log_total(self) -> float:
        """The log of the summed weight of all derivations."""
        return float(self.inside()[-1])

    @property
    def ranking_weights(self) -> Floats:
        """The weights, with zeros made tiny if no derivation at all has any probability."""
        # Not a `cached_property`, whose lock would make threads wait for each other.
        if (found := self.__dict__.get("_ranking_weights")) is None:
            is_possible = _native.is_finite(self.weights) or self.log_total > -math.inf
            found = self.weights if is_possible else np.maximum(self.weights, _LOG_TINY)
            self.__dict__["_ranking_weights"] = found
        return found

    @cached_property
    def _log_ranking_total(self) -> float:
        return float(_native.inside(self.edges, self.ranking_weights)[-1])

    def leaf_edges(self) -> NDArray[np.intp]:
        """The edges that read a word."""
        symbols = self.nodes["symbol"][self.edges["head"]]
        return np.flatnonzero((symbols != NONE) & (symbols < self.grammar.terminal_count))

    def rule_edges(self) -> NDArray[np.intp]:
        """The edges that complete a constituent: one for each use of a rule."""
        symbols = self.nodes["symbol"][self.edges["head"]]
        return np.flatnonzero(symbols >= self.grammar.terminal_count)

    def arc_weights(self) -> Floats:
        """For each edge, the lattice's weight for the word it reads, or 0."""
        weights = np.zeros(len(self.edges))
        if any(self.lattice.weights):
            leaves = self.leaf_edges()
            arcs = self.nodes["arc"][self.edges["head"][leaves]]
            weights[leaves] = np.array(self.lattice.weights)[arcs]
        return weights

    def actions(self) -> Actions:
        """Every shift and reduction, with the state and lookahead it was taken under."""
        heads = self.nodes[self.edges["head"]]
        chosen = np.flatnonzero((heads["symbol"] != NONE) & (heads["below"] != NONE))
        heads, edges = heads[chosen], self.edges[chosen]
        last = np.where(edges["right"] == NONE, edges["left"], edges["right"])
        states = np.where(last == NONE, heads["below"], self.nodes["state"][last])
        arcs = np.where(edges["rule"] == SHIFT, heads["arc"], heads["lookahead"])
        return Actions(chosen, states, self.terminals_at(arcs), edges["rule"], heads["state"])

    def terminals_at(self, arcs: Ints) -> Ints:
        """The terminals on arcs; the end marker for NONE, and for one that the grammar lacks."""
        terminals = self.grammar.terminals_of(self.lattice.words, self.lattice.tags)
        return np.maximum(np.array([*terminals, END], np.int32)[arcs], END)

    def features(self, node: int) -> dict[str, Any]:
        """A constituent's features, as nested dictionaries with its name under `*type*`."""
        features, categories = self._featured()
        is_phrase = self.nodes["symbol"][node] >= self.grammar.terminal_count
        return features.values(categories.term(node)) if is_phrase else {}

    def label(self, edge: int, labels: str) -> str:
        """The label, in one of the styles `LABELS`, of the constituent that an edge completes."""
        node, _, _, rule = self.edges[edge].tolist()
        category = "".join(self.grammar.symbols[self.nodes["symbol"][node]].labels)
        if labels == "categories" or not category or rule == ACCEPT:
            return category
        features, categories = self._featured()
        if labels == "rules":
            return features.rule_name(rule, category)
        return features.text(categories.term(node))

    def _featured(self) -> tuple[Features, Categories]:
        if self.grammar.features is None or self.categories is None:
            raise GlrError("only a unification grammar's forest has features")
        return self.grammar.features, self.categories

    def _labels_of(self, symbol: int, arc: int) -> tuple[str, ...]:
        if symbol == NONE:
            return ()
        if symbol >= self.grammar.terminal_count:
            return self.grammar.symbols[symbol].labels
        leaf = self._leaf(arc)
        return (leaf.label,) if isinstance(leaf, Tree) else ()

    def _leaf(self, arc: int) -> Tree | str:
        word, tag = self.lattice.words[arc], self.lattice.tags[arc]
        return word if tag is None or self.grammar.matches_word(word, tag) else Tree(tag, (word,))

    def _printed_as(self, with_tags: bool = True) -> Ints:
        """A number for each node, equal where the nodes print alike; NONE for hidden ones."""
        ids: dict[object, int] = {(): NONE}
        symbols = self.grammar.symbols

        def number(symbol: int, arc: int) -> int:
            if symbol == NONE:
                return NONE
            if not symbols[symbol].terminal:
                return ids.setdefault(symbols[symbol].labels, len(ids))
            word = self._leaf(arc) if with_tags else self.lattice.words[arc]
            return ids.setdefault(str(word) or (), len(ids))

        columns = self.nodes["symbol"].tolist(), self.nodes["arc"].tolist()
        return np.fromiter(map(number, *columns), np.int32)


def has_states(graph: Hypergraph) -> bool:
    """Whether its nodes have LR states."""
    return bool((graph.nodes["state"] != NONE).any())


def has_one_derivation(graph: Hypergraph) -> bool:
    """Whether each node is built in just one way, as in a gold tree's forest."""
    return len(graph.edges) == len(graph.nodes)
