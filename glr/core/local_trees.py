"""A forest as local trees with the labels that users see, and dynamic programs over them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, groupby, pairwise
from typing import NamedTuple, TypeVar

from glr.core.hypergraph import NONE, Hypergraph
from glr.core.tree import ROOT

T = TypeVar("T")

# A hidden node with several mothers is copied into each only if it has at most this many edges
# under it. The bound keeps the local trees linear in the size of the forest.
_MOST_COPIED = 32

_Edge = tuple[int, int, int]
"""A head, and its left and right tails."""


class Node(NamedTuple):
    """A phrase, a word, or with neither label nor word, a packed run of daughters."""

    id: int
    """Its index in `forest.nodes`. The lower phrases of a unary chain have numbers beyond those."""
    label: str | None
    start: int
    end: int
    """Gaps between words, counted from 0; in a word graph, lattice nodes."""
    word: str | None = None

    def __str__(self) -> str:
        bare = "..." if self.word is None else repr(self.word)
        return f"{self.label or bare}[{self.start}:{self.end}]"


class LocalTree(NamedTuple):
    """One way to build a mother from her daughters."""

    mother: Node
    daughters: tuple[Node, ...]
    log_weight: float
    posterior: float
    """How often a derivation drawn from the forest is expected to use it."""
    share: float
    """Its probability given the mother."""

    def __str__(self) -> str:
        below = map(str, self.daughters) if self.mother.word is None else [repr(self.mother.word)]
        return " ".join([str(self.mother), "->", *below])


def local_trees(forest: Hypergraph) -> Iterator[LocalTree]:
    """See `Forest.local_trees`."""
    edges = forest.edges[["head", "left", "right"]].tolist()
    weights, by_edge = forest.weights.tolist(), forest.posteriors()
    posteriors, shares = by_edge.tolist(), forest._shares(by_edge).tolist()
    chains = _chains(forest)
    spliced = _spliced(edges, chains)
    for head, group in groupby(range(len(edges)), lambda edge: edges[edge][0]):
        if head in spliced:
            continue
        total = 0.0
        for edge in group:
            daughters, weight, pending = [], weights[edge], list(edges[edge][:0:-1])
            while pending:
                if (tail := pending.pop()) in spliced:
                    weight += weights[spliced[tail]]
                    pending += edges[spliced[tail]][:0:-1]
                elif tail != NONE:
                    daughters.append(chains[tail][0])
            total += posteriors[edge]
            lowest = chains[head][-1]
            yield LocalTree(lowest, tuple(daughters), weight, posteriors[edge], shares[edge])
        for daughter, mother in pairwise(reversed(chains[head])):
            yield LocalTree(mother, (daughter,), 0.0, total, float(total > 0))


def _chains(forest: Hypergraph) -> list[list[Node]]:
    """For each of the forest's nodes, a `Node` for each label that it prints, outermost first."""
    chains, spare_ids = [], count(len(forest.nodes))
    rows = forest.nodes[["symbol", "start", "end", "arc"]].tolist()
    for node, (symbol, start, end, arc) in enumerate(rows):
        labels: Sequence[str | None] = forest._labels_of(symbol, arc)
        if node == len(rows) - 1 and not forest.status.full:
            labels = (ROOT, *labels)
        first, *rest = labels or [None]
        chain = [Node(node, first, start, end)]
        chain += [Node(next(spare_ids), label, start, end) for label in rest]
        if NONE < symbol < forest.grammar.terminal_count:
            chain[-1] = chain[-1]._replace(word=forest.lattice.words[arc])
        chains.append(chain)
    return chains


def _spliced(edges: Sequence[_Edge], chains: Sequence[Sequence[Node]]) -> dict[int, int]:
    """The hidden nodes to replace by their daughters, each with its only edge."""
    alternatives = Counter(head for head, _, _ in edges)
    uses = Counter(tail for _, *tails in edges for tail in tails)
    spliced: dict[int, int] = {}
    sizes: dict[int, int] = {}
    for edge, (head, left, right) in enumerate(edges):
        node = chains[head][0]
        if node.label is None and node.word is None and alternatives[head] == 1 and uses[head]:
            size = 1 + sizes.get(left, 0) + sizes.get(right, 0)
            if uses[head] == 1 or size <= _MOST_COPIED:
                spliced[head], sizes[head] = edge, size
    return spliced


def fold(
    trees: Iterable[LocalTree],
    build: Callable[[LocalTree, list[T]], T],
    merge: Callable[[list[T]], T],
) -> T:
    """See `Forest.fold`."""
    values: dict[int, T] = {}
    for mother, group in groupby(trees, lambda local: local.mother.id):
        built = [build(local, [values[x.id] for x in local.daughters]) for local in group]
        values[mother] = merge(built)
    return values[mother]
