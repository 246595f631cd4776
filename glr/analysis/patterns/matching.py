"""Matching a pattern with all of a sentence's readings at once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Protocol, TypeVar

from glr import _native
from glr.analysis.patterns.events import DrawnEvents, Event, Events, TooLong
from glr.analysis.patterns.syntax import Condition, Link, Node
from glr.errors import GlrError

T = TypeVar("T")

Bindings = tuple[tuple[str, int], ...]
"""Each name with its node, in order of name."""

TARGET = "to"
"""In the pattern of a derived relation, the name of the node that it leads to."""

_MOST_STEPS = 300_000


class Structure(Protocol):
    """Numbered nodes, each of which may be in only some readings."""

    choices: _native.Choices | None

    def starts(self, node: Node, events: Events) -> Iterable[tuple[int, Event]]:
        """The nodes that might pass the tests, each with the event that it is there at all."""

    def passes(self, node: Node, item: int, events: Events) -> Event:
        """That a node passes the tests."""

    def related(self, link: Link, item: int, events: Events) -> Iterable[tuple[int, Event]]:
        """Nodes that may be so related to this one, each with the event that it is."""


S = TypeVar("S", bound=Structure)


class Matcher:
    """`derived` defines more relations by patterns, whose first node is the one they lead from."""

    def __init__(
        self, structure: Structure, events: Events, derived: Mapping[str, Sequence[Node]]
    ) -> None:
        self.events, self._structure, self._derived = events, structure, derived
        self._matched: dict[tuple[Node, int, Bindings], dict[Bindings, Event]] = {}
        self._followed: dict[tuple[str, int], dict[int, Event]] = {}
        self._steps = 0

    def matches(self, root: Node) -> Iterable[tuple[int, Bindings, Event]]:
        """Each first node and choice of named nodes, with the event that the pattern holds."""
        for item, present in self._structure.starts(root, self.events):
            for bindings, event in self._match(root, item, ()).items():
                yield item, bindings, self.events.both(present, event)

    def follow(self, name: str, item: int) -> dict[int, Event]:
        """The nodes that a derived relation leads to."""
        if (name, item) not in self._followed:
            # Rival arcs can form a circle that no one reading has. Going round it finds nothing.
            self._followed[name, item] = {}
            found: dict[int, Event] = {}
            for root in self._derived.get(name, ()):
                for bindings, event in self._match(root, item, ()).items():
                    if (target := dict(bindings).get(TARGET)) is not None:
                        self._add(found, target, event)
            self._followed[name, item] = found
        return self._followed[name, item]

    def _add(self, found: dict[T, Event], key: T, event: Event) -> None:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise GlrError("the pattern matches in too many ways: name fewer nodes, or say more")
        if event is not self.events.never:
            found[key] = self.events.either(found[key], event) if key in found else event

    def _match(self, node: Node, item: int, given: Bindings) -> dict[Bindings, Event]:
        """The names that it binds, in each way that it matches."""
        given = tuple(x for x in given if x[0] in node.names) if given else ()
        if (node, item, given) in self._matched:
            return self._matched[node, item, given]
        found: dict[Bindings, Event] = {}
        if not given or dict(given).get(node.name or "", item) == item:
            own = (
                self._structure.passes(node, item, self.events)
                if node.tests
                else self.events.always
            )
            if node.is_negated:
                own = self.events.opposite(own)
            if own is not self.events.never:
                found = {_merged(given, ((node.name, item),)) if node.name else given: own}
        if found and node.condition:
            found = self._narrowed(found, node.condition, item)
        self._matched[node, item, given] = found
        return found

    def _narrowed(
        self, ways: dict[Bindings, Event], condition: Condition, item: int
    ) -> dict[Bindings, Event]:
        """The ways that also meet a condition."""
        found: dict[Bindings, Event] = {}
        for given, before in ways.items():
            for bindings, event in self._meet(condition, item, given).items():
                self._add(found, bindings, self.events.both(before, event))
        return found

    def _meet(self, condition: Condition, item: int, given: Bindings) -> dict[Bindings, Event]:
        events, found = self.events, dict[Bindings, Event]()
        if isinstance(condition, Link):
            for other, linked in self._related(condition, item):
                for bindings, event in self._match(condition.target, other, given).items():
                    self._add(found, _merged(given, bindings), events.both(linked, event))
        elif condition.kind == "&":
            found = {given: events.always}
            for part in condition.parts:
                if not (found := self._narrowed(found, part, item)):
                    break
        else:
            for part in condition.parts:
                for bindings, event in self._meet(part, item, given).items():
                    self._add(found, bindings, event)
            if condition.kind != "|":
                lacking = events.opposite(events.any_of(found.values()))
                found = found if condition.kind == "?" else {}
                self._add(found, given, lacking)
        return found

    def _related(self, link: Link, item: int) -> Iterable[tuple[int, Event]]:
        if self._derived and link.test and link.operator == ">" and len(link.test.strings) == 1:
            (name,) = link.test.strings
            if name in self._derived:
                return self.follow(name, item).items()
        return self._structure.related(link, item, self.events)


def _merged(one: Bindings, other: Bindings) -> Bindings:
    return tuple(sorted({*one, *other})) if one and other else one or other


def summed(
    structures: Sequence[tuple[float, S]],
    find: Callable[[S, Matcher], Mapping[T, Event]],
    derived: Mapping[str, Sequence[Node]] | None = None,
) -> tuple[dict[T, float], int]:
    """The probability of each event that is found in structures that have these shares.

    Also how many readings were drawn for that: none, if it could be exact.
    """

    def weighed(structure: S, events: Events) -> dict[T, float]:
        found = find(structure, Matcher(structure, events, derived or {}))
        return {key: events.probability(event) for key, event in found.items()}

    totals: dict[T, float] = defaultdict(float)
    samples = 0
    for share, structure in structures:
        try:
            found = weighed(structure, Events(structure.choices))
        except TooLong:
            assert structure.choices
            found, samples = weighed(structure, DrawnEvents(structure.choices)), DrawnEvents.samples
        for key, probability in found.items():
            totals[key] = min(totals[key] + share * probability, 1.0)
    return totals, samples
