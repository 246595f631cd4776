"""The scorer of an untrained grammar in which some rules are marked (Watson 2.6.1)."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from glr.forest.forest import Forest
from glr.model.model import Model
from glr.scorers.scorer import Uniform

_LOG_PENALTY = math.log(0.01)


class Marked(Uniform):
    """Like `uniform`, but each use of a marked rule makes a derivation a hundredth as likely."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        features = model.grammar.features
        self._penalties = _LOG_PENALTY * np.array(features.marked if features else ())

    @classmethod
    def is_ready(cls, model: Model) -> bool:
        return model.grammar.features is not None and any(model.grammar.features.marked)

    def weights(self, forest: Forest) -> ArrayLike:
        weights = np.zeros(len(forest.edges))
        edges = forest.rule_edges()
        edges = edges[forest.edges["rule"][edges] >= 0]
        weights[edges] = self._penalties[forest.edges["rule"][edges]]
        at_root = forest.edges["head"] == len(forest.nodes) - 1
        weights[at_root] -= forest.reweighted(weights.copy()).log_total
        return weights
