"""A forest in which one tree has many derivations, each a way to cut it into fragments."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike, NDArray

from glr import _native
from glr.forest.forest import Floats, Forest, Ints, Parse
from glr.forest.projection import projected_weights

# Trees whose exact probability is worked out, beyond the number that was asked for.
_SPARE_CANDIDATES = 4

Fragment = tuple[str, float]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DerivationForest(Forest):
    """Counts, posteriors and samples are of derivations; `best` and `kbest` are of trees."""

    trees: Forest
    """The forest that the fragments were matched on."""
    origins: Ints
    """For each edge, its edge in `trees`."""
    is_root: NDArray[np.bool_]
    """For each edge, whether a fragment is rooted there."""
    describe: Callable[[Parse], list[Fragment]]
    """The fragments of one of its derivations."""
    closure: Floats | None = None
    """What to add to each edge so that a tree's best derivation weighs as much as all of them."""

    @cached_property
    def summary(self) -> Forest:
        """`trees`, with the posteriors that its edges have here."""
        weights = projected_weights(self, self.trees, self.origins)
        return replace(self.trees, weights=weights, status=self.status)

    def __iter__(self) -> Iterator[Parse]:
        """The distinct trees with their exact probabilities, in nearly the right order."""
        if self.closure is None:
            return (self.summed(parse.derivation) for parse in self.summary)
        closed = Forest.__iter__(self.reweighted(self.ranking_weights + self.closure))
        return (self.summed(self.origins[parse.derivation]) for parse in closed)

    def best(self) -> Parse:
        """The most probable parse; or, since finding that is NP-hard, a flagged estimate of it."""
        return self.kbest(1)[0]

    def kbest(self, k: int) -> list[Parse]:
        """The `k` most probable of the likeliest few trees."""
        candidates: list[Parse] = []
        unseen = 1.0
        for parse in islice(self, k + _SPARE_CANDIDATES * (self.closure is None)):
            candidates.append(parse)
            candidates.sort(key=lambda parse: -parse.posterior)
            unseen -= parse.posterior
            # No tree that is still to come can outweigh all the probability that is left.
            if len(candidates) >= k and candidates[k - 1].posterior >= unseen:
                break
        else:
            if self.closure is None and unseen > 1e-9:
                for parse in candidates:
                    parse.is_estimate = True
        return candidates[:k]

    def reweighted(self, weights: ArrayLike) -> Forest:
        return replace(super().reweighted(weights), closure=None)  # type: ignore[call-arg]

    def derivations(self) -> Iterator[Parse]:
        """Every derivation, the most probable first, so that trees recur."""
        ranking = _native.KBest(
            self.edges, self.ranking_weights, np.arange(len(self.nodes), dtype=np.int32)
        )
        return (Parse(self, derivation) for derivation in iter(ranking.next, None))

    def _fragments_of(self, parse: Parse) -> list[Fragment]:
        return self.describe(parse)

    def tree_key(self, parse: Parse) -> bytes:
        """What is equal for the derivations of one tree."""
        return self.origins[parse.derivation].tobytes()

    def summed(self, tree_edges: Iterable[int] | Ints) -> Parse:
        """The tree with these edges of `trees`, with the sum over all its derivations."""
        chosen = np.zeros(len(self.trees.edges), bool)
        chosen[np.asarray(tree_edges)] = True
        return _SummedParse(self, chosen[self.origins])


class _SummedParse(Parse):
    """Its `derivation` is the most probable of the tree's."""

    def __init__(self, forest: Forest, in_tree: NDArray[np.bool_]) -> None:
        self.forest = forest
        self._in_tree = in_tree
        self._weights = np.where(in_tree, forest.ranking_weights, -math.inf)
        self._log_sum = float(_native.inside(forest.edges, self._weights)[-1])

    @cached_property
    def derivation(self) -> Sequence[int] | Ints:  # type: ignore[override]
        weights = self._weights
        if self._log_sum == -math.inf:
            weights = np.where(self._in_tree, 0, -math.inf)
        return _native.best(self.forest.edges, weights)

    @property
    def log_prob(self) -> float:
        return self._log_sum if self.forest.ranking_weights is self.forest.weights else -math.inf

    @property
    def posterior(self) -> float:
        return min(1.0, math.exp(self._log_sum - self.forest._log_ranking_total))
