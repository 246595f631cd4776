"""Sequential covering: where to cut the trees (Sima'an 1999, figure 4.2; 1997, figure 2)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from glr.core.forest import NONE, Floats
from glr.errors import GlrError
from glr.training.specialisation.forms import Forms, Reduced
from glr.training.specialisation.measures import Entropy, ReductionFactor
from glr.training.specialisation.nodes import Flags, Longs, Nodes

MEASURES = ("grf", "entropy")
LEARNERS = ("thesis", "pilot")

Measure = Callable[[Forms, Reduced, float], Floats]

_THRESHOLD_STEP = 0.05


@dataclass(frozen=True)
class Criterion:
    """Which sub-sentential forms (SSFs) to learn."""

    measure: str = MEASURES[0]
    threshold: float = 0.6
    """The least share of an SSF's occurrences in which it is a constituent."""
    min_frequency: int = 10
    """The least number of times that it is one."""
    max_length: int = 8
    context: bool = False
    """Under `grf`, whether it is enough to pass these tests beside one particular symbol."""
    learner: str = LEARNERS[0]
    """Whether an SSF must beat its competitors in the whole treebank, or only in one tree."""
    classes: bool = False
    """Under `grf`, whether SSFs are one if they differ only in how often a sister is repeated."""

    def __post_init__(self) -> None:
        if self.measure not in MEASURES:
            raise GlrError(f"there is no measure {self.measure!r}: try {', '.join(MEASURES)}")
        if self.learner not in LEARNERS:
            raise GlrError(f"there is no learner {self.learner!r}: try {', '.join(LEARNERS)}")
        if self.classes and self.measure != MEASURES[0]:
            raise GlrError("equivalence classes are for the measure grf")
        if not (0 < self.threshold <= 1 and self.min_frequency > 0 and self.max_length > 1):
            raise GlrError("the threshold must be in (0, 1], the frequency 1 up, the length 2 up")


class Marks(NamedTuple):
    """For each node. One that is neither is a tag, or was left over, and is a cut node too."""

    learned: Flags
    """Whether it is the root of a learned partial tree."""
    inner: Flags
    """Whether it is inside one."""


def markings(nodes: Nodes, criterion: Criterion) -> Iterator[tuple[Criterion, Marks]]:
    """Reduce the trees from their leaves up, and lower the threshold when no SSF passes it.

    Gives the marks at each threshold, from 1 down to the criterion's.
    """
    least = criterion.min_frequency
    measure: Measure = (
        Entropy(nodes, least)
        if criterion.measure == "entropy"
        else ReductionFactor(least, criterion.context)
    )
    marks = Marks(*np.zeros((2, len(nodes.rules)), bool))
    trees = Reduced.whole(nodes)
    for threshold in _thresholds(criterion.threshold):
        while True:
            measures = np.zeros(len(nodes.rules))
            ssfs = np.zeros(len(nodes.rules), np.int64)
            seen = trees.without_repeats() if criterion.classes else trees
            for forms in seen.forms(criterion.max_length, least):
                if len(forms.nodes):
                    measures[forms.nodes] = measure(forms, seen, threshold)
                    ssfs[forms.nodes] = ssfs.max() + 1 + forms.numbers[forms.occurrences]
            if not measures.any():
                break
            if criterion.learner == "pilot":
                winners = _best_of_competitors(nodes, measures)
            else:
                winners = _highest_viable(nodes, measures, ssfs)
            trees, inner = trees.reducing(winners)
            marks.learned[winners] = marks.inner[inner] = True
        yield replace(criterion, threshold=threshold), Marks(*np.array(marks))


def _thresholds(last: float) -> Iterator[float]:
    threshold = 1.0
    while threshold > last:
        yield threshold
        threshold = round(threshold - _THRESHOLD_STEP, 2)
    yield last


def _highest_viable(nodes: Nodes, measures: Floats, ssfs: Longs) -> Flags:
    """An SSF is viable if no SSF inside it, in any tree, is worth more."""
    rivals = np.zeros(ssfs.max() + 1)
    for below, above in _ancestors(nodes, measures > 0):
        np.maximum.at(rivals, ssfs[above], measures[below])
    is_viable = (measures > 0) & (measures >= rivals[ssfs])
    winners = is_viable.copy()
    for below, above in _ancestors(nodes, is_viable):
        winners[below[is_viable[above]]] = False
    return winners


def _ancestors(nodes: Nodes, chosen: Flags) -> Iterator[tuple[Longs, Longs]]:
    """Some nodes with their mothers, then with their grandmothers, and so on."""
    below = np.flatnonzero(chosen)
    above = nodes.mothers[below]
    while len(below := below[above != NONE]):
        above = above[above != NONE]
        yield below, above
        above = nodes.mothers[above]


def _best_of_competitors(nodes: Nodes, measures: Floats) -> Flags:
    """The nodes that no ancestor or descendant beats. In a tie the higher one wins."""
    winners = measures > 0
    for below, above in _ancestors(nodes, measures > 0):
        is_beaten = measures[above] >= measures[below]
        winners[below[is_beaten]] = winners[above[~is_beaten]] = False
    return winners


def incomplete(nodes: Nodes, marks: Marks) -> Flags:
    """The inner nodes whose tags are elsewhere all the tags under a learned partial tree's root.

    The specialised grammar makes a constituent of those tags, so it must know this structure too.
    """
    tags, size = nodes.tags.tobytes(), nodes.tags.itemsize

    def yields(chosen: Flags) -> list[bytes]:
        starts, ends = (size * nodes.starts[chosen]).tolist(), (size * nodes.ends[chosen]).tolist()
        return [tags[start:end] for start, end in zip(starts, ends, strict=True)]

    recognised, unmarked = set(yields(marks.learned)), marks.inner & nodes.is_constituent
    found = np.zeros(len(unmarked), bool)
    found[unmarked] = [frontier in recognised for frontier in yields(unmarked)]
    return found
