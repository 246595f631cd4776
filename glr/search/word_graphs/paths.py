"""The paths in a word graph's forest, and one forest from the forests of several paths."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from glr import _native
from glr.core.categories import Categories
from glr.core.derivations import tree_forest
from glr.core.forest import NONE, VITERBI, Forest, Ints, Parse, Ranking
from glr.core.lattice import Lattice
from glr.core.single_tree import with_total
from glr.core.status import Status

MOST_PATHS = 50
"""How many of a graph's paths are weighed one by one."""


class Path(NamedTuple):
    """A path, with the log weight that its trees are to share."""

    arcs: Sequence[int]
    weight: float
    forest: Forest


@dataclass(frozen=True, eq=False)
class _BestPathFirst(Ranking):
    """Ranks the best path's best tree first. Viterbi would favour a path with few trees."""

    leader: Ints

    def best(self, forest: Forest) -> Parse:
        return Parse(forest, self.leader)

    def trees(self, forest: Forest) -> Iterator[Parse]:
        yield (best := self.best(forest))
        text = str(best)
        yield from (parse for parse in VITERBI.trees(forest) if str(parse) != text)

    def reweighted(self) -> Ranking:
        return VITERBI


def joined(graph: Lattice, paths: Sequence[Path], status: Status) -> Forest:
    """The paths' forests under one root. The best path comes first."""
    forests = [with_total(tree_forest(path.forest), path.weight) for path in paths]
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
        # The extra last entry maps NONE to itself.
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
    featured = [forest.categories for forest in forests if forest.categories]
    categories = Categories.joined(featured) if featured else None
    return Forest(*parts, categories, ranking=_BestPathFirst(leader))


def distinct_paths(forest: Forest, labels: Sequence[Hashable]) -> Iterator[Parse]:
    """The best derivation for each sequence of labels, of which each arc has one; best first."""
    numbers: dict[Hashable, int] = {}
    by_arc = np.array([numbers.setdefault(label, len(numbers)) for label in labels])
    leaves = forest.edges["head"][forest.leaf_edges()]
    shown = np.full(len(forest.nodes), NONE, np.int32)
    shown[leaves] = by_arc[forest.nodes["arc"][leaves]]
    ranking = _native.KBest(forest.edges, forest.ranking_weights, shown)
    return (Parse(forest, derivation) for derivation in iter(ranking.next, None))


def most_probable_sentences(forest: Forest, k: int) -> list[Parse]:
    """The best tree of each of the `k` word sequences whose trees weigh most (Sima'an 5.4.6).

    That is NP-hard, so only the paths with the best derivations are summed.
    """
    lattice = forest.lattice
    places = list(zip(lattice.starts, lattice.ends, lattice.words, strict=True))
    sums: dict[tuple[str, ...], tuple[float, Parse]] = {}
    for parse in islice(distinct_paths(forest, places), max(k, MOST_PATHS)):
        path = [places[arc] for arc in parse.arcs()]
        weight = confined(forest, list(map(set(path).__contains__, places))).log_total
        before, best = sums.get(words := tuple(x for _, _, x in path), (-math.inf, parse))
        sums[words] = float(np.logaddexp(before, weight)), best
    return [parse for _, parse in sorted(sums.values(), key=lambda pair: -pair[0])[:k]]


def confined(forest: Forest, is_allowed: Sequence[bool]) -> Forest:
    """The forest with weight only on the derivations whose arcs are all allowed."""
    leaves = forest.leaf_edges()
    arcs = forest.nodes["arc"][forest.edges["head"][leaves]]
    weights = forest.ranking_weights.copy()
    weights[leaves[~np.asarray(is_allowed)[arcs]]] = -math.inf
    return forest.reweighted(weights)
