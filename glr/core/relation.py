"""Grammatical relations between the words of a sentence."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from glr._util.notebook import Drawn


class Relation(NamedTuple):
    """Words are counted from 1, and the head 0 is the root."""

    type: str
    head: int
    dependent: int | None
    """None for a property of the head alone, such as `passive`."""
    weight: float
    """The probability that the sentence's reading has this relation."""
    subtype: str | None = None
    initial: str | None = None
    """The relation before the grammar changed it: `obj` for the subject of a passive."""


class Relations(list[Relation], Drawn):
    """A list that knows its sentence's words, so that a notebook can draw it."""

    def __init__(self, relations: Iterable[Relation] = (), words: Sequence[str] = ()) -> None:
        super().__init__(relations)
        self.words = words
