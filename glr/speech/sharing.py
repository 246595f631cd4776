"""One forest from the forests of several paths, each parsed as a sentence."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from glr.forest.derivations import DerivationForest
from glr.forest.features import FeatureForest
from glr.forest.forest import NONE, Forest, Ints, Parse, Status
from glr.forest.single import with_total
from glr.lattice.word_graph import WordGraph


class Path(NamedTuple):
    """A path, with the log weight that its trees are to share."""

    arcs: Sequence[int]
    weight: float
    forest: Forest


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _LedForest(Forest):
    """The first path's best tree leads, so that having few trees wins no path first place."""

    leader: Ints

    def best(self) -> Parse:
        return Parse(self, self.leader)

    def __iter__(self) -> Iterator[Parse]:
        yield (best := self.best())
        text = str(best)
        yield from (parse for parse in Forest.__iter__(self) if str(parse) != text)

    def reweighted(self, weights: ArrayLike) -> Forest:
        parts = self.grammar, self.lattice, self.nodes, self.edges, self.weights, self.status
        return Forest(*parts).reweighted(weights)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _LedFeatureForest(_LedForest, FeatureForest):
    """The same for a unification grammar."""


def joined(graph: WordGraph, paths: Sequence[Path], status: Status) -> Forest:
    """The paths' forests under one root. The best path comes first."""
    forests = [with_total(_of_trees(path.forest), path.weight) for path in paths]
    tagged = [
        [(path.arcs[i], tag) for i, tag in zip(x.lattice.starts, x.lattice.tags, strict=True)]
        for path, x in zip(paths, forests, strict=True)
    ]
    pairs = sorted({pair for own in tagged for pair in own}, key=lambda p: (p[0], p[1] or ""))
    lattice = graph.taking([arc for arc, _ in pairs], [tag for _, tag in pairs])
    number = {pair: i for i, pair in enumerate(pairs)}
    root = sum(len(forest.nodes) - 1 for forest in forests)
    all_nodes, all_edges, offset = [], [], 0
    for forest, own in zip(forests, tagged, strict=True):
        # The last entry is where NONE leads.
        arcs = np.array([*(number[pair] for pair in own), NONE])
        places = np.zeros(forest.lattice.length + 1, int)
        places[list(forest.lattice.ends)] = [lattice.ends[arc] for arc in arcs[:-1]]
        nodes, edges = forest.nodes.copy(), forest.edges.copy()
        for name, images in ("start", places), ("end", places), ("arc", arcs), ("lookahead", arcs):
            nodes[name] = images[nodes[name]]
        moved = np.r_[offset : offset + len(nodes) - 1, root, NONE]
        for name in "head", "left", "right":
            edges[name] = moved[edges[name]]
        all_nodes.append(nodes)
        all_edges.append(edges)
        offset += len(nodes) - 1
    edges = np.concatenate(all_edges)
    order = np.argsort(edges["head"], kind="stable")
    nodes = np.concatenate([*(own[:-1] for own in all_nodes), all_nodes[0][-1:]])
    weights = np.concatenate([forest.weights for forest in forests])[order]
    leader = np.argsort(order)[forests[0].best().derivation].astype(np.int32)
    parts = forests[0].grammar, lattice, nodes, edges[order], weights, status
    featured = [forest for forest in forests if isinstance(forest, FeatureForest)]
    if not featured:
        return _LedForest(*parts, leader=leader)
    categories, tokens, offsets = _joined_features(featured)
    return _LedFeatureForest(
        *parts, leader=leader, categories=categories, tokens=tokens, offsets=offsets
    )


def _of_trees(forest: Forest) -> Forest:
    return forest.summary if isinstance(forest, DerivationForest) else forest


def _joined_features(forests: Sequence[FeatureForest]) -> tuple[Ints, Ints, Ints]:
    categories, offsets, terms, tokens = [], [forests[0].offsets[:1]], 0, 0
    for forest in forests:
        own = forest.categories[:-1]
        categories.append(np.where(own == NONE, own, own + terms))
        offsets.append(forest.offsets[1:] + tokens)
        terms += len(forest.offsets) - 1
        tokens += len(forest.tokens)
    return (
        np.concatenate([*categories, forests[0].categories[-1:]]),
        np.concatenate([forest.tokens for forest in forests]),
        np.concatenate(offsets),
    )
