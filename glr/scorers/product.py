"""A weighted product of scorers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from glr.core.derivations import derivations_of, tree_forest
from glr.core.forest import Forest
from glr.core.projection import project
from glr.errors import GlrError
from glr.grammar.model import Model
from glr.scorers.scorer import Scorer


class Product(Scorer):
    """Each derivation weighs the product of the scorers' weights, each to its own power.

    The first scorer with fragments gives the derivations. Beside it, another's weights count as
    their projection onto the forest without states.
    """

    is_normalised = False

    def __init__(self, model: Model, factors: Sequence[tuple[Scorer, float]]) -> None:
        super().__init__(model)
        self._factors = factors
        self.least_beam = max(scorer.least_beam for scorer, _ in factors)
        self.needs_states = any(scorer.needs_states for scorer, _ in factors)
        self.encoder = next((scorer.encoder for scorer, _ in factors if scorer.encoder), None)

    def score(self, forest: Forest) -> Forest:
        for scorer, _ in self._factors:
            forest = scorer._refined(forest)
        plain = np.zeros(len(forest.edges))
        derived: list[tuple[Forest, float]] = []
        for scorer, power in self._factors:
            scored = scorer.score(forest)
            if scored.derivations:
                derived.append((scored, power))
            elif scored.edges is forest.edges:
                plain += power * (scored.weights - forest.arc_weights())
            else:
                raise GlrError(f"{type(scorer).__name__} splits nodes, so it cannot be a factor")
        if not derived:
            return forest.reweighted(plain + forest.arc_weights())
        (first, power), *others = derived
        found = derivations_of(first)
        weights = sum(
            (p * tree_forest(other).weights for other, p in others),
            np.zeros(len(found.trees.edges)),
        )
        if len(derived) < len(self._factors):
            weights += project(forest.reweighted(plain))[0].weights
        return first.reweighted(power * first.weights + weights[found.origins])
