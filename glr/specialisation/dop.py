"""Data-oriented parsing over the specialised grammar (Sima'an 4.4.4)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from glr.forest.forest import NONE, Forest
from glr.fragments.extraction import Choice, extract, treebank_of
from glr.grammar.grammar import Grammar
from glr.model.model import Model, Parameters
from glr.scorers.dop import Dop
from glr.scorers.registry import make_scorer
from glr.scorers.scorer import Scorer


def train_sdop(grammar: Grammar, first_inner: int, gold: Sequence[Forest]) -> Parameters:
    """The recurring fragments that are cut only at marked nodes, for `Dop` to weigh.

    An inner symbol has one rule, so two trees never part there and no recurring fragment stops at
    one. That rule is left as its only fragment, with probability 1, and so a partial tree weighs
    what its top rule does.
    """
    treebank = treebank_of(grammar, gold)
    fragments = extract(grammar, treebank, Choice("recurring"))
    is_inner = fragments.roots >= first_inner
    # A fragment that is just one partial tree would be counted twice.
    is_single = np.zeros(len(is_inner), bool)
    is_within = np.r_[is_single, True, True]
    for level in fragments.levels:
        is_single[level] = is_within[fragments.parts[level]].all(axis=1)
        is_within[level] = is_single[level] & (is_inner[level] | fragments.is_partial[level])
    return Dop.parameters_of(fragments.keeping(~is_inner & ~is_single), treebank)


class ParDop(Scorer):
    """The full grammar's DOP, on the forests of the specialised grammar."""

    def __init__(self, model: Model, spec: str) -> None:
        assert model.specialised
        super().__init__(model.specialised.model)
        # Without the network, `Dop` mixes in the first pass as it should for one guided by counts.
        own = {key: arrays for key, arrays in model.parameters.items() if key == Dop.stored_as}
        self._dop = make_scorer(replace(model, parameters=own), spec)
        self.is_normalised = self._dop.is_normalised
        self._symbols = np.r_[model.specialised.symbol_origins, NONE]
        self._rules = np.r_[model.specialised.rule_origins, NONE]

    def score(self, forest: Forest) -> Forest:
        nodes, edges = forest.nodes.copy(), forest.edges.copy()
        nodes["symbol"], edges["rule"] = self._symbols[nodes["symbol"]], self._rules[edges["rule"]]
        grammar = self._dop.model.grammar
        return self._dop.score(replace(forest, grammar=grammar, nodes=nodes, edges=edges))
