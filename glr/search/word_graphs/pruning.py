"""Tag pruning and weight pushing, so that a beam can compare arcs that span different times."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from glr.core.forest import Floats
from glr.core.grammar import END
from glr.core.lattice import Lattice


def shortfalls(lattice: Lattice, scores: Floats, transitions: Floats) -> Floats:
    """For each arc and tag, how far the HMM's best path through them is below its best of all.

    `scores` has a row for each arc and a column for each tag. All are logs.
    """
    starts, ends = np.array(lattice.starts), np.array(lattice.ends)
    bounds = list(pairwise(np.searchsorted(starts, np.arange(lattice.length + 1)).tolist()))
    # Forward scores are indexed by the next tag, and backward scores by the last one.
    arrived, before = np.full((2, lattice.length + 1, len(transitions)), -math.inf)
    arrived[0, END] = 0
    for node, (low, high) in enumerate(bounds):
        before[node] = (arrived[node][:, None] + transitions).max(axis=0)
        np.maximum.at(arrived, ends[low:high], before[node] + scores[low:high])
    after = arrived  # reuses the array, which may be large
    after[-1] = transitions[:, END]
    for node, (low, high) in reversed(list(enumerate(bounds))):
        onward = (scores[low:high] + after[ends[low:high]]).max(axis=0)
        after[node] = (transitions + onward).max(axis=1)
    through: Floats = before[starts]
    through += scores
    through += after[ends]
    return np.subtract(through.max(), through, out=through)


def within_limit(kept: NDArray[np.bool_], behind: Floats, limit: int) -> NDArray[np.bool_]:
    """If too many pairs of an arc and a tag are kept, only each arc's best few tags."""
    counts = kept.sum(axis=1)
    if counts.sum() <= limit:
        return kept
    each = max(n for n in range(1, counts.max() + 1) if n == 1 or counts.clip(0, n).sum() <= limit)
    is_best = np.zeros_like(kept)
    np.put_along_axis(is_best, behind.argsort(axis=1, kind="stable")[:, :each], True, axis=1)
    return kept & is_best


def on_whole_paths(lattice: Lattice, arcs: list[int]) -> list[bool]:
    """Which of some arcs, in order, lie on a complete path made of them."""
    reached, leading = {0}, {lattice.length}
    for arc in arcs:
        if lattice.starts[arc] in reached:
            reached.add(lattice.ends[arc])
    for arc in reversed(arcs):
        if lattice.ends[arc] in leading:
            leading.add(lattice.starts[arc])
    return [lattice.starts[arc] in reached and lattice.ends[arc] in leading for arc in arcs]


def pushed(lattice: Lattice, weights: Floats, estimates: Floats) -> list[float]:
    """Weights that look ahead to the last node, and change every path's total by the same amount.

    The driver compares the arcs that leave a node, so it would otherwise favour short words.
    `estimates` is about what the parser will add for each arc.
    """
    rest = [-math.inf] * lattice.length + [0.0]
    rows = zip(lattice.starts, lattice.ends, (weights + estimates).tolist(), strict=True)
    for start, end, weight in reversed(list(rows)):
        rest[start] = max(rest[start], weight + rest[end])
    rows = zip(lattice.starts, lattice.ends, weights.tolist(), strict=True)
    return [weight + rest[end] - rest[start] for start, end, weight in rows]
