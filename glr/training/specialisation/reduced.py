"""The treebank of partial trees that is left after some iterations of the learner."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from glr.core.forest import NONE, Floats
from glr.core.grammar import SHIFT
from glr.training.specialisation.forms import Forms, frequencies, frequent_forms, renumbered
from glr.training.specialisation.nodes import CONTEXT, Flags, Longs, Nodes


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
        """The frequent SSFs of each length, with the constituents over them."""
        kept = self.nodes.is_constituent[self.left]
        spans = self.starts[kept], self.ends[kept]
        return frequent_forms(self.frontier, self.left[kept], *spans, longest, least)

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


class ReductionFactor:
    """An SSF is worth the number of symbols by which reducing it shortens the treebank."""

    def __init__(self, min_frequency: int, backs_off: bool) -> None:
        self._least, self._backs_off = min_frequency, backs_off

    def __call__(self, forms: Forms, trees: Reduced, threshold: float) -> Floats:
        """The measure at each of the forms' nodes; 0 where its SSF is not viable."""
        often, in_all = frequencies(forms, forms.numbers)
        viable = (often >= self._least) & (often / in_all >= threshold)
        frontier, after = trees.frontier, range(forms.length, forms.length + CONTEXT)
        # Three of the context's four fields are wild cards.
        for offset in (*range(-CONTEXT, 0), *after) if self._backs_off else ():
            keys = forms.numbers * (frontier.max() + 1) + frontier[forms.places + offset]
            often, in_all = frequencies(forms, renumbered(keys))
            viable |= (often >= self._least) & (often / in_all >= threshold)
        own = forms.numbers[forms.occurrences]
        return (forms.length - 1.0) * viable * np.bincount(own, viable)[own]
