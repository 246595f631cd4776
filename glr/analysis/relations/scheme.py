"""Running a relation scheme over a forest, by the native EWG algorithm."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Iterator, Sequence
from numbers import Real
from typing import TYPE_CHECKING, ClassVar
from weakref import WeakKeyDictionary

import numpy as np

from glr import _native
from glr.analysis.relations.specs.programs import Label
from glr.core.derivations import tree_forest
from glr.core.forest import Forest, Parse
from glr.core.grammar import Grammar, Symbol
from glr.core.lattice import Lattice
from glr.core.relation import Relation
from glr.core.sentence import Sentence, with_tokens
from glr.core.tree import ROOT
from glr.encoders.feature_networks import word_array
from glr.errors import GlrError

if TYPE_CHECKING:
    from glr._native import FoundRelations

_EDGES_AT_ONCE = 100_000
# Steps of listing local trees. A beam has already lost more than a smaller budget would.
_EXACT_STEPS = 4_000_000
_PRUNED_STEPS = 20_000
# After a beam, a local tree is left out if it weighs less than this many negligible parts.
_CUT = 30


class Scheme:
    """A way to read relations off trees. Threads may share one."""

    default_threshold: ClassVar[float] = 0.0
    lists_every_tree: ClassVar[bool] = False
    """Whether its local trees are as few as a forest's edges, so that none need be left out."""
    labels: list[Label]

    def __init__(self) -> None:
        self._threads = threading.local()
        self._labellings: WeakKeyDictionary[Grammar, _native.Labelling] = WeakKeyDictionary()

    def packed_words(self, words: Sequence[str], tags: Sequence[str | None]) -> bytes:
        """What the native scheme is told of each word, as a `WORD`."""
        raise NotImplementedError

    def chain(self, labels: tuple[str, ...]) -> list[int]:
        """The numbers that the native scheme knows a unary chain of phrases by."""
        raise NotImplementedError

    def symbol_chain(self, symbol: Symbol) -> list[int]:
        """The same for a symbol. One with no numbers is spliced out of the local trees."""
        return self.chain(symbol.labels) if symbol.labels else []

    def make_native(self) -> _native.Scheme:
        """One for a thread."""
        raise NotImplementedError

    def negligible(self, threshold: float) -> float:
        """A part of a relation's weight that is too small to be worth its time."""
        return 0.0

    def universal_tags(
        self, words: Sequence[str], tags: Sequence[str | None], types: Sequence[str]
    ) -> list[str] | None:
        """UPOS for words with their tags and their relations' types, if the scheme knows them."""
        return None

    def native_input(self, forest: Forest, negligible: float = 0.0) -> _native.RelationInput:
        """The forest as the native code takes it."""
        grammar, lattice = forest.grammar, forest.lattice
        if (labelling := self._labellings.get(grammar)) is None:
            chains = list(map(self.symbol_chain, grammar.symbols))
            labelling = _native.Labelling(grammar.terminal_count, chains, self.chain((ROOT,))[0])
            self._labellings[grammar] = labelling
        tags = lattice.tags
        if grammar.reads_words:
            # A tag that the grammar passed over is in no tree.
            pairs = zip(lattice.words, tags, strict=True)
            tags = [None if tag and grammar.matches_word(w, tag) else tag for w, tag in pairs]
        forms = lattice.plain_words() if lattice.is_word_graph else lattice.words
        words = word_array(self.packed_words(forms, tags))
        numbers, budget = word_numbers(lattice), (0.0, _EXACT_STEPS)
        if forest.status.pruned and not self.lists_every_tree:
            budget = _CUT * negligible, _PRUNED_STEPS + 20 * word_count(lattice)
        arrays = forest.nodes, forest.edges, forest.ranking_weights, words
        return _native.RelationInput(*arrays, labelling, numbers, forest.status.full, *budget)

    def weigh(self, forest: Forest, threshold: float | None = None) -> Sentence:
        """The forest's sentence, with each relation whose summed posterior reaches `threshold`.

        Its tokens are the words that the relations' numbers refer to.
        """
        return next(self.weigh_all([forest], threshold))[1]

    def weigh_all(
        self, forests: Iterable[Forest], threshold: float | None = None
    ) -> Iterator[tuple[Forest, Sentence]]:
        """The same for each of a stream of forests, in calls that leave other threads free."""
        threshold = self.default_threshold if threshold is None else threshold
        if not (isinstance(threshold, Real) and 0 <= threshold <= 1):
            raise GlrError("the threshold must be between 0 and 1")
        negligible = self.negligible(threshold)
        for batch in _batches(forests):
            inputs = [self.native_input(_readable(forest), negligible) for forest in batch]
            while batch:
                try:
                    found = self._own_native().relations(
                        inputs, negligible, threshold, Relation, self.labels
                    )
                except ValueError as error:
                    raise GlrError(f"cannot read the relations: {error}") from None
                yield from zip(batch, map(self._sentence, batch, found), strict=False)
                del batch[: len(found)], inputs[: len(found)]

    def best_average(self, forest: Forest) -> Parse:
        """Watson's BEST-AVG: of all the trees, the one whose relations weigh most on average."""
        forest, negligible = tree_forest(forest), self.negligible(self.default_threshold)
        try:
            edges = self._own_native().best_average(
                self.native_input(forest, negligible), negligible
            )
        except ValueError as error:
            raise GlrError(f"cannot read the relations: {error}") from None
        weights = np.full(len(forest.edges), -1.0)
        weights[edges] = 0
        return Parse(forest, _native.best(forest.edges, weights))

    def _own_native(self) -> _native.Scheme:
        try:
            return self._threads.native
        except AttributeError:
            self._threads.native = self.make_native()
            return self._threads.native

    def _sentence(self, forest: Forest, found: FoundRelations) -> Sentence:
        relations, markers, pruned = found
        lattice, given = forest.lattice, forest.sentence
        is_tagged = given and lattice.guessed_tags and len(given.tokens) == lattice.length
        words = given.tokens if given and is_tagged else numbered_words(lattice)
        if markers:
            relations = _marked(relations, markers, words)
        status = forest.status
        return with_tokens(forest.sentence, words)._replace(
            relations=relations,
            full=status.full,
            pruned=pruned or status.pruned,
            constraints_ignored=status.constraints_ignored,
        )


def _batches(forests: Iterable[Forest]) -> Iterator[list[Forest]]:
    batch: list[Forest] = []
    edges = 0
    for forest in forests:
        batch.append(forest)
        if (edges := edges + len(forest.edges)) > _EDGES_AT_ONCE:
            yield batch
            batch, edges = [], 0
    yield batch


def _readable(forest: Forest) -> Forest:
    if forest.status.pruned and forest.derivations:
        # Its local trees are far too many, and the beam has made the weights inexact already.
        return tree_forest(forest)
    return forest


def _marked(relations: list[Relation], markers: list[int], words: list[str]) -> list[Relation]:
    """With each marker's word as the subtype. Markers in different places can be the same word."""
    found: list[Relation] = []
    places: dict[tuple[object, ...], int] = {}
    for relation, marker in zip(relations, markers, strict=True):
        if marker:
            kind, head, dependent, weight, _, initial = relation
            subtype = words[marker - 1].lower()
            place = places.setdefault((kind, head, dependent, subtype, initial), len(found))
            if place < len(found):
                found[place] = found[place]._replace(weight=found[place].weight + weight)
                continue
            relation = Relation(kind, head, dependent, weight, subtype, initial)
        found.append(relation)
    return found


def word_numbers(lattice: Lattice) -> Sequence[int]:
    """Each arc's word's number from 1. Arcs that differ only in tag share one."""
    if len(lattice.words) == lattice.length or lattice.guessed_tags:
        return lattice.ends
    if lattice.is_word_graph:
        return lattice.numbered()[0]
    known: dict[tuple[int, int, str], int] = {}
    arcs = zip(lattice.starts, lattice.ends, lattice.words, strict=True)
    return [known.setdefault(arc, len(known) + 1) for arc in arcs]


def word_count(lattice: Lattice) -> int:
    """The greatest of those numbers."""
    numbers = word_numbers(lattice)
    return lattice.length if numbers is lattice.ends else max(numbers, default=0)


def numbered_words(lattice: Lattice) -> list[str]:
    """The words that those numbers stand for."""
    words = dict(zip(word_numbers(lattice), lattice.words, strict=True))
    return list(map(words.__getitem__, range(1, len(words) + 1)))
