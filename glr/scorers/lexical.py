"""Action probabilities that also see the words."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from glr import _native
from glr.driver.driver import Driver, Limits
from glr.errors import GlrError
from glr.forest.forest import NONE, Forest
from glr.grammar.grammar import END, SHIFT
from glr.lattice.lattice import Lattice
from glr.model.model import Model, Parameters
from glr.network.learning import Recipe, learn
from glr.network.network import STORED_AS, Network, network_of
from glr.scorers.calibration import fit_action_sharpness, fit_tag_sharpness, hold_back
from glr.scorers.scorer import GuidingScorer
from glr.tagging.neural import Neural
from glr.tagging.tag_models import DEFAULT_TAG_MODEL, tag_model


class Lexical(GuidingScorer):
    """A softmax over each cell's actions and an error action, whose share is lost to the stack."""

    stored_as = STORED_AS
    steers_well = True
    beam = 4.5

    def __init__(self, model: Model, network: Network | None = None) -> None:
        super().__init__(model)
        self.network = network or network_of(model)
        self.guide = _native.Guide(model.table.native)

    @classmethod
    def train(
        cls, model: Model, gold: Sequence[Forest], recipe: Recipe | None = None
    ) -> Parameters:
        """Train the network, and with it the neural tagger; then calibrate both."""
        if not all(rule.rhs for rule in model.grammar.rules):
            raise GlrError("the lexical scorer needs a grammar with no empty rules")
        training, held = hold_back(gold)
        network = learn(model.table, training, recipe or Recipe())
        if held:
            scorer, tagger = cls(model, network), Neural(model, network)
            driver = Driver(model.table, scorer.guide, cls.beam, Limits(seconds=math.inf))

            def parse(words: Sequence[str]) -> Forest:
                lattice = next(tag_model(DEFAULT_TAG_MODEL).lattices(tagger, words))
                return driver.parse(lattice, scorer.link_guide(lattice))

            fit_tag_sharpness(network, held)
            fit_action_sharpness(network, held, parse)
        return network.to_parameters()

    def read_ahead(self, lattices: Sequence[Lattice]) -> None:
        sentences = [x for x in lattices if 0 < len(x.starts) == x.length]
        self.network.read_ahead([(x.words, self._known(x.words, x.tags)) for x in sentences])

    def _known(self, words: Sequence[str], tags: Sequence[str | None]) -> Sequence[int]:
        """What the network is shown of the tags."""
        if not any(tags) and not self.model.grammar.reads_words:
            return ()
        known = self.model.grammar.terminals_of(words, tags)
        return [max(x, END) for x in known] if NONE in known else known

    def link_guide(self, lattice: Lattice) -> _native.LexicalGuide:
        network = self.network
        if len(lattice.starts) == lattice.length:
            path = None
            words, tags = lattice.words, lattice.tags
        elif lattice.guessed_tags:
            path = None
            words, tags = list(dict(zip(lattice.starts, lattice.words, strict=True)).values()), ()
        else:
            path = lattice.best_path()
            words = [lattice.words[arc] for arc in path]
            rivals = np.bincount(lattice.starts).tolist()
            tags = [lattice.tags[a] if rivals[lattice.starts[a]] == 1 else None for a in path]
        fences = network.read(
            words, () if lattice.guessed_tags else self._known(words, tags)
        ).fences
        if path is not None and len(path) < lattice.length:
            # A node off a word graph's best path borrows the context of the last node on it.
            ends = [lattice.ends[arc] for arc in path]
            fences = fences[np.searchsorted(ends, np.arange(lattice.length + 1), "right")]
        return _native.LexicalGuide(network.native, fences, network.action_sharpness)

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
        weights = self.link_guide(forest.lattice).weights(
            *(top[field] for field in ("state", "below", "start", "end")),
            forest.terminals_at(top["lookahead"]),
            actions[order],
        )
        return np.bincount(np.concatenate([shifting, reducing])[order], weights, len(edges))
