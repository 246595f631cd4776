"""Adding up weighted counts of LR actions."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from glr.core.forest import Floats, Forest
from glr.core.hypergraph import has_one_derivation
from glr.grammar.model import Parameters
from glr.scorers.counts.action_counts import ActionCounts, Longs

_MOST_LOOSE_ROWS = 500_000


class Tally:
    """A running sum. Its memory grows with the distinct actions, not with the corpus."""

    def __init__(self) -> None:
        self._events: list[Longs] = [np.zeros((4, 0), np.int64)]
        self._counts: list[Floats] = [np.zeros(0)]
        self._unmerged_rows = 0

    def add_forest(self, forest: Forest, uses: Floats | None = None) -> None:
        """Count each action as often as `uses` says that its edge is used, or else once."""
        taken = forest.actions()
        counts = np.ones(len(taken.edges)) if uses is None else uses[taken.edges]
        self._add(np.stack(taken[1:]).astype(np.int64), counts)

    def add_counts(self, counts: ActionCounts, weight: float = 1.0) -> None:
        """Merge other counts in, each multiplied by `weight`."""
        self._add(np.stack(counts[:4]), weight * counts.counts)

    def total(self) -> ActionCounts:
        """The sum so far, in order of state."""
        events, counts = np.concatenate(self._events, axis=1), np.concatenate(self._counts)
        if len(counts):
            order = np.lexsort(events[::-1])
            events = events[:, order]
            first = np.flatnonzero(np.r_[True, (events[:, 1:] != events[:, :-1]).any(axis=0)])
            events, counts = events[:, first], np.add.reduceat(counts[order], first)
        self._events, self._counts, self._unmerged_rows = [events], [counts], 0
        return ActionCounts._make([*events, counts])

    def _add(self, events: Longs, counts: Floats) -> None:
        seen = counts > 0
        self._events.append(events[:, seen])
        self._counts.append(counts[seen])
        self._unmerged_rows += len(self._counts[-1])
        if self._unmerged_rows > _MOST_LOOSE_ROWS:
            self.total()


def expected_counts(targets: Iterable[Forest]) -> ActionCounts:
    """How often each action is expected to be taken, in one derivation drawn from each target."""
    tally = Tally()
    for target in targets:
        tally.add_forest(target, None if has_one_derivation(target) else target.posteriors())
    return tally.total()


def no_counts() -> ActionCounts:
    """The counts of an untrained model."""
    return Tally().total()


def merged(old: ActionCounts, new: ActionCounts, weight: float = 1.0) -> ActionCounts:
    """Count merging: `old` plus `weight` times `new`."""
    tally = Tally()
    tally.add_counts(old)
    tally.add_counts(new, weight)
    return tally.total()


def stored(counts: ActionCounts) -> Parameters:
    """Counts as a model holds them."""
    return {"events": np.stack(counts[:4], axis=1).astype(np.int32), "counts": counts.counts}
