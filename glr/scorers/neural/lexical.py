"""Action probabilities that also see the words."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from glr import _native
from glr.core.encoding import Encoding
from glr.core.forest import NONE, Forest
from glr.core.grammar import SHIFT
from glr.core.hypergraph import has_states
from glr.encoders.encoder import Encoder, encoder_of
from glr.encoders.network import STORED_AS
from glr.errors import GlrError
from glr.grammar.model import Model
from glr.scorers.scorer import GuidingScorer


class Lexical(GuidingScorer):
    """A softmax over each cell's actions and an error action, whose share is lost to the stack."""

    stored_as = STORED_AS
    steers_well = True
    # Keeps readings a hundredth as likely as the best, which is where `ud` relations are cut off.
    beam = 4.5

    def __init__(self, model: Model, encoder: Encoder | None = None) -> None:
        super().__init__(model)
        self.encoder: Encoder = encoder or encoder_of(model)
        self.guide = _native.Guide(model.table.native)

    def contextual_guide(self, encoding: Encoding) -> _native.LexicalGuide:
        network = self.encoder.network
        vectors = encoding.fenceposts, encoding.offsets
        return _native.LexicalGuide(network.head, *vectors, network.action_inverse_temperature)

    def weights(self, forest: Forest) -> ArrayLike:
        # The action after a daughter is a shift, unless that daughter is the rule's last.
        edges, nodes = forest.edges, forest.nodes
        in_rule = edges["rule"] != NONE
        last = np.where(edges["right"] == NONE, edges["left"], edges["right"])
        shifting = np.flatnonzero(in_rule & (edges["right"] != NONE))
        reducing = np.flatnonzero(in_rule & (last != NONE) & (nodes["symbol"][last] != NONE))
        tops = np.concatenate([edges["left"][shifting], last[reducing]])
        actions = np.concatenate([np.full(len(shifting), SHIFT), edges["rule"][reducing]])
        order = np.argsort(tops, kind="stable")
        top = nodes[tops[order]]
        if len(top) and not has_states(forest):
            raise GlrError("the lexical scorer reads LR states: parse with guide='lexical'")
        encoding = forest.encoding or self.encoder.encode([forest.lattice])
        weights = self.contextual_guide(encoding).weights(
            *(top[field] for field in ("state", "below", "start", "end")),
            forest.terminals_at(top["lookahead"]),
            actions[order],
        )
        return np.bincount(np.concatenate([shifting, reducing])[order], weights, len(edges))
