"""The packed forest: every reading of one input, with a weight on each."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from glr import _native
from glr.errors import GlrError
from glr.forest.failure import Failure
from glr.grammar.grammar import END, SHIFT, Grammar
from glr.lattice.lattice import Lattice
from glr.trees.tree import ROOT, Tree, escape, needs_escape

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]

Constraint = tuple[str | None, int, int]
"""A label, or None for any; a start; and an end."""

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
    """`time`, `memory`, `length` or `features`, if that limit was hit."""
    unknown: tuple[str, ...] = ()
    """The tags or words that the grammar lacks."""
    failure: Failure | None = None
    """Under a hand-written grammar, where and why there is no full parse."""
    grammar: str | None = None
    """Under a specialised model, which grammar was used: `specialised` or `full`."""
    constraints_ignored: bool = False
    """Whether a command kept every tree, because none met `--require` and `--forbid`."""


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

    def _repr_html_(self) -> str:
        from glr.forest.display import forest_html

        return forest_html(self)

    def __iter__(self) -> Iterator[Parse]:
        """The distinct trees, best first, each found only when asked for."""
        by_rule = self.grammar.features is not None
        ranking = _native.KBest(self.edges, self.ranking_weights, self._printed_as(), by_rule)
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
        if _native.is_finite(self.weights) or self.log_total > -math.inf:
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

    def constrained(
        self, require: Iterable[Constraint] = (), forbid: Iterable[Constraint] = ()
    ) -> Forest:
        """Only the trees with every constituent in `require` and none in `forbid`.

        Each is (label or None, start, end), counted in the gaps between words from 0.
        """
        from glr.forest.constraints import constrained

        return constrained(self, require, forbid)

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

    def _fragments_of(self, parse: Parse) -> list[tuple[str, float]]:
        raise GlrError("only a scorer with fragments can list them: try --scorer dop")

    def _labelled(self, parse: Parse, labels: str) -> Tree:
        if labels != "categories":
            raise GlrError("only a unification grammar's trees have features and rule names")
        return parse.tree

    def _leaf(self, arc: int) -> Tree | str:
        word, tag = self.lattice.words[arc], self.lattice.tags[arc]
        return word if tag is None or self.grammar.matches_word(word, tag) else Tree(tag, (word,))

    def _printed_as(self) -> Ints:
        """A number for each node, equal where the nodes print alike; NONE for hidden ones."""
        ids: dict[object, int] = {(): NONE}
        symbols = self.grammar.symbols

        def number(symbol: int, arc: int) -> int:
            if symbol == NONE:
                return NONE
            text = str(self._leaf(arc)) if symbols[symbol].terminal else None
            return ids.setdefault(text or symbols[symbol].labels, len(ids))

        columns = self.nodes["symbol"].tolist(), self.nodes["arc"].tolist()
        return np.fromiter(map(number, *columns), np.int32)


class Parse:
    """One derivation of a forest. It prints as its tree."""

    is_estimate = False
    """Whether a decoder that looks for the most probable parse may have missed it."""
    error_bound: float | None = None
    """If it was chosen by sampling, a bound on the chance of that."""

    def __init__(self, forest: Forest, derivation: Sequence[int] | Ints) -> None:
        self.forest = forest
        self.derivation = derivation
        """The forest's edges that it uses, in post-order."""

    @cached_property
    def tree(self) -> Tree:
        """The tree, in the treebank's or grammar's own shape, under `ROOT`."""
        symbols = self.forest.grammar.symbols
        first_word = 2 * len(symbols)
        path = [Tree(ROOT)]
        for piece in self._outline():
            if piece >= first_word:
                path[-1].children.append(self.forest._leaf(piece - first_word))
            elif piece % 2:
                del path[len(path) - len(symbols[piece // 2].labels) :]
            else:
                for label in symbols[piece // 2].labels:
                    path.append(Tree(label))
                    path[-2].children.append(path[-1])
        top = path[0].children[0] if self.forest.status.full else None
        return top if isinstance(top, Tree) else path[0]

    def labelled(self, labels: str) -> Tree:
        """A unification grammar's tree, with `features`, `rules` or `categories` as its labels."""
        return self.forest._labelled(self, labels)

    def arcs(self) -> list[int]:
        """The lattice's arcs that it reads, in order."""
        first_word = 2 * len(self.forest.grammar.symbols)
        return [piece - first_word for piece in self._outline() if piece >= first_word]

    def tagged(self) -> list[tuple[str, str | None]]:
        """Each word that it reads, with the tag on that word's arc."""
        lattice = self.forest.lattice
        return [(lattice.words[arc], lattice.tags[arc]) for arc in self.arcs()]

    def fragments(self) -> list[tuple[str, float]]:
        """Under `dop` or `gibbs`: each fragment that built it, and its count in training.

        Fragments are in brackets, where `(NP)` is a substitution site and `(NP )` an empty phrase.
        """
        return self.forest._fragments_of(self)

    def _outline(self) -> list[int]:
        forest, grammar = self.forest, self.forest.grammar
        sizes = grammar.terminal_count, len(grammar.symbols)
        return _native.outline(forest.nodes, forest.edges, self.derivation, *sizes)

    @property
    def log_prob(self) -> float:
        """The natural log of the scorer's probability."""
        return math.fsum(self.forest.weights[self.derivation].tolist())

    @property
    def posterior(self) -> float:
        """Its share of the probability of all the readings in the forest."""
        return min(1.0, math.exp(self._log_posterior))

    @property
    def _log_posterior(self) -> float:
        weight = math.fsum(self.forest.ranking_weights[self.derivation].tolist())
        return weight - self.forest._log_ranking_total

    def __str__(self) -> str:
        forest, grammar = self.forest, self.forest.grammar
        if grammar.reads_words or not forest.status.full:
            return str(self.tree)
        # What a treebank's parser mostly prints, at a tenth of the cost of building the tree.
        words = forest.lattice.words
        words = list(map(escape, words) if needs_escape("".join(words)) else words)
        pieces = _native.spell(
            forest.nodes,
            forest.edges,
            self.derivation,
            grammar.terminal_count,
            grammar.brackets,
            words,
        )
        return "".join(pieces)[1:]

    def __repr__(self) -> str:
        return f"<Parse {self.posterior:.3g}: {self.tree}>"

    def _repr_svg_(self) -> str:
        from glr.forest.display import drawings

        return drawings([self])[0]

    def _repr_html_(self) -> str:
        from glr.drawing.html import scrolling

        return scrolling(self._repr_svg_())
