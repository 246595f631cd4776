"""A sentence's rival arcs and tags as the nodes and relations of Semgrex patterns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce
from itertools import repeat
from operator import itemgetter, methodcaller, or_
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr._util.memory import Memo
from glr.analysis.patterns.events import Event, events_of
from glr.analysis.patterns.matching import Patterns, patterns_of
from glr.analysis.patterns.syntax import Link, Test
from glr.core.dependencies import Arc
from glr.core.forest import NONE, Floats, Ints
from glr.core.relation import Relation

# Where a link leads, in the order of `native/patterns/dependencies.hpp`.
_STEPS = "", "<", ">", "<<", ">>", "$"
_FAR = 1 << 30
_NUMBER, _COLUMNS = itemgetter(0), itemgetter(slice(1, None))


class Word(NamedTuple):
    """One way to tag a word. Words count from 1."""

    number: int
    word: str
    tag: str | None
    lemma: str | None
    upos: str | None
    xpos: str | None
    feats: str | None


def weighted(arcs: Iterable[Arc], weights: Iterable[float], threshold: float) -> list[Relation]:
    """Those that reach the threshold, in order of dependent and then heaviest first."""
    pairs = zip(arcs, weights, strict=False)
    rows = [(*arc, min(x, 1.0), None, None) for arc, x in pairs if x >= threshold and x and arc[0]]
    found = list(map(tuple.__new__, repeat(Relation), rows))
    found.sort(key=itemgetter(3), reverse=True)
    return sorted(found, key=itemgetter(2))


class ArcTable(NamedTuple):
    """Arcs as columns, since a word has several and few of them are ever looked at."""

    types: tuple[str, ...]
    rows: Ints
    """Each arc's place in `types`, its head and its dependent."""

    @classmethod
    def of(cls, arcs: Iterable[Arc]) -> ArcTable:
        """From a list."""
        types: dict[str, int] = {}
        rows = [(types.setdefault(type, len(types)), head, word) for type, head, word in arcs]
        return cls(tuple(types), np.array(rows, np.int32).reshape(-1, 3))

    def listed(self, chosen: Any = slice(None)) -> list[Arc]:
        """All, or those that NumPy's index chooses."""
        labels, *ends = self.rows[chosen].T.tolist()
        rows = zip(map(self.types.__getitem__, labels), *ends, strict=True)
        return list(map(tuple.__new__, repeat(Arc), rows))

    def heavy(self, weights: Floats, least: float) -> tuple[list[Arc], list[float]]:
        """Those that weigh so much, and their weights."""
        chosen = weights >= least
        return self.listed(chosen), weights[chosen].tolist()


@dataclass(eq=False)
class Graph:
    """Dependency trees as a forest whose choices are `arcs` and then `words`.

    Each word's likeliest tags come first. With no `edges` it is one reading, which need be no tree.
    An arc with no type stands for all of a word's lightest, and matches nothing.
    """

    arcs: ArcTable
    words: Sequence[Word]
    edges: NDArray[np.void] | None = None
    """Each one's rule is its choice."""
    weights: Floats | None = None
    factors: Floats | None = None
    """If it has every projective tree of its arcs, each choice's log weight."""

    @classmethod
    def projective(cls, arcs: ArcTable, words: Sequence[Word], factors: Floats) -> Graph | None:
        """None if the arcs make no tree."""
        numbers = list(map(_NUMBER, words))
        heads = np.concatenate([arcs.rows[:, 1], np.full(len(words), NONE, np.int32)])
        ends = np.concatenate([arcs.rows[:, 2], numbers], dtype=np.int32)
        _, edges, weights = _native.projective_forest(max(numbers), heads, ends, factors)
        return cls(arcs, words, edges, weights, factors) if len(edges) else None

    @cached_property
    def choices(self) -> _native.Choices | None:
        """None if it is one reading."""
        if self.edges is None or self.weights is None:
            return None
        count = len(self.arcs.rows) + len(self.words)
        return _native.Choices(self.edges, self.weights, self.edges["rule"], count)

    def weighed(self, least: float = 0.0) -> Iterator[tuple[Arc, float]]:
        """Each arc that is so probable, with its probability."""
        count = len(self.arcs.rows)
        marginals = self.choices.marginals()[:count] if self.choices else np.ones(count)
        return zip(*self.arcs.heavy(marginals, least), strict=True)

    def given(self, require: Iterable[Arc], forbid: Iterable[Arc]) -> Graph | None:
        """Only the readings that have some arcs and lack others. An empty type stands for any."""

        arcs = self.arcs.listed()

        def like(wanted: Arc) -> set[int]:
            return {i for i, arc in enumerate(arcs) if arc.type and arc.fits(wanted)}

        banned = set[int]().union(*map(like, forbid))
        for wanted in require:
            if not (own := like(wanted)):
                return None
            rivals = (i for i, arc in enumerate(arcs) if arc.dependent == wanted.dependent)
            banned |= set(rivals) - own if self.edges is not None else set()
        if self.edges is None or self.weights is None:
            return None if banned else self
        weights = np.where(np.isin(self.edges["rule"], list(banned)), -np.inf, self.weights)
        is_possible = _native.inside(self.edges, weights)[-1] > -np.inf
        return replace(self, weights=weights, factors=None) if is_possible else None

    @property
    def log_total(self) -> float:
        """The log of the summed weight of its readings."""
        if self.edges is None or self.weights is None:
            return 0.0
        return float(_native.inside(self.edges, self.weights)[-1])


class Dependencies:
    """Arcs of `floor` or less match nothing, and one within that of certain is taken to be so.

    With `best_tags`, each word has only its likeliest.
    """

    def __init__(self, graph: Graph, floor: float = 0.0, best_tags: bool = False) -> None:
        self.graph, self._floor = graph, floor
        numbers = list(map(_NUMBER, graph.words))
        self.length = size = max(numbers, default=0)
        self._numbers = numbers[:size] if best_tags else numbers
        groups = np.concatenate([graph.arcs.rows[:, 2], np.array(numbers, np.int32) + size])
        self.events = events_of(graph.choices, groups, floor)

    def matcher(self, patterns: Patterns) -> _native.Matcher:
        """Its items are the words' numbers."""
        return _native.Matcher(patterns.native, self._native(patterns))

    def arcs(self) -> list[tuple[Arc, Event]]:
        """Those that can match."""
        found = dict(self._native(patterns_of(())).arcs())
        return list(zip(self.graph.arcs.listed(list(found)), found.values(), strict=True))

    def _native(self, patterns: Patterns) -> _native.Dependencies:
        tests, (types, arcs) = _tests_of(patterns), self.graph.arcs
        words = map(_COLUMNS, self.graph.words[: len(self._numbers)])
        passed = tests.of_types(types), b"".join(tests.of_word.all(words))
        return _native.Dependencies(
            tests.native, self.events, arcs, self._numbers, *passed, self._floor
        )


class _Tests:
    """Which nodes a word passes, and which links a type does: a byte for each."""

    def __init__(self, patterns: Patterns) -> None:
        nodes, self._links = patterns.nodes, patterns.links
        kinds = [(any(x.attribute == "root" for x in n.tests), n.is_negated) for n in nodes]
        self.native = _native.Semgrex(kinds, list(map(_reach, self._links)))
        self._of_type = Memo(self._passed_links)
        self.of_types = lru_cache(16)(lambda types: b"".join(self._of_type.all(types)))
        # Each column has its own cache too, since most new words have an old tag.
        self._by_column = [_passing(patterns, name) for name in Word._fields[1:]]
        self._size = len(nodes)
        self.of_word = Memo(self._of_word, 20_000)

    def _passed_links(self, type: str) -> bytes:
        return bytes([bool(type), *(not x.test or x.test.passes(type) for x in self._links)])

    def _of_word(self, columns: tuple[str | None, ...]) -> bytes:
        found = -1
        for passing, value in zip(self._by_column, columns, strict=True):
            found &= passing(value)
        return found.to_bytes(self._size, "little")


_tests_of = lru_cache(16)(_Tests)


def _passing(patterns: Patterns, attribute: str) -> Callable[[str | None], int]:
    """For a value, a number with a byte of 1 for each node that it does not fail."""
    nodes = patterns.nodes
    tests: dict[Test, int] = defaultdict(int)
    for place, node in enumerate(nodes):
        for test in (x for x in node.tests if x.attribute == attribute):
            tests[test] |= 1 << 8 * place
    every = int.from_bytes(b"\1" * len(nodes), "little")

    def failed(value: str | None) -> int:
        return reduce(or_, (bits for test, bits in tests.items() if not test.passes(value)), 0)

    # Most words are named by no test, and so fare as a missing value does.
    strings, usual = frozenset[str]().union(*(x.strings for x in tests)), every - failed(None)
    expressions = [x for test in tests for x in test.expressions]

    def passing(value: str | None) -> int:
        is_named = value in strings or (
            value is not None and any(map(methodcaller("search", value), expressions))
        )
        return every - failed(value) if is_named else usual

    return Memo(passing, 5000).__getitem__


def _reach(link: Link) -> tuple[int, int, int]:
    """Its step, and the least and the most that the other word's place may differ by."""
    operator = link.operator.strip(":")
    if operator in _STEPS:
        return _STEPS.index(operator), -_FAR, _FAR
    step = _STEPS.index(operator[0]) if operator[0] in _STEPS else 0
    side = {"==": 0, ".": 1, "..": 1}.get(operator, 1 if operator[-1] == "+" else -1)
    is_next = operator in ("==", ".", "-") or (step and len(operator) == 2)
    far = side if is_next else side * _FAR
    return step, min(side, far), max(side, far)
