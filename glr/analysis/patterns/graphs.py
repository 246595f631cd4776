"""A sentence's rival arcs and tags as the nodes and relations of Semgrex patterns."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.analysis.patterns.events import Event, Events, TooLong, bits_of
from glr.analysis.patterns.syntax import Link, Node, Test
from glr.core.dependencies import Arc
from glr.core.forest import Floats
from glr.core.relation import Relation

_MOST_PATHS = 3000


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
    found = [Relation(*arc, min(x, 1.0)) for arc, x in pairs if x > 0 and x >= threshold]
    return sorted(found, key=lambda relation: (relation.dependent, -relation.weight))


class Graph(NamedTuple):
    """Dependency trees as a forest whose choices are `arcs` and then `words`.

    Each word's likeliest tags come first. With no `edges` it is one reading, which need be no tree.
    """

    arcs: Sequence[Arc]
    words: Sequence[Word]
    edges: NDArray[np.void] | None = None
    """Each one's rule is its choice."""
    weights: Floats | None = None

    def given(self, require: Iterable[Arc], forbid: Iterable[Arc]) -> Graph | None:
        """Only the readings that have some arcs and lack others. An empty type stands for any."""

        def like(wanted: Arc) -> set[int]:
            return {i for i, arc in enumerate(self.arcs) if arc.fits(wanted)}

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
        return self._replace(weights=weights) if is_possible else None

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
        self.graph, self._floor, self.choices = graph, floor, None
        count = len(graph.arcs) + len(graph.words)
        self.marginals = [1.0] * count
        if graph.edges is not None and graph.weights is not None:
            self.choices = _native.Choices(graph.edges, graph.weights, graph.edges["rule"], count)
            self.marginals = self.choices.marginals()
        self.length = size = max((word.number for word in graph.words), default=0)
        self.words: list[list[tuple[int, Word]]] = [[] for _ in range(size + 1)]
        """Each word's tags, with their choices."""
        for choice, word in enumerate(graph.words, len(graph.arcs)):
            if not (best_tags and self.words[word.number]):
                self.words[word.number].append((choice, word))
        self._below: list[list[int]] = [[] for _ in self.words]
        self._above: list[list[int]] = [[] for _ in self.words]
        self._rivals = [0] * (size + 1)
        for choice, (_, head, dependent) in enumerate(graph.arcs):
            self._rivals[dependent] |= 1 << choice
            if self.marginals[choice] > floor:
                self._below[head].append(choice)
                self._above[dependent].append(choice)

    def relations(self, threshold: float = 0.0) -> list[Relation]:
        """Each arc with its probability."""
        return weighted(self.graph.arcs, self.marginals, threshold)

    @cached_property
    def heaviest(self) -> list[Arc]:
        """Each word's likeliest arc; the first is a filler."""
        arcs, weight = self.graph.arcs, self.marginals.__getitem__
        return [arcs[max(x, key=weight)] if x else Arc("", 0, i) for i, x in enumerate(self._above)]

    def arcs(self, word: int, events: Events, upward: bool = False) -> list[tuple[Arc, Event]]:
        """Those from a word, or to it."""
        choices = (self._above if upward else self._below)[word]
        return [(self.graph.arcs[choice], self._made(1 << choice, events)) for choice in choices]

    def starts(self, node: Node, events: Events) -> Iterable[tuple[int, Event]]:
        return ((word, events.always) for word in range(1, self.length + 1))

    def passes(self, node: Node, item: int, events: Events) -> Event:
        found, tags = events.always, self.words[item]
        for test in node.tests:
            if test.attribute == "root":
                roots = (x for x in self._above[item] if not self.graph.arcs[x].head)
                found = events.both(found, self._made(sum(1 << x for x in roots), events))
            elif not (tags := [x for x in tags if test.passes(getattr(x[1], test.attribute))]):
                return events.never
        if len(tags) == len(self.words[item]):
            return found
        chosen, rivals = (sum(1 << choice for choice, _ in x) for x in (tags, self.words[item]))
        return events.both(found, events.among(chosen, rivals))

    def related(self, link: Link, item: int, events: Events) -> Iterable[tuple[int, Event]]:
        operator = link.operator
        if operator in ("<<", ">>"):
            return self._far(item, operator == "<<", link.test, events).items()
        if operator in "<>":
            return self._near(item, operator == "<", link.test, events)
        if operator[0] in "<>":
            found = self._near(item, operator[0] == "<", link.test, events)
        elif operator[0] == "$":
            found = self._sisters(item, events)
        else:
            found = [(word, events.always) for word in range(1, self.length + 1)]
        side = {"==": 0, ".": 1, "..": 1}.get(operator, 1 if operator[-1] == "+" else -1)
        if operator in ("==", ".", "-", "$+", "$-"):
            return [x for x in found if x[0] == item + side]
        return [x for x in found if (x[0] - item) * side > 0]

    def _made(self, choices: int, events: Events) -> Event:
        """That one of these arcs, which all have the same dependent, is in the reading."""
        if not choices:
            return events.never
        if sum(self.marginals[x] for x in bits_of(choices)) >= 1 - self._floor:
            return events.always
        return events.among(
            choices, self._rivals[self.graph.arcs[choices.bit_length() - 1].dependent]
        )

    def _near(
        self, item: int, upward: bool, test: Test | None, events: Events
    ) -> list[tuple[int, Event]]:
        found: dict[int, int] = {}
        for choice in (self._above if upward else self._below)[item]:
            type, head, dependent = self.graph.arcs[choice]
            if head and (not test or test.passes(type)):
                other = head if upward else dependent
                found[other] = found.get(other, 0) | 1 << choice
        return [(other, self._made(choices, events)) for other, choices in found.items()]

    def _sisters(self, item: int, events: Events) -> list[tuple[int, Event]]:
        found: dict[int, list[Event]] = {}
        for head, above in self._near(item, True, None, events):
            for other, below in self._near(head, False, None, events):
                found.setdefault(other, []).append(events.both(above, below))
        return [(other, events.one_of(ways)) for other, ways in found.items()]

    def _far(self, item: int, upward: bool, test: Test | None, events: Events) -> dict[int, Event]:
        """The test is of the last arc on the way down, as it is of the first on the way up."""
        found: dict[int, list[Event]] = {}
        for count, (other, event) in enumerate(self._paths(item, upward, test, events)):
            if count > _MOST_PATHS + self.length and self.choices and not events.samples:
                raise TooLong
            found.setdefault(other, []).append(event)
        return {other: events.one_of(ways) for other, ways in found.items()}

    def _paths(
        self, item: int, upward: bool, test: Test | None, events: Events
    ) -> Iterator[tuple[int, Event]]:
        stack, reached = [(item, 1 << item, events.always)], set()
        while stack:
            word, passed, before = stack.pop()
            fitting = dict(self._near(word, upward, test, events))
            is_tested = upward and word == item
            for other, event in (
                fitting.items() if is_tested else self._near(word, upward, None, events)
            ):
                after = events.both(before, event)
                if passed >> other & 1 or events.probability(after) <= self._floor:
                    continue
                if upward or other in fitting:
                    yield other, after if upward else events.both(before, fitting[other])
                # In one reading, a second way to a word leads to nothing new.
                if self.choices or other not in reached:
                    reached.add(other)
                    stack.append((other, passed | 1 << other, after))
