"""Action probabilities that also see the words."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate, chain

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
    # Keeps readings a hundredth as likely as the best, which is where `ud` relations are cut off.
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
                return driver.parse(lattice, scorer.link_guide([lattice]))

            fit_tag_sharpness(network, held)
            fit_action_sharpness(network, held, parse)
        return network.to_parameters()

    def link_guide(self, lattices: Sequence[Lattice]) -> _native.LexicalGuide:
        network, grammar = self.network, self.model.grammar
        sentences, tags, ends = zip(*map(_shown, lattices), strict=True)
        flat_tags = list(chain.from_iterable(tags))
        terminals: Sequence[int] = ()
        if any(flat_tags) or grammar.reads_words:
            known = grammar.terminals_of(list(chain.from_iterable(sentences)), flat_tags)
            terminals = [max(x, END) for x in known] if NONE in known else known
        _, fences, starts = network.read(sentences, terminals)
        if any(ends):
            # A node off a word graph's best path borrows the context of the last node on it.
            nodes = [np.arange(lattice.length + 1) for lattice in lattices]
            rows = [
                starts[i] + i + (np.searchsorted(ends[i], own, "right") if ends[i] else own)
                for i, own in enumerate(nodes)
            ]
            fences = fences[np.concatenate(rows)]
        offsets = [0, *accumulate(lattice.length + 1 for lattice in lattices)]
        return _native.LexicalGuide(network.head, fences, offsets, network.action_sharpness)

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
        weights = self.link_guide([forest.lattice]).weights(
            *(top[field] for field in ("state", "below", "start", "end")),
            forest.terminals_at(top["lookahead"]),
            actions[order],
        )
        return np.bincount(np.concatenate([shifting, reducing])[order], weights, len(edges))


def _shown(lattice: Lattice) -> tuple[Sequence[str], Sequence[str | None], list[int] | None]:
    """The words and tags that the network sees; and their ends, if they pass some nodes by."""
    if lattice.guessed_tags:
        words = list(dict(zip(lattice.starts, lattice.words, strict=True)).values())
        return words, [None] * len(words), None
    if len(lattice.starts) == lattice.length:
        return lattice.words, lattice.tags, None
    path, rivals = lattice.best_path(), np.bincount(lattice.starts).tolist()
    tags = [lattice.tags[arc] if rivals[lattice.starts[arc]] == 1 else None for arc in path]
    ends = [lattice.ends[arc] for arc in path] if len(path) < lattice.length else None
    return [lattice.words[arc] for arc in path], tags, ends
