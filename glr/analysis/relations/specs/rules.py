"""The patterns and rules of a relation spec, with names turned into numbers.

A set of daughters is the bits of an integer.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from glr.analysis.relations.specs.programs import Daughter

ALL = -1


class Category(NamedTuple):
    """A test of a label, and of the classes of the first word under it."""

    labels: frozenset[str]
    negated: bool = False
    need: int = 0
    ban: int = 0

    def has_label(self, label: str) -> bool:
        return (label in self.labels) != self.negated

    def accepts(self, daughter: Daughter) -> bool:
        return self.has_label(daughter.label) and fits(daughter.classes, self.need, self.ban)


ANY = Category(frozenset(), negated=True)


class Pattern(NamedTuple):
    """A row of places, each for one daughter, with gaps that any daughters may fill."""

    places: tuple[int, ...]
    """The number of each place's category."""
    is_head: tuple[bool, ...]
    gaps: tuple[bool, ...]
    """Whether there is one before each place, and after the last."""

    def match(self, members: Mapping[int, int], size: int, heads: int = ALL) -> list[int] | None:
        """The daughters that fill each place in some match, given those of each category.

        One sweep each way does it, however many matches there are.
        """
        found = []
        allowed = ALL if self.gaps[0] else 1
        for place, category in enumerate(self.places):
            fillers = members.get(category, 0) & allowed & (heads if self.is_head[place] else ALL)
            if not fillers:
                return None
            found.append(fillers)
            allowed = (-(fillers & -fillers) if self.gaps[place + 1] else fillers) << 1
        allowed = ALL if self.gaps[-1] else 1 << size - 1
        for place in reversed(range(len(found))):
            fillers = found[place] = found[place] & allowed
            if not fillers:
                return None
            allowed = (1 << highest(fillers)) - 1 if self.gaps[place] else fillers >> 1
        return found


def match_around(fillers: Sequence[int], place: int, daughter: int) -> list[int]:
    """The match that has `daughter` in `place`, and the others as near to it as they can be."""
    found = [daughter] * len(fillers)
    for left in reversed(range(place)):
        found[left] = highest(fillers[left] & (1 << found[left + 1]) - 1)
    for right in range(place + 1, len(fillers)):
        found[right] = lowest(fillers[right] & -2 << found[right - 1])
    return found


def choose(daughters: int, which: str) -> int:
    """The `first`, the `last` or `every` one of a set that is not empty."""
    if which == "every":
        return daughters
    return 1 << (lowest(daughters) if which == "first" else highest(daughters))


def fits(classes: int, need: int, ban: int) -> bool:
    return classes & need == need and not classes & ban


def lowest(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


def highest(bits: int) -> int:
    return bits.bit_length() - 1


def each(bits: int) -> Iterator[int]:
    """The members of a set, from the left.

    >>> list(each(0b1101))
    [0, 2, 3]
    """
    while bits:
        yield lowest(bits)
        bits &= bits - 1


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
        self.following = 0
        """The classes that a daughter has from the word after it, not from its first."""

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
