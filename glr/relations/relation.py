"""Grammatical relations between the words of a sentence."""

from __future__ import annotations

from typing import NamedTuple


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
