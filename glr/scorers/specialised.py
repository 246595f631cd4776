"""What a scorer's name means for the two passes of the integrated parser (Sima'an 4.4.3)."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from glr.core.forest import NONE, Forest
from glr.encoders.network import STORED_AS as NETWORK
from glr.errors import GlrError
from glr.grammar.model import Model
from glr.scorers.fragments.dop import Dop
from glr.scorers.registry import BUILT_IN, classes_in, make_scorer, ready_scorers
from glr.scorers.scorer import Scorer

COMBINATIONS = ("isdop", "pardop", "sdop")
"""Of the specialised grammar with DOP. Plain `dop` is the first that the model can use."""

DEFAULT_SCORER = "inui"

# In nats, chosen on CRAFT's dev set. DOP needs more readings to choose from.
BEAM = 3.5
DOP_BEAM = 4.0


class ParDop(Scorer):
    """The full grammar's DOP, on the forests of the specialised grammar."""

    def __init__(self, model: Model, spec: str) -> None:
        assert model.specialised
        super().__init__(model.specialised.model)
        # Without the network, `Dop` mixes in the first pass as it should for one guided by counts.
        own = {key: arrays for key, arrays in model.parameters.items() if key == Dop.stored_as}
        self._dop = make_scorer(replace(model, parameters=own), spec)
        self.is_normalised, self.is_generative = self._dop.is_normalised, self._dop.is_generative
        self._symbols = np.r_[model.specialised.symbol_origins, NONE]
        self._rules = np.r_[model.specialised.rule_origins, NONE]

    def score(self, forest: Forest) -> Forest:
        nodes, edges = forest.nodes.copy(), forest.edges.copy()
        nodes["symbol"], edges["rule"] = self._symbols[nodes["symbol"]], self._rules[edges["rule"]]
        grammar = self._dop.model.grammar
        return self._dop.score(replace(forest, grammar=grammar, nodes=nodes, edges=edges))


class Passes(NamedTuple):
    """The scorer for each grammar's table; None where that is not searched."""

    specialised: str | Scorer | None
    full: str | None
    beam: float = BEAM
    """The specialised pass's default."""


def combinations(model: Model) -> list[str]:
    """Those of `COMBINATIONS` that a model can use."""
    if not (model.specialised and BUILT_IN["dop"].is_ready(model)):
        return []
    return list(COMBINATIONS) if BUILT_IN["dop"].is_ready(model.specialised.model) else ["pardop"]


def default_scorer(model: Model) -> str:
    """A model keeps its network, if it has one."""
    return ready_scorers(model)[0] if NETWORK in model.parameters else DEFAULT_SCORER


def passes(model: Model, spec: str | None, guide: str | None) -> Passes:
    """A scorer or guide that was not trained for the specialised grammar searches the full one."""
    assert model.specialised
    spec, specialised = spec or default_scorer(model), model.specialised.model

    def is_ready(scorer: str | None) -> bool:
        return not scorer or all(x.is_ready(specialised) for x in classes_in(scorer).values())

    name, colon, variant = spec.partition(":")
    ready = combinations(model)
    if name == "dop" and ready and is_ready(guide) and not {"+", "*"} & set(variant):
        name = ready[0]
    if name not in COMBINATIONS:
        beam = DOP_BEAM if "dop" in classes_in(spec) else BEAM
        return Passes(spec if is_ready(spec) and is_ready(guide) else None, spec, beam)
    if name not in ready:
        raise GlrError(f"the model is not trained for {name!r}: specialise one that has dop")
    if not is_ready(guide):
        raise GlrError(f"{guide!r} cannot guide the specialised grammar: try {DEFAULT_SCORER}")
    dop = f"dop{colon}{variant}"
    first = ParDop(model, dop) if name == "pardop" else dop
    return Passes(first, None if name == "sdop" else dop, DOP_BEAM)
