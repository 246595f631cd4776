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


class Analysis(NamedTuple):
    """A sentence with its relations, as the output formats and the measures take it."""

    tokens: list[str]
    tags: list[str | None]
    relations: list[Relation]
    """In order of dependent, and then heaviest first."""
    line: int = 1
    source: str = ""
    full: bool = True
    pruned: bool = False
    offsets: list[tuple[int, int]] | None = None
    """For raw text, where each word starts and ends, in characters."""
    upos: list[str] | None = None
    """Universal tags, if the scheme has learned them."""
    utterance: str | None = None
    """A word graph's id."""
    path: list[int] | None = None
    """The numbers of the words on a word graph's best path."""
    spans: dict[str, list[tuple[float, float]]] | None = None
    """The `times` or the `nodes` of a word graph's words."""
    constraints_ignored: bool = False
