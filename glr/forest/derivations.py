"""A forest in which one tree has many derivations, each a way to cut it into fragments."""

from __future__ import annotations

import math
from bisect import insort
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike, NDArray

from glr import _native
from glr.forest.alike import may_repeat_trees, needs_text, printing, text_of
from glr.forest.forest import Floats, Forest, Ints, Parse
from glr.forest.projection import projected_weights
from glr.trees.tree import Tree

# Trees whose exact probability is worked out, beyond the number that was asked for.
_SPARE_CANDIDATES = 4
_ROUNDING = 1e-9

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

    @cached_property
    def _needs_text(self) -> bool:
        return needs_text(self.trees)

    @cached_property
    def _ranks_exactly(self) -> bool:
        return self.closure is not None and not may_repeat_trees(self)

    def __iter__(self) -> Iterator[Parse]:
        """The distinct trees with their exact probabilities, in nearly the right order."""
        if self.closure is None or not self._ranks_exactly:
            return (self.summed(parse.derivation) for parse in self.summary)
        closed = Forest.__iter__(self.reweighted(self.ranking_weights + self.closure))
        return (self.summed(self.origins[parse.derivation]) for parse in closed)

    def best(self) -> Parse:
        """The most probable parse; or, since finding that is NP-hard, a flagged estimate of it."""
        return self.kbest(1)[0]

    def kbest(self, k: int) -> list[Parse]:
        """The `k` most probable of the likeliest few trees."""
        if self._ranks_exactly:
            return list(islice(self, k))
        candidates: list[Parse] = []
        unseen = 1.0
        for parse in islice(self, k + _SPARE_CANDIDATES):
            insort(candidates, parse, key=lambda parse: -parse._log_posterior)
            unseen -= parse.posterior
            # No tree that is still to come can outweigh all the probability that is left.
            if len(candidates) >= k and candidates[k - 1].posterior >= unseen:
                break
        return flagged(candidates)[:k]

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

    def _labelled(self, parse: Parse, labels: str) -> Tree:
        return Parse(self.trees, self.origins[parse.derivation]).labelled(labels)

    def summed(self, tree_edges: Sequence[int] | Ints) -> Parse:
        """The tree with this derivation in `trees`, with the sum over all its derivations here."""
        if self._needs_text:
            text = text_of(Parse(self.trees, tree_edges))
            log_sum, best = printing(self, self.ranking_weights, text)
            return _SummedParse(self, log_sum, lambda: best)
        chosen = np.zeros(len(self.trees.edges), bool)
        chosen[tree_edges] = True
        in_tree = chosen[self.origins]
        weights = np.where(in_tree, self.ranking_weights, -math.inf)
        log_sum = float(_native.inside(self.edges, weights)[-1])
        if log_sum == -math.inf:
            weights = np.where(in_tree, 0, -math.inf)
        return _SummedParse(self, log_sum, lambda: _native.best(self.edges, weights))


def flagged(parses: list[Parse]) -> list[Parse]:
    """Mark distinct trees as estimates, from the first whose rank another tree may deserve."""
    shares = [parse.posterior for parse in parses]
    rival, first_doubtful = 1 - math.fsum(shares), len(parses)
    for rank in reversed(range(len(parses))):
        if shares[rank] < rival - _ROUNDING:
            first_doubtful = rank
        rival = max(rival, shares[rank])
    for parse in parses[first_doubtful:]:
        parse.is_estimate = True
    return parses


class _SummedParse(Parse):
    """Its `derivation` is the most probable of the tree's."""

    def __init__(
        self, forest: Forest, log_sum: float, find: Callable[[], Sequence[int] | Ints]
    ) -> None:
        self.forest, self._log_sum, self._find = forest, log_sum, find

    @cached_property
    def derivation(self) -> Sequence[int] | Ints:  # type: ignore[override]
        return self._find()

    @property
    def log_prob(self) -> float:
        return self._log_sum if self.forest.ranking_weights is self.forest.weights else -math.inf

    @property
    def _log_posterior(self) -> float:
        return self._log_sum - self.forest._log_ranking_total
