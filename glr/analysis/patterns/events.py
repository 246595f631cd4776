"""Events: sets of a sentence's readings. See `native/patterns/events.hpp`."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from typing import Protocol, TypeVar

from numpy.typing import ArrayLike

from glr import _native
from glr.errors import GlrError

T = TypeVar("T")

Event = int
"""Its number among one sentence's `Events`."""
Events = _native.Events

NEVER, ALWAYS = 0, 1
SAMPLES = _native.SAMPLES

_MOST_PRODUCTS = 2000
# An edge that is this much lighter than the lightest choice which counts is not worth its time.
_NEGLIGIBLE = 1 / 1000


def events_of(choices: _native.Choices | None, groups: ArrayLike, floor: float) -> Events:
    """Every reading makes one choice of each group. Without `choices` there is one reading."""
    return Events(choices, groups, floor * _NEGLIGIBLE, _MOST_PRODUCTS)


def opposite(event: Event) -> Event:
    """That it does not hold."""
    return event ^ 1


def any_of(events: Events, some: Iterable[Event]) -> Event:
    """That at least one holds."""
    return reduce(events.either, some, NEVER)


class Eventful(Protocol):
    """Phrases or dependencies."""

    events: Events


S = TypeVar("S", bound=Eventful)


def summed(
    structures: Sequence[tuple[float, S]], find: Callable[[S], Mapping[T, Event]]
) -> tuple[dict[T, float], set[T]]:
    """The probability of each event that is found in structures that have these shares.

    Also those whose probabilities were estimated from drawn readings.
    """
    totals: dict[T, float] = defaultdict(float)
    drawn = set()
    try:
        for share, structure in structures:
            events = structure.events
            for key, event in find(structure).items():
                totals[key] = min(totals[key] + share * events.probability(event), 1.0)
                if events.is_drawn(event):
                    drawn.add(key)
    except ValueError as error:
        raise GlrError(str(error)) from None
    return totals, drawn


def standard_error(probability: float, samples: int) -> float | None:
    """Of an estimate from so many drawn readings, and never 0; None if there were none."""
    smoothed = (probability * samples + 1) / (samples + 2)
    return math.sqrt(smoothed * (1 - smoothed) / samples) if samples else None
