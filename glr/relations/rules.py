"""The rules of a relation spec, with names turned into numbers."""

from __future__ import annotations

from typing import NamedTuple

from glr.relations.patterns import Category, Pattern


class Register(NamedTuple):
    family: int
    """No word is in two of a phrase's registers that are of one family."""
    holders: Category
    """The phrases that have it."""


class Slot(NamedTuple):
    """A `Pick` from the daughter in some place of a pattern."""

    place: int | None
    """None for the head daughter, wherever it stands."""
    register: int
    need: int
    ban: int


class Template(NamedTuple):
    """Watson's unfilled GR."""

    label: int
    head: Slot
    dependent: Slot | None
    marker: int | None


class HeadRule(NamedTuple):
    mother: Category
    pattern: Pattern
    places: tuple[int, ...]
    which: str


class Rule(NamedTuple):
    mother: Category
    pattern: Pattern
    headed_by: int | None
    """The number of a category."""
    focus: int
    """The rule applies once for each daughter that fills this place."""
    which: str
    takes: tuple[int, ...]
    """The places of its dependents. If there are any, the focus must not be taken already."""
    beside_head: bool
    """Whether the focus must be another daughter than the head."""
    templates: tuple[Template, ...]
    carries: tuple[tuple[int, Slot], ...]
    stops: tuple[int, ...]
