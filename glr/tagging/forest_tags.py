"""The parser as a tagger: tags read back from a forest (Watson 3.3.3 to 3.3.5)."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

import numpy as np

from glr.core.forest import Floats, Forest
from glr.core.lattice import Lattice
from glr.errors import GlrError

WeightedTags = list[dict[str, float]]
"""For each word, its tags with their weights, best first. A word with no tag has none."""


def lattice_tags(lattice: Lattice) -> WeightedTags:
    """The tags that the parser was given, with their probabilities."""
    return _by_word(lattice, map(math.exp, lattice.weights))


def top_parse_tags(forest: Forest) -> WeightedTags:
    """The tags of the most probable derivation."""
    if not forest.status.full:
        return lattice_tags(forest.lattice)
    return [{} if tag is None else {tag: 1.0} for _, tag in forest.best().tree.tagged()]


def counted_tags(forest: Forest) -> WeightedTags:
    """Each tag's share of the derivations."""
    return weighted_tags(forest.reweighted(np.zeros(len(forest.edges))))


def weighted_tags(forest: Forest) -> WeightedTags:
    """Each tag's share of the derivations' probability."""
    if not forest.status.full:
        return lattice_tags(forest.lattice)
    shares = arc_posteriors(forest, forest.posteriors())
    return _by_word(forest.lattice, np.minimum(shares, 1.0).tolist())


def arc_posteriors(forest: Forest, posteriors: Floats) -> Floats:
    """From the posteriors of a forest's edges to those of its lattice's arcs."""
    leaves = forest.leaf_edges()
    arcs = forest.nodes["arc"][forest.edges["head"][leaves]]
    return np.bincount(arcs, posteriors[leaves], len(forest.lattice.words)).astype(float)


def _by_word(lattice: Lattice, weights: Iterable[float]) -> WeightedTags:
    """Group weights, one for each arc, by word and tag."""
    found: WeightedTags = [{} for _ in range(lattice.length)]
    for start, end, tag, weight in zip(
        lattice.starts, lattice.ends, lattice.tags, weights, strict=True
    ):
        if end != start + 1:
            raise GlrError("the paths of this lattice differ in length, so it has no tag sequence")
        if tag is not None and weight > 0:
            found[start][tag] = found[start].get(tag, 0.0) + weight
    return [dict(sorted(tags.items(), key=lambda item: -item[1])) for tags in found]


READINGS: dict[str, Callable[[Forest], WeightedTags]] = {
    "parse": top_parse_tags,
    "count": counted_tags,
    "weight": weighted_tags,
}
