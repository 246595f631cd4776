"""Grammatical relations between the words of a sentence."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from glr._util.notebook import Drawn
from glr.errors import GlrError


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


def checked_relations(given: Iterable[Relation]) -> list[Relation]:
    """A user's relations, or an error that says what to pass."""
    found: list[object] = list(given) if isinstance(given, Iterable) else [given]
    for each in found:
        if not (isinstance(each, tuple | list) and len(each) == len(Relation._fields)):
            raise GlrError(f"pass a list such as parser.relations gives, not {repr(each)[:60]}")
    return [Relation(*each) for each in found]  # type: ignore[misc]
