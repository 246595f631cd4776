"""Training the Gibbsian scorer on conditional likelihood, by a regularised gradient method."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.core.derivations import derivations_of
from glr.core.forest import NONE, Floats, Forest, Ints
from glr.encoders.feature_networks import frequent_keys, untrained
from glr.encoders.storage import packed
from glr.grammar.model import Parameters, under
from glr.scorers.fragments.estimation import log_probabilities
from glr.scorers.fragments.fragment_set import FragmentSet
from glr.scorers.fragments.gibbs import featured
from glr.training.fragments.folds import RerankingExample
from glr.training.schedule import schedule

# The first weights of the features that all fragments share. These reproduce the mixed dop.
_FIRST_SHARED_WEIGHTS = 0.4, 0, 0, 0, 0
_LEAST_DERIVATIVE = 1e-5
_LEAST_LOG_PROBABILITY = -30


@dataclass(frozen=True)
class OptimiserConfig:
    """Sizes and rates, as chosen on CRAFT's dev set."""

    passes: int = 2
    batch_size: int = 16
    rate: float = 0.12
    """AdaGrad's, for the fragments."""
    penalty: float = 0.02
    """On the square of a fragment's own potential, each time that it is met."""
    shared_rate: float = 0.03
    edge_rate: float = 0.0004
    width: int = 32
    dropout: float = 0.3
    least_count: int = 5
    most_features: int = 60_000
    first_pass_scale: float = 1.75
    """Scales the first pass's weight at the end: the real one is better than any fold's."""
    seed: int = 0


class Counts(NamedTuple):
    """Each item's occurrences as a fragment, and its share of them."""

    counts: Floats
    shares: Floats


def gradient(forest: Forest, is_wanted: NDArray[np.bool_]) -> tuple[float, Floats]:
    """Minus the log probability of the wanted tree, and its derivative by each edge's weight."""
    wanted = forest.reweighted(
        np.where(is_wanted[derivations_of(forest).origins], forest.weights, -math.inf)
    )
    return forest.log_total - wanted.log_total, forest.posteriors() - wanted.posteriors()


class _AdaGrad:
    def __init__(self, values: Floats, rate: float) -> None:
        self.values, self._rate = values, rate
        self._squares = np.full(len(values), 0.1)

    def update(self, places: Ints | slice, derivatives: Floats) -> None:
        self._squares[places] += derivatives**2
        self.values[places] -= self._rate * derivatives / np.sqrt(self._squares[places])


def _shared_features(fragments: FragmentSet, seen: Counts) -> tuple[Floats, NDArray[np.bool_]]:
    """Each item's shared features; and whether these counts would have made it a fragment."""
    least = 2 if fragments.kind == "recurring" else 1
    is_basic = fragments.is_minimal & (~fragments.is_word | (fragments.items[:, 2] == NONE))
    is_chosen = fragments.is_fragment & (
        is_basic | (seen.counts >= np.where(fragments.is_word, 1, least))
    )
    chosen = replace(fragments, is_fragment=is_chosen, counts=seen.counts)
    logs = np.maximum(log_probabilities(chosen, seen.shares, True), _LEAST_LOG_PROBABILITY)
    # A word that these counts lack is an unknown word.
    unknown = np.zeros(len(fragments.grammar.symbols))
    unknown[fragments.roots[is_basic & fragments.is_word]] = logs[is_basic & fragments.is_word]
    logs = np.where(fragments.is_word & ~is_chosen, unknown[fragments.roots], logs)
    is_rule = fragments.is_minimal & ~fragments.is_word
    columns = logs, np.ones(len(logs)), is_rule, fragments.is_word, np.log1p(seen.counts) / 4
    return np.column_stack(columns), is_chosen


def descend(
    fragments: FragmentSet,
    examples: Sequence[RerankingExample],
    by_fold: Sequence[Counts],
    heads: Ints,
    optimiser: OptimiserConfig,
) -> Parameters:
    """Learn the potentials of fragments, of edges' features and of the first pass.

    An example sees only the fragments and counts of the other folds, as a new sentence would.
    """
    total = Counts(*np.sum(by_fold, axis=0))
    rests = [Counts(*np.subtract(total, own)) for own in by_fold] if len(by_fold) > 1 else [total]
    folds = [_shared_features(fragments, rest) for rest in rests]
    random = np.random.default_rng(optimiser.seed)
    occurrences = np.concatenate([featured(e.trees, heads).keys(e.is_wanted) for e in examples])
    keys = frequent_keys(occurrences, optimiser.least_count, optimiser.most_features)
    learner = _Learner(fragments, heads, untrained(keys, optimiser.width, 1, random), optimiser)
    plan = len(examples), optimiser.batch_size, optimiser.passes, optimiser.edge_rate
    for batch, step, _ in schedule(*plan, random, "Training gibbs", least_updates=30):
        for index in batch:
            shared_features, is_chosen = folds[examples[index].fold]
            learner.accumulate(examples[index], shared_features, is_chosen, random)
        learner.update()
        learner.network.update(*step)
    *shared_weights, first_pass = learner.shared.values
    potentials = learner.own.values + _shared_features(fragments, total)[0] @ shared_weights
    return {
        "potentials": np.where(fragments.is_fragment, potentials, 0).astype(np.float16),
        "first_pass": np.array(
            first_pass * (optimiser.first_pass_scale if len(by_fold) > 1 else 1)
        ),
        **under("edges", {"keys": keys, **packed(learner.network.weights())}),
    }


class _Learner:
    """The weights, and the gradient of the examples since the last update."""

    def __init__(
        self,
        fragments: FragmentSet,
        heads: Ints,
        network: _native.FeatureNetwork,
        optimiser: OptimiserConfig,
    ) -> None:
        self._fragments, self._heads, self._descent = fragments, heads, optimiser
        self.network = network
        self.own = _AdaGrad(np.zeros(len(fragments.items)), optimiser.rate)
        self.shared = _AdaGrad(np.array([*_FIRST_SHARED_WEIGHTS, 1.0]), optimiser.shared_rate)
        self._d_shared = np.zeros(len(self.shared.values))
        self._items: list[Ints] = []
        self._d_items: list[Floats] = []

    def accumulate(
        self,
        example: RerankingExample,
        shared_features: Floats,
        is_chosen: NDArray[np.bool_],
        random: np.random.Generator,
    ) -> None:
        trees, noise = example.trees, (self._descent.dropout, int(random.integers(2**62)))
        features = featured(trees, self._heads)
        forest, roots = self._fragments.match(trees)
        rooted = np.flatnonzero(derivations_of(forest).is_root)
        items = self._fragments.transitions.items[roots[rooted]]
        met_features, is_own = shared_features[items], is_chosen[items]
        weights = self.shared.values[-1] * trees.weights + features.scores(self.network, *noise)
        weights = weights[derivations_of(forest).origins]
        absent = np.where(self._fragments.is_word[items], 0, -math.inf)
        weights[rooted] += met_features @ self.shared.values[:-1]
        weights[rooted] += np.where(is_own, self.own.values[items], absent)

        d_weights = gradient(replace(forest, weights=weights), example.is_wanted)[1]
        d_edges = np.bincount(derivations_of(forest).origins, d_weights, len(trees.edges))
        d_items = d_weights[rooted]
        features.learn(self.network, *noise, d_edges)
        self._d_shared += np.r_[d_items @ met_features, d_edges @ trees.weights]
        matters = is_own & (abs(d_items) > _LEAST_DERIVATIVE)
        self._items.append(items[matters])
        self._d_items.append(d_items[matters])

    def update(self) -> None:
        items, places = np.unique(np.concatenate(self._items), return_inverse=True)
        derivatives = np.bincount(places, np.concatenate(self._d_items), len(items))
        self.own.update(items, derivatives + self._descent.penalty * self.own.values[items])
        self.shared.update(slice(None), self._d_shared)
        self._d_shared[:] = 0
        self._items, self._d_items = [], []
