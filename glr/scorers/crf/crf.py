"""A conditional random field over the forest: see `native/crf/heads.hpp` and `arc_guide.hpp`."""

from __future__ import annotations

from dataclasses import replace

from numpy.typing import ArrayLike

from glr import _native
from glr.core.encoding import Encoding
from glr.core.forest import Forest
from glr.core.head_words import lexicalised
from glr.encoders.encoder import Encoder, encoder_of
from glr.encoders.network import ARC_CRF, CRF_LABELS, STORED_AS
from glr.grammar.model import Model
from glr.scorers.scorer import Scorer


class Crf(Scorer):
    """Scores labelled spans and anchored rules, and normalises over the sentence's whole forest.

    Under a dependency grammar it scores labelled arcs instead.
    It also estimates each constituent's marginal probability, by which its search is pruned.
    """

    stored_as = STORED_AS
    steers_well = True
    is_normalised = False
    needs_states = False

    beam = 7.5
    """The default: constituents less probable than exp(-beam) are not built."""
    tags = "0.995,200"
    """Its default tag model. A doubtful tag costs this search little."""

    def __init__(self, model: Model, encoder: Encoder | None = None) -> None:
        super().__init__(model)
        self.encoder: Encoder = encoder or encoder_of(model)
        if self.encoder.network.pretrained:
            # Beside a transformer's time, a wider search costs little.
            self.beam = 9.0

    @classmethod
    def is_ready(cls, model: Model) -> bool:
        stored = model.parameters.get(STORED_AS, ())
        return CRF_LABELS in stored or ARC_CRF in stored

    @property
    def is_lexicalised(self) -> bool:
        """Whether each node of its forests has one head word."""
        return self.encoder.network.heads.arcs_are_phrases

    def marginals(self, encoding: Encoding) -> _native.MarginalGuide:
        """What prunes and weighs the forests of a batch."""
        network = self.encoder.network
        vectors = encoding.fenceposts, encoding.offsets
        if self.is_lexicalised:
            scales = network.crf_inverse_temperature, network.label_inverse_temperature
            return _native.ArcGuide(network.native, *vectors, *scales)
        return _native.CrfGuide(network.native, *vectors, network.crf_inverse_temperature)

    def weights(self, forest: Forest) -> ArrayLike:
        return self.score(forest).weights - forest.arc_weights()

    def _refined(self, forest: Forest) -> Forest:
        return lexicalised(forest)[0] if self.is_lexicalised else forest

    def score(self, forest: Forest) -> Forest:
        forest = self._refined(forest)
        guide = self.marginals(forest.encoding or self.encoder.encode([forest.lattice]))
        weights = guide.weights(0, forest.nodes, forest.edges, forest.arc_weights())
        return replace(forest, weights=weights)
