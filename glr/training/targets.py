"""Targets: forests whose weights are a distribution over the correct trees of a sentence.

A gold tree is the case with one tree.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from glr.core.forest import NONE, VITERBI, Forest
from glr.core.grammar import SHIFT
from glr.core.hypergraph import has_one_derivation, has_states
from glr.core.lattice import Lattice
from glr.core.single_tree import restricted_to
from glr.errors import GlrError, InputError, warn
from glr.grammar.model import Model
from glr.search.gold import gold_forest

_NAME = "<forests>"


def checked_targets(model: Model, forests: Sequence[Forest]) -> list[Forest]:
    """A caller's forests as targets, less those that hold no full parse."""
    full = [forest for forest in forests if forest.status.full]
    if not full:
        raise GlrError("no forest holds a full parse, so there is nothing to train on")
    if lost := len(forests) - len(full):
        warn(_NAME, None, f"{lost} of {len(forests)} have no full parse, and are not trained on")
    for number, forest in enumerate(forests, 1):
        if forest.status.full and not forest.derivations and not _fits(model, forest):
            cause = "the forest is from another table: pass its best tree instead"
            raise InputError(_NAME, number, cause)
    if any(forest.derivations for forest in full):
        warn(_NAME, None, "forests scored with fragments have no LR states: using their best trees")
    return [gold_forest(model, x.best().tree) if x.derivations else x for x in full]


def _fits(model: Model, forest: Forest) -> bool:
    """Whether its rules and LR states are the model's."""
    own, other = model.grammar, forest.grammar
    if other is not own and (other.rules != own.rules or other.symbols != own.symbols):
        return False
    states, symbols = forest.nodes["state"], forest.nodes["symbol"]
    chosen = (states != NONE) & (symbols != NONE)
    if not chosen.any():
        return True
    if states.max() >= model.table.states:
        return False
    return bool((model.table.accessing_symbols[states[chosen]] == symbols[chosen]).all())


def best_tree(model: Model, target: Forest) -> Forest:
    """A forest of the target's best derivation alone, with its nodes in an LR parser's order."""
    lattice = target.lattice
    is_one_tree = has_one_derivation(target) and len(lattice.words) == lattice.length
    is_one_tree &= has_states(target)
    if is_one_tree and not target.weights.any() and (np.diff(target.nodes["end"]) >= 0).all():
        return target
    parse = VITERBI.best(target)
    if target.categories:
        return restricted_to(target, list(parse.derivation))
    edges = target.edges[parse.derivation]
    symbols, rules = target.nodes["symbol"][edges["head"]], edges["rule"]
    terminals = symbols[(symbols != NONE) & (rules == SHIFT)]
    arrays = model.table.native.replay(terminals.tolist(), rules[symbols != NONE].tolist())
    words, tags = zip(*parse.tagged(), strict=True)
    return Forest(model.grammar, Lattice.from_tokens(words, tags), *arrays)
