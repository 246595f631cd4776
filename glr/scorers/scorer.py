"""What every scorer is, and the two that need no training."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, Self, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from glr import _native
from glr.core.encoding import Encoding
from glr.core.forest import Forest
from glr.encoders.encoder import Encoder
from glr.errors import GlrError
from glr.grammar.model import Model, Parameters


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

    needs_states = True
    """Whether it reads the nodes' LR states, which the forests of `crf`'s search lack."""

    is_generative = False
    """Whether it gives P(tags, tree), and so can compare the paths of a word graph."""

    encoder: Encoder | None = None
    """If it has one, forests come to it with that encoder's output as their `encoding`."""

    _arguments: tuple[tuple[Any, ...], dict[str, Any]] | None = None

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        scorer = super().__new__(cls)
        if cls.__module__.startswith("glr."):
            scorer._arguments = args, kwargs
        return scorer

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        # Our scorers hold native objects, so a copy is built again. Others keep their state.
        if self._arguments is None:
            return super().__reduce_ex__(protocol)
        return _construct, (type(self), *self._arguments)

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

    def _refined(self, forest: Forest) -> Forest:
        """The same trees, with nodes split as far as `weights` needs. Products call it first."""
        return forest

    def weights(self, forest: Forest) -> ArrayLike:
        """A natural-log weight for each edge, leaving out the lattice's own weights."""
        raise NotImplementedError

    def score(self, forest: Forest) -> Forest:
        """The forest under this scorer."""
        own = forest.reweighted(self.weights(forest))
        return own.reweighted(own.weights + forest.arc_weights())

    def score_all(self, forests: Iterable[Forest]) -> Iterable[Forest]:
        """A batch of forests under this scorer, in order. Override it to share work among them."""
        return map(self.score, forests)


def _construct(kind: type[Scorer], args: tuple[Any, ...], kwargs: dict[str, Any]) -> Scorer:
    return kind(*args, **kwargs)


class GuidingScorer(Scorer):
    """A scorer that can also weigh actions while the driver runs, and so steer a beam."""

    beam: ClassVar[float] = 7.0
    """The default width in nats, for a treebank's grammar."""

    guide: _native.Guide
    guide_is_exact: ClassVar[bool] = True
    """Whether a full forest comes from the driver with this scorer's weights on it already."""

    def contextual_guide(self, encoding: Encoding) -> _native.ContextualGuide:
        """With an `encoder`: what weighs the actions on these inputs, in place of `guide`."""
        raise NotImplementedError

    def weights(self, forest: Forest) -> ArrayLike:
        weights = np.zeros(len(forest.edges))
        taken = forest.actions()
        weights[taken.edges] = self.guide.weights(taken.states, taken.lookaheads, taken.actions)
        return weights


class Uniform(GuidingScorer):
    """The uninformed scorer: every derivation in the forest is equally likely."""

    guide_is_exact = False
    needs_states = False

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.guide = _native.Guide(model.table.native)

    def weights(self, forest: Forest) -> ArrayLike:
        weights = np.zeros(len(forest.edges))
        at_root = forest.edges["head"] == len(forest.nodes) - 1
        weights[at_root] = -forest.reweighted(weights.copy()).log_total
        return weights


MARKED_PENALTY = 0.01


class Marked(Uniform):
    """Like `uniform`, but each use of a marked rule makes a derivation a hundredth as likely."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        features = model.grammar.features
        self._penalties = math.log(MARKED_PENALTY) * np.array(features.marked if features else ())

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
