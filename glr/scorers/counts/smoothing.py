"""Estimates of P(outcome | state, condition) from counts.

All three smoothings add some mass to each history and hand it to the level below: none for the
maximum-likelihood estimate, one for each legal outcome for add-one, and some for each outcome seen
for Witten-Bell. Below the last level, the legal outcomes are equally likely.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from glr import _native
from glr.core.forest import Floats
from glr.grammar.table import Table
from glr.scorers.counts.action_counts import Longs

# Chosen on CRAFT's dev set.
_BACKOFF_DEPTHS = (2, 1)
_WITTEN_BELL_SCALE = 4.0


class Observations(NamedTuple):
    """Counted events, as columns."""

    states: Longs
    conditions: Longs
    outcomes: Longs
    counts: Floats
    choices: ArrayLike
    """For each event, how many outcomes were legal."""


def state_contexts(table: Table, smoothing: str) -> list[Longs]:
    """For each level, which states share their counts: none, and then those whose stacks end alike.

    A state knows as many of the stack's top symbols as its longest kernel item has before the dot.
    """
    contexts = [np.arange(table.states)]
    if smoothing != "backoff":
        return contexts
    rules = table.grammar.rules
    offsets, dots = table.arrays["kernels_offsets"], table.arrays["kernels_values"]
    owners = np.repeat(np.arange(table.states), np.diff(offsets))
    longest = np.lexsort((dots, owners))[offsets[1:] - 1]
    items = zip(table.arrays["kernels_keys"][longest].tolist(), dots[longest].tolist(), strict=True)
    tops = [rules[rule].rhs[:dot] for rule, dot in items]
    for depth in _BACKOFF_DEPTHS:
        ids: dict[tuple[int, ...], int] = {}
        contexts.append(np.array([ids.setdefault(top[-depth:], len(ids)) for top in tops]))
    return contexts


def estimate(
    seen: Observations, contexts: Sequence[Longs], smoothing: str, conditions: int, outcomes: int
) -> _native.Interpolation:
    """Interpolate over `contexts`. `conditions` and `outcomes` bound those columns' values."""
    levels = []
    for context in contexts:
        keys = context[seen.states] * conditions + seen.conditions
        histories, first, history = np.unique(keys, return_index=True, return_inverse=True)
        events, event = np.unique(history * outcomes + seen.outcomes, return_inverse=True)
        owner = events // outcomes
        counts = np.bincount(event, seen.counts)
        mass: Floats | float = 0.0
        if smoothing == "add-one":
            mass = np.asarray(seen.choices)[first]
        elif smoothing == "backoff":
            # In Witten-Bell's count of distinct outcomes, one seen 0.3 times counts as 0.3.
            kinds = np.bincount(owner, np.minimum(counts, 1))
            mass = _WITTEN_BELL_SCALE * np.maximum(kinds, 1.0)
        totals = np.bincount(history, seen.counts) + mass
        shares = counts / totals[owner]
        levels.append((context, histories, mass / totals, events, shares))
    return _native.Interpolation(levels, len(contexts[0]), conditions, outcomes)
