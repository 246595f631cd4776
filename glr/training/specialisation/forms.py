"""Counting the sub-sentential forms (SSFs) on the frontiers of partly reduced trees."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from glr.core.forest import NONE
from glr.core.grammar import END
from glr.training.specialisation.nodes import Longs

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


def frequent_forms(
    frontier: Longs, nodes: Longs, starts: Longs, ends: Longs, longest: int, least: int
) -> Iterator[Forms]:
    """For each length from 2, the sequences that are constituents at least `least` times."""
    places, numbers = np.arange(len(frontier)), np.zeros(len(frontier), np.int64)
    lengths, symbols = ends - starts, int(frontier.max()) + 1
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
            yield _narrowed(
                Forms(length, places, numbers, nodes[chosen], index[starts[chosen]]), least
            )


def _narrowed(forms: Forms, least: int) -> Forms:
    """Most sequences are seldom constituents, and counting their contexts would take longest."""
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
