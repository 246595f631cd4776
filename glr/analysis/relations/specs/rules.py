"""The rules of a relation spec, with names turned into numbers."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from glr.analysis.relations.specs.patterns import Category, Pattern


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


WORD = 1
"""The class of every word. So a daughter with no classes is empty."""


class WordClasses:
    """A class holds the words that are both among its `words` and under one of its `tags`."""

    def __init__(self) -> None:
        self.bits: dict[str, int] = {}
        self._by_word: dict[str, int] = {}
        self._by_tag: dict[str | None, int] = {}
        self._any_word = self._any_tag = WORD

    def add(self, name: str, words: Collection[str], tags: Collection[str]) -> None:
        """An empty list sets no condition."""
        bit = self.bits[name] = WORD << len(self.bits) + 1
        for word in map(str.lower, words):
            self._by_word[word] = self._by_word.get(word, 0) | bit
        for tag in tags:
            self._by_tag[tag] = self._by_tag.get(tag, 0) | bit
        self._any_word |= 0 if words else bit
        self._any_tag |= 0 if tags else bit

    def of(self, word: str, tag: str | None) -> int:
        by_word = self._any_word | self._by_word.get(word.lower(), 0)
        return by_word & (self._any_tag | self._by_tag.get(tag, 0))
