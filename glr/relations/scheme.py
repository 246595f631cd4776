"""Running a relation scheme over a forest, by the native EWG algorithm."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import ClassVar, NamedTuple
from weakref import WeakKeyDictionary

from glr import _native
from glr.errors import GlrError
from glr.forest.derivations import DerivationForest
from glr.forest.forest import NONE, Forest
from glr.grammar.grammar import Grammar
from glr.lattice.lattice import Lattice
from glr.lattice.word_graph import WordGraph
from glr.network.bags import word_array
from glr.relations.programs import Label
from glr.relations.relation import Relation
from glr.trees.tree import ROOT

# Steps of listing local trees. A beam has already lost more than a smaller budget would.
_EXACT_STEPS = 4_000_000
_PRUNED_STEPS = 20_000
# After a beam, a local tree is left out if it weighs less than this many negligible parts.
_CUT = 30


class Weighted(NamedTuple):
    """A forest's relations, and the words that their numbers refer to."""

    relations: list[Relation]
    words: list[str]
    pruned: bool


class Scheme:
    """A way to read relations off trees. Threads may share one."""

    default_threshold: ClassVar[float] = 0.0
    labels: Sequence[Label]

    def __init__(self) -> None:
        self._threads = threading.local()
        self._labellings: WeakKeyDictionary[Grammar, _native.Labelling] = WeakKeyDictionary()

    def packed_word(self, word: str, tag: str | None) -> bytes:
        """What the native scheme is told of a word, as a `WORD`."""
        raise NotImplementedError

    def chain(self, labels: tuple[str, ...]) -> list[int]:
        """The numbers that the native scheme knows a unary chain of phrases by."""
        raise NotImplementedError

    def make_native(self) -> _native.Scheme:
        """One for a thread."""
        raise NotImplementedError

    def negligible(self, threshold: float) -> float:
        """A part of a relation's weight that is too small to be worth its time."""
        return 0.0

    def universal_tags(
        self, tagged: Sequence[tuple[str, str | None]], types: Sequence[str]
    ) -> list[str] | None:
        """UPOS for words with their tags and their relations' types, if the scheme knows them."""
        return None

    def native_input(self, forest: Forest) -> tuple[_native.RelationInput, _native.Labelling]:
        """The forest as the native code takes it."""
        grammar, lattice = forest.grammar, forest.lattice
        if (labelling := self._labellings.get(grammar)) is None:
            chains = [self.chain(s.labels) if s.labels else [] for s in grammar.symbols]
            labelling = _native.Labelling(grammar.terminal_count, chains, self.chain((ROOT,))[0])
            self._labellings[grammar] = labelling
        tags = lattice.tags
        if grammar.reads_words:
            # A tag that the grammar passed over is in no tree.
            pairs = zip(lattice.words, tags, strict=True)
            tags = [None if tag and grammar.matches_word(w, tag) else tag for w, tag in pairs]
        forms = lattice.words
        if isinstance(lattice, WordGraph):
            # A recogniser's capitals mark no names.
            forms = [word.lower() if word.isupper() else word for word in forms]
        words = word_array(list(map(self.packed_word, forms, tags)))
        arrays = forest.nodes, forest.edges, forest.ranking_weights
        return _native.RelationInput(*arrays, words), labelling

    def weigh(self, forest: Forest, threshold: float | None = None) -> Weighted:
        """Each relation of any reading, if its readings' summed posterior reaches `threshold`."""
        threshold = self.default_threshold if threshold is None else threshold
        if not 0 <= threshold <= 1:
            raise GlrError("the threshold must be between 0 and 1")
        try:
            native = self._threads.native
        except AttributeError:
            native = self._threads.native = self.make_native()
        status = forest.status
        if status.pruned and isinstance(forest, DerivationForest):
            # Its local trees are far too many, and the beam has made the weights inexact already.
            forest = forest.summary
        numbers, words = numbered_words(forest.lattice)
        negligible = self.negligible(threshold)
        budget = _native.Budget(0, _EXACT_STEPS)
        if status.pruned:
            budget = _native.Budget(_CUT * negligible, _PRUNED_STEPS + 20 * len(words))
        options = status.full, budget, negligible, threshold
        try:
            rows, pruned = native.relations(*self.native_input(forest), numbers, *options)
        except ValueError as error:
            raise GlrError(f"cannot read the relations: {error}") from None
        return Weighted(self._relations(rows, words), words, pruned or status.pruned)

    def _relations(
        self, rows: list[tuple[int, int, int, int, float]], words: list[str]
    ) -> list[Relation]:
        found: list[Relation] = []
        labels = self.labels
        marked: dict[Relation, int] = {}
        for label, head, dependent, marker, weight in rows:
            kind, subtype, initial = labels[label]
            ends = (0 if head == NONE else head), (None if dependent == NONE else dependent)
            if marker != NONE:
                subtype = words[marker - 1].lower()
                # Markers in different places can be the same word.
                place = marked.setdefault(Relation(kind, *ends, 0, subtype, initial), len(found))
                if place < len(found):
                    found[place] = found[place]._replace(weight=found[place].weight + weight)
                    continue
            # Three times as quick as calling the class.
            found.append(
                tuple.__new__(Relation, (kind, ends[0], ends[1], weight, subtype, initial))
            )
        return found


def numbered_words(lattice: Lattice) -> tuple[list[int], list[str]]:
    """Each arc's word's number from 1, and the words. Arcs that differ only in tag share one."""
    if len(lattice.words) == lattice.length:
        return list(lattice.ends), list(lattice.words)
    if isinstance(lattice, WordGraph):
        numbers = lattice.numbered()[0]
        words = dict(zip(numbers, lattice.words, strict=True))
        return numbers, [words[number] for number in sorted(words)]
    known: dict[tuple[int, int, str], int] = {}
    arcs = zip(lattice.starts, lattice.ends, lattice.words, strict=True)
    numbers = [known.setdefault(arc, len(known) + 1) for arc in arcs]
    return numbers, [word for _, _, word in known]
