"""A forest in which one tree has many derivations, each a way to cut it into fragments."""

from __future__ import annotations

import math
from bisect import insort
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from glr import _native
from glr.core.forest import VITERBI, Derivations, Floats, Forest, Ints, Parse, Ranking, SummedParse
from glr.core.projection import projected_weights
from glr.core.tree_matching import may_repeat_trees, needs_text, sum_with_text, text_of

# Trees whose exact probability is worked out, beyond the number that was asked for.
_SPARE_CANDIDATES = 4
_ROUNDING = 1e-9


class SummedRanking(Ranking):
    """Ranks trees by the sum over their derivations."""

    def trees(self, forest: Forest) -> Iterator[Parse]:
        """The distinct trees with their exact probabilities, in nearly the right order."""
        found = derivations_of(forest)
        if (closure := _exact_closure(forest)) is None:
            edges = (parse.derivation for parse in tree_forest(forest))
        else:
            closed = forest.reweighted(forest.ranking_weights + closure)
            edges = (found.origins[parse.derivation] for parse in VITERBI.trees(closed))
        return map(partial(summed, forest, by_text=needs_text(found.trees)), edges)

    def best(self, forest: Forest) -> Parse:
        """The most probable parse; or, since finding that is NP-hard, a flagged estimate of it."""
        return self.kbest(forest, 1)[0]

    def kbest(self, forest: Forest, k: int) -> list[Parse]:
        """The `k` most probable of the likeliest few trees."""
        if _exact_closure(forest) is not None:
            return list(islice(self.trees(forest), k))
        candidates: list[Parse] = []
        unseen = 1.0
        for parse in islice(self.trees(forest), k + _SPARE_CANDIDATES):
            insort(candidates, parse, key=lambda parse: -parse._log_posterior)
            unseen -= parse.posterior
            # No tree that is still to come can outweigh all the probability that is left.
            if len(candidates) >= k and candidates[k - 1].posterior >= unseen:
                break
        return flagged(candidates)[:k]


def derivations_of(forest: Forest) -> Derivations:
    """What relates a fragment scorer's forest to its trees."""
    assert forest.derivations
    return forest.derivations


def _exact_closure(forest: Forest) -> Floats | None:
    closure = derivations_of(forest).closure
    return None if closure is None or may_repeat_trees(forest) else closure


def tree_forest(forest: Forest) -> Forest:
    """The forest with one derivation for each tree, in which each edge keeps its posterior."""
    if not (found := forest.derivations):
        return forest
    weights = projected_weights(forest, found.trees, found.origins)
    return replace(found.trees, weights=weights, status=forest.status)


def every_derivation(forest: Forest) -> Iterator[Parse]:
    """All derivations, the most probable first. Several may have the same tree."""
    labels = np.arange(len(forest.nodes), dtype=np.int32)
    ranking = _native.KBest(forest.edges, forest.ranking_weights, labels)
    return (Parse(forest, derivation) for derivation in iter(ranking.next, None))


def summed(forest: Forest, tree_edges: Sequence[int] | Ints, by_text: bool | None = None) -> Parse:
    """The tree with these edges in `tree_forest`, weighted by all its derivations here."""
    found = derivations_of(forest)
    if needs_text(found.trees) if by_text is None else by_text:
        text = text_of(Parse(found.trees, tree_edges))
        log_sum, best = sum_with_text(forest, forest.ranking_weights, text)
        return SummedParse(forest, log_sum, lambda: best)

    # Made again when wanted: kept for each of many parses, these would dwarf the forest.
    def confined(weights: Floats | float) -> Floats:
        chosen = np.zeros(len(found.trees.edges), bool)
        chosen[tree_edges] = True
        return np.where(chosen[found.origins], weights, -math.inf)

    log_sum = float(_native.inside(forest.edges, confined(forest.ranking_weights))[-1])
    own = forest.ranking_weights if log_sum > -math.inf else 0.0
    return SummedParse(forest, log_sum, lambda: _native.best(forest.edges, confined(own)))


def flagged(parses: list[Parse]) -> list[Parse]:
    """Set `is_estimate` from the first parse that a later or an unseen tree might outweigh."""
    shares = [parse.posterior for parse in parses]
    rival, first_doubtful = 1 - math.fsum(shares), len(parses)
    for rank in reversed(range(len(parses))):
        if shares[rank] < rival - _ROUNDING:
            first_doubtful = rank
        rival = max(rival, shares[rank])
    for parse in parses[first_doubtful:]:
        parse.is_estimate = True
    return parses
