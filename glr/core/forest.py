"""The packed forest of one input, and the parses that are chosen from it."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy, deepcopy
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import islice
from numbers import Integral
from typing import Any, NamedTuple, NoReturn, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from glr import _native
from glr._util.notebook import Drawn, notebook_html
from glr.core.bracketings import bracketings
from glr.core.categories import LABELS
from glr.core.constraints import Constraint, Restriction, Unsatisfiable, checked, restrict
from glr.core.encoding import Encoding
from glr.core.grammar import GrammarExcerpt
from glr.core.hypergraph import NONE, Floats, Hypergraph, Ints
from glr.core.local_trees import LocalTree, fold, local_trees
from glr.core.sentence import Sentence
from glr.core.tree import EITHER_QUOTE, ROOT, Tree, escape, escaped
from glr.errors import GlrError, require

__all__ = ["NONE", "VITERBI", "Derivations", "Floats", "Forest", "Ints", "Parse", "Ranking"]

T = TypeVar("T")

# Bracketings are found by their best tags, so the order of their sums may differ a little.
_SPARE_BRACKETINGS = 4
_MOST_SAMPLES = 10_000_000


class Derivations(NamedTuple):
    """How a forest of fragment derivations relates to the forest of their trees."""

    trees: Forest
    """The forest that the fragments were matched on."""
    origins: Ints
    """For each edge, its edge in `trees`."""
    is_root: NDArray[np.bool_]
    """For each edge, whether a fragment is rooted there."""
    describe: Callable[[Parse], list[tuple[str, float]]]
    """Lists the fragments of one derivation, each with its count in training."""
    closure: Floats | None = None
    """What to add to each edge so that a tree's best derivation weighs as much as all of them."""


def _fragments_not_pickled(parse: Parse) -> NoReturn:
    raise GlrError("a pickled forest cannot list fragments: pickle the parse instead")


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
class Forest(Hypergraph):
    """A hypergraph whose trees can be ranked, sampled and constrained.

    A pickle of it keeps only the symbols and rules in use, under the same numbers. It leaves out
    the model's fragments, so to keep `fragments()`, pickle the parse.
    """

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

    def kbest(self, k: int, *, ignore_tags: bool = False) -> list[Parse]:
        """The `k` best distinct trees, or all of them if there are fewer.

        With `ignore_tags`, trees that differ only in their tags count as one. It has their summed
        probability, and the tags of the best of them.
        """
        require(k, Integral, "k as a whole number")
        if k < 0:
            raise GlrError(f"pass k as 0 or more, not {k}")
        k = min(k, sys.maxsize - _SPARE_BRACKETINGS)  # the most that islice takes
        if not ignore_tags:
            return self.ranking.kbest(self, k)
        found = islice(bracketings(self), k + _SPARE_BRACKETINGS)
        parses: list[Parse] = [SummedParse(self, log_sum, edges.copy) for edges, log_sum in found]
        return sorted(parses, key=lambda parse: -parse._log_posterior)[:k]

    def sample(self, count: int = 1, seed: int = 0) -> list[Parse]:
        """Draw derivations independently, each with its posterior probability."""
        for number in count, seed:
            require(number, Integral, "count and seed as whole numbers")
        if not 0 <= count <= _MOST_SAMPLES:
            raise GlrError(f"pass a count from 0 to {_MOST_SAMPLES:,}, not {count}")
        drawn = _native.sample(self.edges, self.ranking_weights, count, seed % 2**64)
        return [Parse(self, derivation) for derivation in drawn]

    def local_trees(self) -> Iterator[LocalTree]:
        """Every way to build each node from its daughters, bottom-up, in time linear in the forest.

        A node's local trees are adjacent and come before any that has it as a daughter, so the
        root's are last. A derivation chooses one for the root, then one for each daughter, and so
        on down; its log probability is the sum of their `log_weight`s.

        Labels are those of `Parse.tree`. A word is a mother with `word` set and no daughters; its
        label is its tag, or None. A collapsed unary chain gives a local tree for each label.
        Binarisation is undone, except that a run of daughters which can be built in several ways
        (or a very long one that is shared) stays packed under a node with no label and no word.
        Its daughters belong to the phrase above it. A treebank grammar has one more such node, the
        root above `ROOT`.

        One label and span can be several nodes, in different LR states or different fragments.
        Add their posteriors to get the constituent's.
        """
        return local_trees(self)

    def fold(self, build: Callable[[LocalTree, list[T]], T], merge: Callable[[list[T]], T]) -> T:
        """Run a dynamic program over `local_trees()`, and return the root's value.

        `build` takes a local tree and its daughters' values. `merge` takes what `build` gave for
        each of a node's local trees, and returns the node's value.

            count = forest.fold(lambda local, values: math.prod(values), sum)
            viterbi = forest.fold(lambda local, values: local.log_weight + sum(values), max)
            greatest_depth = forest.fold(
                lambda local, values: bool(local.mother.label) + max(values, default=0), max
            )
            expected_nps = forest.fold(
                lambda local, values: local.share * ((local.mother.label == "NP") + sum(values)),
                sum,
            )
        """
        if not (callable(build) and callable(merge)):
            raise GlrError("fold takes two functions: build(local_tree, values) and merge(values)")
        return fold(self.local_trees(), build, merge)

    def reweighted(self, weights: ArrayLike) -> Forest:
        """The same forest with other log weights on its edges."""
        try:
            array = np.ascontiguousarray(weights, np.float64)
        except (TypeError, ValueError):
            array = np.zeros(0)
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
        shown = {*self.lattice.tags, *self.grammar.terminal_ids, *self.grammar.labels, None}
        if lacking := [label for label, _, _ in wanted if label not in shown and label != ROOT]:
            raise Unsatisfiable(
                f"no tree meets the constraints: the model has no label {lacking[0]}"
            )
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
            status=self.status._replace(pruned_mass=None),
            ranking=self.ranking.reweighted(),
        )
        return forest, kept

    def _fields(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __getstate__(self) -> dict[str, Any]:
        state = {**self._fields(), "encoding": None}
        if self.derivations:
            state["derivations"] = self.derivations._replace(describe=_fragments_not_pickled)
        # Relation templates are matched against a unification grammar as a whole.
        if not self.grammar.features:
            terminals = self.grammar.terminals_of(self.lattice.words, self.lattice.tags)
            symbols = {*terminals, *self.nodes["symbol"].tolist()} - {NONE}
            rules = set(self.edges["rule"].tolist()) - {NONE}
            state["grammar"] = GrammarExcerpt(self.grammar, symbols, rules)
        return state

    def __copy__(self) -> Forest:
        return replace(self)

    def __deepcopy__(self, memo: dict[int, Any]) -> Forest:
        # These belong to the model, and never change.
        for shared in self.grammar, self.derivations and self.derivations.describe:
            memo.setdefault(id(shared), shared)
        return Forest(**deepcopy(self._fields(), memo))


class Parse(Drawn):
    """One derivation of a forest. It prints as its tree.

    A pickle of it is small: it keeps everything but `forest`.
    """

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
        if not self._has_features:
            if labels == LABELS[0]:
                return self.tree
            raise GlrError("only a unification grammar's trees have features and rule names")
        if labels not in LABELS:
            raise GlrError(f"there are no labels {labels!r}: choose from {', '.join(LABELS)}")
        return self._with_features(labels)

    @property
    def _has_features(self) -> bool:
        return self.forest.grammar.features is not None

    def _with_features(self, labels: str) -> Tree:
        forest = self.forest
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
        words = escaped(forest.lattice.words)
        pieces = _native.spell(
            forest.nodes,
            forest.edges,
            self.derivation,
            grammar.terminal_count,
            grammar.brackets,
            words,
        )
        # The lattice may tell such a quote's direction, which the grammar does not.
        if f" ({EITHER_QUOTE} " in pieces:
            places = [i for i, piece in enumerate(pieces) if piece.endswith(" ")]
            for place, (_, tag) in zip(places, self.tagged(), strict=True):
                pieces[place] = f" ({escape(tag or '')} "
        return "".join(pieces)[1:]

    def __repr__(self) -> str:
        return f"<Parse {self.posterior:.3g}: {self.tree}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _PickledParse, (), vars(_PickledParse.of(self))

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = copy(self)
        vars(twin).update(deepcopy(vars(self), memo))
        return twin


class _NoForest(GlrError, AttributeError):
    """Also an `AttributeError`, so that `hasattr` and debuggers can probe a pickled parse."""


class _PickledParse(Parse):
    """The answers that a parse gave, without the forest that it read them from."""

    _arcs: list[int]
    _tagged: list[tuple[str, str | None]]
    _log_probs: tuple[float, float]
    _labelled: dict[str, Tree]
    _fragments: list[tuple[str, float]] | str
    """Or the message of the error that asking for them gave."""

    def __init__(self) -> None:
        """Unpickling fills it in."""

    @classmethod
    def of(cls, parse: Parse) -> _PickledParse:
        kept = cls()
        kept.tree, kept.derivation = parse.tree, np.asarray(parse.derivation).tolist()
        kept.is_estimate, kept.error_bound = parse.is_estimate, parse.error_bound
        kept._arcs, kept._tagged = parse.arcs(), parse.tagged()
        kept._log_probs = parse.log_prob, parse._log_posterior
        kept._labelled = {x: parse.labelled(x) for x in LABELS if parse._has_features}
        try:
            kept._fragments = parse.fragments()
        except GlrError as error:
            kept._fragments = str(error)
        return kept

    @property
    def forest(self) -> Forest:  # type: ignore[override]
        raise _NoForest("a pickled parse does not keep its forest: pickle the forest instead")

    @property
    def _has_features(self) -> bool:
        return bool(self._labelled)

    def _with_features(self, labels: str) -> Tree:
        return deepcopy(self._labelled[labels])

    def arcs(self) -> list[int]:
        return list(self._arcs)

    def tagged(self) -> list[tuple[str, str | None]]:
        return list(self._tagged)

    def fragments(self) -> list[tuple[str, float]]:
        if isinstance(self._fragments, str):
            raise GlrError(self._fragments)
        return list(self._fragments)

    @property
    def log_prob(self) -> float:
        return self._log_probs[0]

    @property
    def _log_posterior(self) -> float:
        return self._log_probs[1]

    def __str__(self) -> str:
        return str(self.tree)


class SummedParse(Parse):
    """A tree weighted by all its derivations. `derivation` is the best of them, found lazily."""

    def __init__(
        self, forest: Forest, log_sum: float, find: Callable[[], Sequence[int] | Ints]
    ) -> None:
        self.forest, self._log_sum, self._find = forest, log_sum, find

    @cached_property
    def derivation(self) -> Sequence[int] | Ints:  # type: ignore[override]
        return self._find()

    @property
    def log_prob(self) -> float:
        return self._log_sum if self.forest.ranking_weights is self.forest.weights else -math.inf

    @property
    def _log_posterior(self) -> float:
        return self._log_sum - self.forest._log_ranking_total
