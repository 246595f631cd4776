"""What every scorer is."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from glr import _native
from glr.errors import GlrError
from glr.forest.forest import Forest
from glr.lattice.lattice import Lattice
from glr.model.model import Model, Parameters


class Scorer:
    """Takes a forest and returns a weighted forest.

    Override `weights`; or `score`, to split nodes as well. To learn from trees, also override
    `train` and set `stored_as`.
    """

    stored_as: ClassVar[str | None] = None
    """The key of `model.parameters` that holds what `train` returns."""

    steers_well: ClassVar[bool] = False
    """Whether it should guide its own beam. Otherwise the model's default scorer does."""

    least_beam: float = 0.0
    """A width in nats that the default beam should reach, to leave it enough to choose from."""

    variants: ClassVar[Sequence[str]] = ()
    """What may follow a colon in its name. The constructor then gets that as well."""

    is_normalised = True
    """Whether its weights are probabilities. If not, only their shares of a forest are."""

    is_generative = False
    """Whether it gives P(tags, tree), and so can compare the paths of a word graph."""

    def __init__(self, model: Model) -> None:
        self.model = model

    @classmethod
    def train(cls, model: Model, gold: Sequence[Forest]) -> Parameters:
        """Learn named arrays of numbers from forests that each hold one correct tree."""
        raise GlrError("this scorer has nothing to learn")

    @classmethod
    def is_ready(cls, model: Model) -> bool:
        """Whether the model has what this scorer needs."""
        return cls.stored_as is None or cls.stored_as in model.parameters

    def weights(self, forest: Forest) -> ArrayLike:
        """A natural-log weight for each edge, leaving out the lattice's own weights."""
        raise NotImplementedError

    def score(self, forest: Forest) -> Forest:
        """The forest under this scorer."""
        own = forest.reweighted(self.weights(forest))
        return own.reweighted(own.weights + forest.arc_weights())


class GuidingScorer(Scorer):
    """A scorer that can also weigh actions while the driver runs, and so steer a beam."""

    beam: ClassVar[float] = 7.0
    """The default width in nats, for a treebank's grammar."""

    guide: _native.Guide
    guide_is_exact: ClassVar[bool] = True
    """Whether a full forest comes from the driver with this scorer's weights on it already."""

    def link_guide(self, lattices: Sequence[Lattice]) -> _native.LinkGuide | None:
        """What weighs actions in place of `guide`, for these inputs, if they depend on them."""
        return None

    def weights(self, forest: Forest) -> ArrayLike:
        weights = np.zeros(len(forest.edges))
        taken = forest.actions()
        weights[taken.edges] = self.guide.weights(taken.states, taken.lookaheads, taken.actions)
        return weights


class Uniform(GuidingScorer):
    """The uninformed scorer: every derivation in the forest is equally likely."""

    guide_is_exact = False

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.guide = _native.Guide(model.table.native)

    def weights(self, forest: Forest) -> ArrayLike:
        weights = np.zeros(len(forest.edges))
        at_root = forest.edges["head"] == len(forest.nodes) - 1
        weights[at_root] = -forest.reweighted(weights.copy()).log_total
        return weights
