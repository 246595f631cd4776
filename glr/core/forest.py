"""The packed forest: every reading of one input, with a weight on each."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from glr import _native
from glr._util.notebook import Drawn, notebook_html
from glr.core.categories import LABELS, Categories
from glr.core.constraints import Constraint, Restriction, checked, restrict
from glr.core.encoding import Encoding
from glr.core.features import Features
from glr.core.grammar import ACCEPT, END, SHIFT, Grammar
from glr.core.lattice import Lattice
from glr.core.sentence import Sentence
from glr.core.status import Status
from glr.core.tree import ROOT, Tree, escape, needs_escape
from glr.errors import GlrError

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]

NONE = -1
"""In a node or an edge: no symbol, state, arc, tail or rule."""

# Stands in for log 0 where every tree has a step of probability 0, so that fewer of them wins.
_LOG_TINY = -200.0


class Actions(NamedTuple):
    """The LR actions in a forest, as columns."""

    edges: NDArray[np.intp]
    states: Ints
    lookaheads: Ints
    actions: Ints
    gotos: Ints


class Derivations(NamedTuple):
    """How a forest of fragment derivations relates to the forest of their trees."""

    trees: Forest
    """The forest that the fragments were matched on."""
    origins: Ints
    """For each edge, its edge in `trees`."""
    is_root: NDArray[np.bool_]
    """For each edge, whether a fragment is rooted there."""
    describe: Callable[[Parse], list[tuple[str, float]]]
    """The fragments of one derivation, each with its count in training."""
    closure: Floats | None = None
    """What to add to each edge so that a tree's best derivation weighs as much as all of them."""


class Ranking:
    """How a forest orders its trees. This one takes each tree's best derivation (Viterbi)."""

    def trees(self, forest: Forest) -> Iterator[Parse]:
        """The distinct trees, best first, each found only when asked for."""
        by_rule = forest.grammar.features is not None
        found = _native.KBest(forest.edges, forest.ranking_weights, forest._printed_as(), by_rule)
        return (Parse(forest, derivation) for derivation in iter(found.next, None))

    def best(self, forest: Forest) -> Parse:
        """The first of `trees`."""
        return Parse(forest, _native.best(forest.edges, forest.ranking_weights))

    def kbest(self, forest: Forest, k: int) -> list[Parse]:
        """The first `k` of `trees`."""
        return [self.best(forest)] if k == 1 else list(islice(self.trees(forest), k))

    def reweighted(self) -> Ranking:
        """The ranking for the same forest under other weights."""
        return self


VITERBI = Ranking()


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
    categories: Categories | None = None
    """Under a unification grammar, the nodes' features."""
    derivations: Derivations | None = None
    """Under `dop` and `gibbs`, where counts, posteriors and samples are of derivations."""
    ranking: Ranking = VITERBI
    sentence: Sentence | None = None
    """What it is the parse of, with the text's offsets and whatever columns came in."""
    encoding: Encoding | None = None
    """The encoder's output for this input, while a later stage still needs it."""

    def __repr__(self) -> str:
        kind = "full" if self.status.full else "fragmentary"
        return f"<Forest: {kind}, {len(self.nodes)} nodes, {len(self.edges)} edges>"

    def _repr_html_(self) -> str:
        return notebook_html(self)

    def __iter__(self) -> Iterator[Parse]:
        """The distinct trees, best first, each found only when asked for."""
        return self.ranking.trees(self)

    def best(self) -> Parse:
        """The most probable tree."""
        return self.ranking.best(self)

    def kbest(self, k: int) -> list[Parse]:
        """The `k` best distinct trees, or all of them if there are fewer."""
        return self.ranking.kbest(self, k)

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
        derivations = self.derivations and self.derivations._replace(closure=None)
        ranking = self.ranking.reweighted()
        return replace(self, weights=array, derivations=derivations, ranking=ranking)

    def constrained(
        self, require: Iterable[Constraint] = (), forbid: Iterable[Constraint] = ()
    ) -> Forest:
        """Only the trees with every constituent in `require` and none in `forbid`.

        Each is (label or None, start, end), counted in the gaps between words from 0.
        """
        wanted, unwanted = checked(require), checked(forbid)
        if not wanted and not unwanted:
            return self
        result, kept = self._restricted(wanted, unwanted)
        if not (old := self.derivations):
            return result
        trees, kept_trees = old.trees._restricted(wanted, unwanted)
        sources = kept.sources
        derivations = Derivations(
            trees,
            kept.images_in(kept_trees, old.origins),
            old.is_root[sources],
            lambda parse: old.describe(Parse(self, sources[parse.derivation])),
            None if old.closure is None else old.closure[sources],
        )
        return replace(result, derivations=derivations)

    def _restricted(
        self, wanted: list[Constraint], unwanted: list[Constraint]
    ) -> tuple[Forest, Restriction]:
        kept = restrict(self.nodes, self.edges, self.status, self._labels_of, wanted, unwanted)
        forest = replace(
            self,
            nodes=self.nodes[kept.nodes],
            edges=kept.edges,
            weights=self.weights[kept.sources],
            categories=self.categories and self.categories.of_nodes(kept.nodes),
            ranking=self.ranking.reweighted(),
        )
        return forest, kept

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


class Parse(Drawn):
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
        return (
            self.tree
            if labels == LABELS[0] and not self.forest.grammar.features
            else self._with_features(labels)
        )

    def _with_features(self, labels: str) -> Tree:
        forest = self.forest
        if not forest.grammar.features:
            raise GlrError("only a unification grammar's trees have features and rule names")
        if labels not in LABELS:
            raise GlrError(f"there are no labels {labels!r}: choose from {', '.join(LABELS)}")
        edges = np.asarray(self.derivation)
        if found := forest.derivations:
            forest, edges = found.trees, found.origins[edges]
        built: list[list[Tree | str]] = []
        for edge in edges.tolist():
            node, left, right, _ = forest.edges[edge].tolist()
            last = built.pop() if right != NONE else []
            children = (built.pop() if left != NONE else []) + last
            symbol = forest.nodes["symbol"][node]
            if NONE < symbol < forest.grammar.terminal_count:
                children = [forest._leaf(forest.nodes["arc"][node])]
            elif symbol != NONE and (label := forest.label(edge, labels)):
                children = [Tree(label, children)]
            built.append(children)
        top = built[0][0] if forest.status.full else None
        return top if isinstance(top, Tree) else Tree(ROOT, built[0])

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
        if not self.forest.derivations:
            raise GlrError("only a scorer with fragments can list them: try --scorer dop")
        return self.forest.derivations.describe(self)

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
