"""The packed forest: every reading of one input, with a weight on each."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from glr import _native
from glr.errors import GlrError
from glr.grammar.grammar import END, SHIFT, Grammar
from glr.lattice.lattice import Lattice
from glr.trees.tree import ROOT, Tree

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]

NONE = -1
"""In a node or an edge: no symbol, state, arc, tail or rule."""

# Stands in for log 0 where every tree has a step of probability 0, so that fewer of them wins.
_LOG_TINY = -200.0


class Status(NamedTuple):
    """How far a forest can be trusted."""

    full: bool = True
    """False for a sequence of fragments."""
    pruned: bool = False
    """Whether a beam or a limit may have lost readings."""
    cyclic: bool = False
    """Whether endlessly many trees that repeat a symbol over one span were left out."""
    limit: str | None = None
    """`time`, `memory` or `length`, if that limit was hit."""
    unknown: tuple[str, ...] = ()
    """The tags or words that the grammar lacks."""


class Actions(NamedTuple):
    """The LR actions in a forest, as columns."""

    edges: NDArray[np.intp]
    states: Ints
    lookaheads: Ints
    actions: Ints
    gotos: Ints


@dataclass(frozen=True, eq=False, repr=False)
class Forest:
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

    def __repr__(self) -> str:
        kind = "full" if self.status.full else "fragmentary"
        return f"<Forest: {kind}, {len(self.nodes)} nodes, {len(self.edges)} edges>"

    def __iter__(self) -> Iterator[Parse]:
        """The distinct trees, best first, each found only when asked for."""
        ranking = _native.KBest(self.edges, self.ranking_weights, self._printed_as())
        return (Parse(self, derivation) for derivation in iter(ranking.next, None))

    def best(self) -> Parse:
        """The most probable derivation."""
        return Parse(self, _native.best(self.edges, self.ranking_weights))

    def kbest(self, k: int) -> list[Parse]:
        """The `k` best distinct trees, or all of them if there are fewer."""
        return [self.best()] if k == 1 else list(islice(self, k))

    def sample(self, count: int = 1, seed: int = 0) -> list[Parse]:
        """Draw derivations independently, each with its posterior probability."""
        drawn = _native.sample(self.edges, self.ranking_weights, count, seed % 2**64)
        return [Parse(self, derivation) for derivation in drawn]

    def count(self) -> int:
        """The exact number of full derivations; 0 for fragments."""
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

    @cached_property
    def log_total(self) -> float:
        """The log of the summed weight of all derivations."""
        return float(self.inside()[-1])

    @cached_property
    def ranking_weights(self) -> Floats:
        """The weights, with zeros made tiny if no derivation at all has any probability."""
        if self.weights.min() > -math.inf or self.log_total > -math.inf:
            return self.weights
        return np.maximum(self.weights, _LOG_TINY)

    @cached_property
    def _log_ranking_total(self) -> float:
        return float(_native.inside(self.edges, self.ranking_weights)[-1])

    def reweighted(self, weights: ArrayLike) -> Forest:
        """The same forest with other log weights on its edges."""
        array = np.ascontiguousarray(weights, np.float64)
        if array.shape != self.weights.shape or not (array < math.inf).all():
            raise GlrError(f"the forest needs {len(self.edges)} log weights, none NaN or +inf")
        return replace(self, weights=array)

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
        # Index NONE finds the end marker, which also stands for a terminal the grammar lacks.
        terminals = np.array([*self.grammar.terminals_of(self.lattice.words, self.lattice.tags), 0])
        arcs = np.where(edges["rule"] == SHIFT, heads["arc"], heads["lookahead"])
        lookaheads = np.maximum(terminals[arcs], END).astype(np.int32)
        return Actions(chosen, states, lookaheads, edges["rule"], heads["state"])

    def tree(self, derivation: Sequence[int] | Ints) -> Tree:
        """The tree of some edges in post-order, with helper symbols and unary chains undone."""
        edges = self.edges.take(derivation)
        heads = self.nodes.take(edges["head"])
        columns = heads["symbol"], heads["arc"], edges["left"], edges["right"]
        symbols = self.grammar.symbols
        built: list[list[Tree | str]] = []
        for symbol, arc, left, right in zip(*(c.tolist() for c in columns), strict=True):
            if right != NONE:
                last = built.pop()
                built[-1] += last
            elif left == NONE:
                is_leaf = symbol != NONE and symbols[symbol].terminal
                built.append([self._leaf(symbol, arc)] if is_leaf else [])
            if symbol != NONE:
                for label in reversed(symbols[symbol].labels):
                    built[-1] = [Tree(label, built[-1])]
        (top,) = built
        if self.status.full and len(top) == 1 and isinstance(top[0], Tree):
            return top[0]
        return Tree(ROOT, top)

    def _leaf(self, symbol: int, arc: int) -> Tree | str:
        word, tag = self.lattice.words[arc], self.lattice.tags[arc]
        if tag is None or (symbol != END and self.grammar.symbols[symbol].name != tag):
            return word
        return Tree(tag, (word,))

    def _printed_as(self) -> Ints:
        """A number for each node, equal where the nodes print alike; NONE for hidden ones."""
        ids: dict[object, int] = {(): NONE}
        symbols = self.grammar.symbols

        def number(symbol: int, arc: int) -> int:
            if symbol == NONE:
                return NONE
            text = str(self._leaf(symbol, arc)) if symbols[symbol].terminal else None
            return ids.setdefault(text or symbols[symbol].labels, len(ids))

        columns = self.nodes["symbol"].tolist(), self.nodes["arc"].tolist()
        return np.fromiter(map(number, *columns), np.int32)


class Parse:
    """One derivation of a forest. It prints as its tree."""

    def __init__(self, forest: Forest, derivation: Sequence[int] | Ints) -> None:
        self.forest = forest
        self.derivation = derivation
        """The forest's edges that it uses, in post-order."""

    @cached_property
    def tree(self) -> Tree:
        """The tree, in the treebank's or grammar's own shape, under `ROOT`."""
        return self.forest.tree(self.derivation)

    @property
    def log_prob(self) -> float:
        """The natural log of the scorer's probability."""
        return math.fsum(self.forest.weights[self.derivation].tolist())

    @property
    def posterior(self) -> float:
        """Its share of the probability of all the readings in the forest."""
        weight = math.fsum(self.forest.ranking_weights[self.derivation].tolist())
        return min(1.0, math.exp(weight - self.forest._log_ranking_total))

    def __str__(self) -> str:
        return str(self.tree)

    def __repr__(self) -> str:
        return f"<Parse {self.posterior:.3g}: {self.tree}>"
