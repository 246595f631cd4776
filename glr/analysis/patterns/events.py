"""Events: sets of a sentence's readings, made from its choices by *and*, *or* and *not*.

A choice is an arc, a tag or a constituent, and a set of choices is the bits of a number. One inside
pass gives the probability that a reading makes none of a set. Any other event is a signed sum of
such terms, by inclusion and exclusion. Where the sum grows too long, drawn readings stand in.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import reduce
from typing import Any

from glr import _native

Event = Any
"""Each kind of `Events` has its own."""

SAMPLES = 4000

_Sum = dict[int, int]
"""For each set of choices, how many times the probability of making none of them counts."""

_ALL: tuple[_Sum, _Sum] = {0: 1}, {}
_NONE: tuple[_Sum, _Sum] = {}, {0: 1}
_MOST_PRODUCTS = 2000
_ROUNDING = 1e-12


class TooLong(Exception):
    """An exact probability would take too many terms."""


def bits_of(number: int) -> Iterator[int]:
    """The places of the bits that are set.

    >>> list(bits_of(0b1010))
    [1, 3]
    """
    while number:
        lowest = number & -number
        yield lowest.bit_length() - 1
        number ^= lowest


class Events:
    """Exact events. Each is a pair of sums: for itself, and for its opposite.

    Without `choices` there is one reading, and only `always` and `never` may be used.
    """

    always: Event = _ALL
    never: Event = _NONE
    samples = 0

    def __init__(self, choices: _native.Choices | None = None) -> None:
        self._choices, self._known = choices, {0: 1.0}

    def absent(self, choices: int) -> Event:
        """That none of these choices is made."""
        return ({choices: 1}, {0: 1, choices: -1}) if choices else _ALL

    def among(self, choices: int, rivals: int) -> Event:
        """That one of these is made, if every reading makes exactly one of `rivals`."""
        if not choices or choices == rivals:
            return _ALL if choices else _NONE
        return {rivals & ~choices: 1}, {choices: 1}

    def opposite(self, event: Event) -> Event:
        """That it does not hold."""
        return _NONE if event is _ALL else _ALL if event is _NONE else event[::-1]

    def both(self, one: Event, other: Event) -> Event:
        """That both hold."""
        if one is _ALL or other is _NONE:
            return other
        if other is _ALL or one is _NONE:
            return one
        if len(one[0]) * len(other[0]) > _MOST_PRODUCTS:
            raise TooLong
        pairs = ((a | b, m * n) for a, m in one[0].items() for b, n in other[0].items())
        return self._event(pairs)

    def either(self, one: Event, other: Event) -> Event:
        """That at least one holds."""
        return self.opposite(self.both(self.opposite(one), self.opposite(other)))

    def any_of(self, events: Iterable[Event]) -> Event:
        """That at least one of any number holds."""
        return reduce(self.either, events, self.never)

    def one_of(self, events: list[Event]) -> Event:
        """The same as `any_of`, and shorter, for events of which no reading has two."""
        if len(events) == 1 or any(event is _ALL for event in events):
            return self.any_of(events)
        return self._event(term for event in events for term in event[0].items())

    def _event(self, terms: Iterable[tuple[int, int]]) -> Event:
        total: _Sum = {}
        for choices, times in terms:
            total[choices] = total.get(choices, 0) + times
        total = {choices: times for choices, times in total.items() if times}
        if not total:
            return _NONE
        rest = {choices: -times for choices, times in total.items()}
        if times := rest.pop(0, 0) + 1:
            rest[0] = times
        return (total, rest) if rest else _ALL

    def probability(self, event: Event) -> float:
        """The summed probability of its readings."""
        if event is _ALL or event is _NONE:
            return float(event is _ALL)
        is_opposite = len(event[1]) < len(event[0])
        total = math.fsum(times * self._without(x) for x, times in event[is_opposite].items())
        total = 1 - total if is_opposite else total
        return 0.0 if total < _ROUNDING else 1.0 if total > 1 - _ROUNDING else total

    def _without(self, choices: int) -> float:
        if choices not in self._known:
            assert self._choices
            bits = choices.to_bytes(choices.bit_length() // 8 + 1, "little")
            self._known[choices] = self._choices.without(bits)
        return self._known[choices]


class DrawnEvents(Events):
    """Each event is a bit for each of some readings that were drawn, the same ones every time."""

    always, never, samples = (1 << SAMPLES) - 1, 0, SAMPLES

    def __init__(self, choices: _native.Choices) -> None:
        rows = choices.sample(SAMPLES // 8, 0).reshape(-1, SAMPLES // 8)
        self._made = [int.from_bytes(row.tobytes(), "little") for row in rows]

    def absent(self, choices: int) -> Event:
        return self.opposite(self.among(choices, 0))

    def among(self, choices: int, rivals: int) -> Event:
        return self.any_of(self._made[choice] for choice in bits_of(choices))

    def opposite(self, event: Event) -> Event:
        return event ^ self.always

    def both(self, one: Event, other: Event) -> Event:
        return one & other

    def either(self, one: Event, other: Event) -> Event:
        return one | other

    def one_of(self, events: list[Event]) -> Event:
        return self.any_of(events)

    def probability(self, event: Event) -> float:
        return event.bit_count() / SAMPLES


def standard_error(probability: float, samples: int) -> float | None:
    """Of an estimate from so many drawn readings, and never 0; None if there were none."""
    smoothed = (probability * samples + 1) / (samples + 2)
    return math.sqrt(smoothed * (1 - smoothed) / samples) if samples else None
