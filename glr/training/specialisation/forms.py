"""Partly reduced trees, and the sub-sentential forms (SSFs) on their frontiers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from glr.core.forest import NONE
from glr.core.grammar import END, SHIFT
from glr.training.specialisation.nodes import Flags, Longs, Nodes

_MOST_TABLE_RATIO = 16


class Forms(NamedTuple):
    """The occurrences of the frequent SSFs of one length. Equal SSFs have equal numbers."""

    length: int
    places: Longs
    """Where each occurrence starts in the frontier, whether or not it is a constituent there."""
    numbers: Longs
    nodes: Longs
    """The constituents that have one of them as their frontier."""
    occurrences: Longs
    """For each of `nodes`, its index in `places`."""


def _narrowed(forms: Forms, least: int) -> Forms:
    """Drop the sequences that are seldom constituents, before the slow count of contexts."""
    own = forms.numbers[forms.occurrences]
    kept = np.bincount(own, minlength=forms.numbers.max() + 1)[forms.numbers] >= least
    chosen = kept[forms.occurrences]
    occurrences = (np.cumsum(kept) - 1)[forms.occurrences[chosen]]
    return Forms(
        forms.length, forms.places[kept], forms.numbers[kept], forms.nodes[chosen], occurrences
    )


def renumbered(keys: Longs) -> Longs:
    """Each key's rank among the distinct keys."""
    size = int(keys.max()) + 1
    if size > _MOST_TABLE_RATIO * len(keys):
        return np.unique(keys, return_inverse=True)[1]
    # A table of every possible key is several times quicker than sorting.
    ranks = np.zeros(size, np.int32)
    ranks[keys] = 1
    distinct = np.flatnonzero(ranks != 0)
    ranks[distinct] = np.arange(len(distinct))
    return ranks[keys].astype(np.int64)


def frequencies(forms: Forms, numbers: Longs) -> tuple[Longs, Longs]:
    """For each node, how often its number is a constituent's, and how often it occurs at all."""
    own = numbers[forms.occurrences]
    return np.bincount(own)[own], np.bincount(numbers)[own]


@dataclass(frozen=True, eq=False)
class Reduced:
    """Each learned partial tree has become a leaf, labelled as its root was."""

    nodes: Nodes
    frontier: Longs
    """The leaves of all the trees, with end markers between trees."""
    left: Longs
    """The nodes that are still above the frontier."""
    starts: Longs
    ends: Longs
    """For each of `left`, its span in the frontier."""

    @classmethod
    def whole(cls, nodes: Nodes) -> Reduced:
        """Before any learning."""
        left = np.flatnonzero(nodes.rules != SHIFT)
        return cls(nodes, nodes.tags, left, nodes.starts[left], nodes.ends[left])

    def forms(self, longest: int, least: int) -> Iterator[Forms]:
        """For each length from 2, the sequences that are constituents at least `least` times."""
        frontier, is_phrase = self.frontier, self.nodes.is_constituent[self.left]
        nodes, starts = self.left[is_phrase], self.starts[is_phrase]
        places, numbers = np.arange(len(frontier)), np.zeros(len(frontier), np.int64)
        lengths, symbols = self.ends[is_phrase] - starts, int(frontier.max()) + 1
        for length in range(1, longest + 1):
            # Only a frequent sequence without an end marker can be the start of another.
            last = frontier[places + length - 1]
            numbers = renumbered(numbers * symbols + last)
            kept = (np.bincount(numbers)[numbers] >= least) & (last != END)
            places, numbers = places[kept], numbers[kept]
            if not len(places):
                return
            index = np.full(len(frontier), NONE)
            index[places] = np.arange(len(places))
            chosen = np.flatnonzero((lengths == length) & (index[starts] != NONE))
            if length > 1:
                found = Forms(length, places, numbers, nodes[chosen], index[starts[chosen]])
                yield _narrowed(found, least)

    def without_repeats(self) -> Reduced:
        """With each run of equal sisters cut to two, so that such SSFs count as one (6.1.1.C)."""
        is_phrase = self.nodes.is_constituent[self.left]
        repeats = np.r_[False, self.frontier[1:] == self.frontier[:-1]] & (self.frontier != END)
        repeats[self.starts[is_phrase]] = repeats[self.ends[is_phrase]] = False
        stays = ~(repeats & np.r_[False, repeats[:-1]])
        moved = np.cumsum(stays) - stays
        spans = moved[self.starts], moved[self.ends]
        return Reduced(self.nodes, self.frontier[stays], self.left, *spans)

    def reducing(self, marked: Flags) -> tuple[Reduced, Longs]:
        """After the partial trees under these nodes are reduced; and those trees' inner nodes."""
        mothers, is_root = self.nodes.mothers[self.left], marked[self.left]
        gone, below = marked.copy(), np.flatnonzero(mothers != NONE)
        while (sinking := gone[mothers[below]]).any():
            gone[self.left[below[sinking]]] = True
            below = below[~sinking]
        starts, ends, size = self.starts[is_root], self.ends[is_root], len(self.frontier)
        frontier = self.frontier.copy()
        frontier[starts] = self.nodes.symbols[self.left[is_root]]
        steps = np.bincount(starts + 1, minlength=size) - np.bincount(ends, minlength=size)
        stays, kept = np.cumsum(steps) == 0, ~gone[self.left]
        moved = np.cumsum(stays) - stays
        spans = moved[self.starts[kept]], moved[self.ends[kept]]
        after = Reduced(self.nodes, frontier[stays], self.left[kept], *spans)
        return after, self.left[~kept & ~is_root]

    def shapes(self, roots: Longs) -> list[bytes]:
        """The partial trees under some nodes. Over one SSF, equal trees have equal bytes."""
        rules = self.nodes.rules[self.left]
        lasts = np.searchsorted(self.left, roots)
        # In post-order a node's descendants come just before it, and end after its start.
        firsts = np.searchsorted(self.ends, self.starts[lasts], "right")
        rows = np.column_stack([rules, self.ends - self.starts, np.diff(self.ends, append=0)])
        pairs = zip(firsts.tolist(), lasts.tolist(), strict=True)
        return [rows[first : last + 1].ravel()[:-1].tobytes() for first, last in pairs]
