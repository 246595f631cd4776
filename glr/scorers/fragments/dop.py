"""Data-oriented parsing: a tree's probability is the sum over the ways to build it of fragments."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from glr.core.derivations import derivations_of
from glr.core.forest import Floats, Forest
from glr.core.projection import project
from glr.encoders.network import STORED_AS as NETWORK
from glr.errors import GlrError
from glr.grammar.model import Model
from glr.scorers.fragments.estimation import ESTIMATORS, closure, log_probabilities
from glr.scorers.fragments.fragment_set import FragmentSet
from glr.scorers.scorer import Scorer

VARIANTS = ("mixed", "pure", "none")
"""With the first pass's score; without it; and with no smoothing either."""

# The powers of the fragments' probabilities and of the first pass's, chosen on CRAFT's dev set.
_MIXED_WITH_LEXICAL = 0.4, 1.0
_MIXED_WITH_COUNTS = 1.0, 0.3


class FragmentScorer(Scorer):
    """Matches a set of fragments on the forest that the first pass found."""

    least_beam = 7.0
    needs_states = False

    fragments: FragmentSet

    def set_weights(self, weights: Floats) -> None:
        """A log weight for each item of the set."""
        self._weights = self.fragments.by_transition(weights)
        gains = closure(self.fragments, weights)
        self._gains = None if gains is None else self.fragments.by_transition(gains)

    def derivations(self, trees: Forest, edge_weights: Floats) -> Forest:
        """The forest's derivations, weighted by their fragments and the edges they cover."""
        forest, roots = self.fragments.match(trees)
        found = derivations_of(forest)
        weights = self._weights[roots] + edge_weights[found.origins]
        gains = None if self._gains is None else self._gains[roots]
        return replace(forest, weights=weights, derivations=found._replace(closure=gains))


class Dop(FragmentScorer):
    """Fragments with probabilities estimated from their counts."""

    stored_as = "dop"
    variants = VARIANTS

    def __init__(self, model: Model, variant: str = VARIANTS[0]) -> None:
        super().__init__(model)
        stored = model.parameters[self.stored_as]
        try:
            self.fragments = FragmentSet.from_parameters(model.grammar, stored)
            shares = None
            if ESTIMATORS[stored["estimator"].item()] == "equal-weights":
                shares = stored["shares"].astype(float).reshape(self.fragments.counts.shape)
                if not ((shares >= 0) & (shares < np.inf)).all():
                    raise ValueError("a count is out of range")
        except (LookupError, TypeError, ValueError) as error:
            raise GlrError(f"the model's dop is damaged ({error}): train it again") from None
        mixed = _MIXED_WITH_LEXICAL if NETWORK in model.parameters else _MIXED_WITH_COUNTS
        own, self._first_pass = mixed if variant == "mixed" else (1.0, 0.0)
        self.is_normalised = self.is_generative = variant != "mixed"
        self.set_weights(own * log_probabilities(self.fragments, shares, variant != "none"))

    def score(self, forest: Forest) -> Forest:
        trees = project(forest)[0]
        if self._first_pass:
            return self.derivations(trees, self._first_pass * trees.weights)
        # The fragments have their own probabilities for a word's tags.
        is_guessed = trees.lattice.guessed_tags
        return self.derivations(trees, 0 * trees.weights if is_guessed else trees.arc_weights())
