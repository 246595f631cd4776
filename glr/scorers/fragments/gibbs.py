"""The Gibbsian tree substitution grammar (Rozenknop, Chappelier and Rajman), and more features."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from glr import _native
from glr.core.forest import Forest, Ints
from glr.core.projection import project
from glr.encoders.feature_networks import hashed_words, trained, word_array
from glr.errors import GlrError
from glr.grammar.model import Model, part
from glr.scorers.fragments.dop import FragmentScorer
from glr.scorers.fragments.fragment_set import FragmentSet

_LARGEST_POTENTIAL = 1e4


def featured(trees: Forest, heads: Ints) -> _native.FeaturedForest:
    """A forest without states, ready to give its edges' features."""
    words = word_array(hashed_words(trees.lattice.words, trees.lattice.tags))
    return _native.FeaturedForest(trees.nodes, trees.edges, trees.weights, words, heads)


class Gibbs(FragmentScorer):
    """A derivation's potential is the sum of its fragments' and its edges'.

    An edge's comes from its features and from the first pass. Probabilities are normalised over
    the sentence's forest.
    """

    stored_as = "gibbs"
    is_normalised = False

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        stored = model.parameters[self.stored_as]
        try:
            self.fragments = FragmentSet.from_parameters(model.grammar, stored)
            potentials = stored["potentials"].astype(float).reshape(self.fragments.counts.shape)
            self._first_pass = float(stored["first_pass"].item())
            self._heads = stored["heads"].astype(np.int32).reshape(len(model.grammar.rules))
            self._edges = trained(edges) if (edges := part("edges", stored)) else None
            if not (abs(np.r_[potentials, self._first_pass]) < _LARGEST_POTENTIAL).all():
                raise ValueError("a potential is out of range")
        except (LookupError, TypeError, ValueError) as error:
            raise GlrError(f"the model's gibbs is damaged ({error}): train it again") from None
        self.set_weights(potentials)

    def score(self, forest: Forest) -> Forest:
        trees = project(forest)[0]
        weights = self._first_pass * trees.weights if self._first_pass else trees.arc_weights()
        if self._edges:
            weights = weights + featured(trees, self._heads).scores(self._edges, 0, 0)
        found = self.derivations(trees, weights)
        at_root = found.edges["head"] == len(found.nodes) - 1
        return replace(found, weights=found.weights - at_root * found.log_total)
