"""Patterns over the daughters of a local tree. A set of daughters is the bits of an integer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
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
