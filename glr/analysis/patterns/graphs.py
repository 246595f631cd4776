"""A sentence's rival arcs and tags as the nodes and relations of Semgrex patterns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import repeat
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.analysis.patterns.events import Event, events_of
from glr.analysis.patterns.matching import Patterns, patterns_of
from glr.analysis.patterns.syntax import Link
from glr.core.dependencies import Arc
from glr.core.forest import NONE, Floats
from glr.core.relation import Relation

# Where a link leads, in the order of `native/patterns/dependencies.hpp`.
_STEPS = "", "<", ">", "<<", ">>", "$"
_FAR = 1 << 30
_COLUMNS = itemgetter(slice(1, None))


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


@dataclass(eq=False)
class Graph:
    """Dependency trees as a forest whose choices are `arcs` and then `words`.

    Each word's likeliest tags come first. With no `edges` it is one reading, which need be no tree.
    An arc with no type stands for all of a word's lightest, and matches nothing.
    """

    arcs: Sequence[Arc]
    words: Sequence[Word]
    edges: NDArray[np.void] | None = None
    """Each one's rule is its choice."""
    weights: Floats | None = None

    @cached_property
    def choices(self) -> _native.Choices | None:
        """None if it is one reading."""
        if self.edges is None or self.weights is None:
            return None
        count = len(self.arcs) + len(self.words)
        return _native.Choices(self.edges, self.weights, self.edges["rule"], count)

    @cached_property
    def marginals(self) -> list[float]:
        """The probability of each arc."""
        count = len(self.arcs)
        return self.choices.marginals()[:count] if self.choices else [1.0] * count

    def given(self, require: Iterable[Arc], forbid: Iterable[Arc]) -> Graph | None:
        """Only the readings that have some arcs and lack others. An empty type stands for any."""

        def like(wanted: Arc) -> set[int]:
            return {i for i, arc in enumerate(self.arcs) if arc.type and arc.fits(wanted)}

        banned = set[int]().union(*map(like, forbid))
        for wanted in require:
            if not (own := like(wanted)):
                return None
            rivals = (i for i, arc in enumerate(self.arcs) if arc.dependent == wanted.dependent)
            banned |= set(rivals) - own if self.edges is not None else set()
        if self.edges is None or self.weights is None:
            return None if banned else self
        weights = np.where(np.isin(self.edges["rule"], list(banned)), -np.inf, self.weights)
        is_possible = _native.inside(self.edges, weights)[-1] > -np.inf
        return replace(self, weights=weights) if is_possible else None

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
        self._columns = list(zip(*graph.arcs, strict=True)) or [(), (), ()]
        numbers = [word[0] for word in graph.words]
        self.length = size = max(numbers, default=0)
        self._numbers = numbers[:size] if best_tags else numbers
        groups = [*self._columns[2], *map(size.__add__, numbers)]
        self.events = events_of(graph.choices, groups, floor)

    def matcher(self, patterns: Patterns) -> _native.Matcher:
        """Its items are the words' numbers."""
        return _native.Matcher(patterns.native, self._native(patterns))

    def arcs(self) -> list[tuple[Arc, Event]]:
        """Those that can match."""
        return [(self.graph.arcs[x], event) for x, event in self._native(patterns_of(())).arcs()]

    def _native(self, patterns: Patterns) -> _native.Dependencies:
        tests, (types, heads, dependents) = _tests_of(patterns), self._columns
        words = map(_COLUMNS, self.graph.words[: len(self._numbers)])
        rows = b"".join(map(tests.of_type, types)), b"".join(map(tests.of_word, words))
        sentence = (
            [x if y else NONE for x, y in zip(heads, types, strict=True)],
            dependents,
            self._numbers,
        )
        return _native.Dependencies(tests.native, self.events, *sentence, *rows, self._floor)


class _Tests:
    """Which nodes a word passes, and which links a type does: a byte for each."""

    def __init__(self, patterns: Patterns) -> None:
        nodes, self._links = patterns.nodes, patterns.links
        kinds = [(any(x.attribute == "root" for x in n.tests), n.is_negated) for n in nodes]
        self.native = _native.Semgrex(kinds, list(map(_reach, self._links)))
        self.of_type = lru_cache(1024)(self._of_type)
        # Each column has its own cache too, since most new words have an old tag.
        self._by_column = [_passing(patterns, name) for name in Word._fields[1:]]
        self._size = len(nodes)
        self.of_word = lru_cache(20_000)(self._of_word)

    def _of_type(self, type: str) -> bytes:
        return bytes(not link.test or link.test.passes(type) for link in self._links)

    def _of_word(self, columns: tuple[str | None, ...]) -> bytes:
        found = -1
        for passing, value in zip(self._by_column, columns, strict=True):
            found &= passing(value)
        return found.to_bytes(self._size, "little")


_tests_of = lru_cache(16)(_Tests)


def _passing(patterns: Patterns, attribute: str) -> Callable[[str | None], int]:
    """For a value, a number with a byte of 1 for each node that it does not fail."""
    nodes = patterns.nodes
    tests = [
        (1 << 8 * i, x) for i, n in enumerate(nodes) for x in n.tests if x.attribute == attribute
    ]
    every = int.from_bytes(b"\1" * len(nodes), "little")

    @lru_cache(1024)
    def passing(value: str | None) -> int:
        return every - sum({bit for bit, test in tests if not test.passes(value)})

    return passing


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
