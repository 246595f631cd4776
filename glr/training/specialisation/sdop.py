"""Data-oriented parsing over the specialised grammar (Sima'an 4.4.4)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from glr.core.forest import Forest
from glr.core.grammar import Grammar
from glr.grammar.model import Parameters
from glr.scorers.fragments.dop import Dop
from glr.training.fragments.extraction import FragmentOptions, extract, treebank_of


def train_sdop(grammar: Grammar, first_inner: int, gold: Sequence[Forest]) -> Parameters:
    """The recurring fragments that are cut only at marked nodes, for `Dop` to weigh.

    An inner symbol has one rule, so two trees never part there and no recurring fragment stops at
    one. That rule is left as its only fragment, with probability 1, and so a partial tree weighs
    what its top rule does.
    """
    treebank = treebank_of(grammar, gold)
    fragments = extract(grammar, treebank, FragmentOptions("recurring"))
    is_inner = fragments.roots >= first_inner
    # A fragment that is just one partial tree would be counted twice.
    is_single = np.zeros(len(is_inner), bool)
    is_within = np.r_[is_single, True, True]
    for level in fragments.levels:
        is_single[level] = is_within[fragments.parts[level]].all(axis=1)
        is_within[level] = is_single[level] & (is_inner[level] | fragments.is_partial[level])
    return Dop.parameters_of(fragments.keeping(~is_inner & ~is_single), treebank)
