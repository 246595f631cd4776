"""How often each action was taken in training (Watson 2.5.2), and the scorers that use that."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glr.core.forest import NONE, Floats
from glr.core.grammar import SHIFT
from glr.errors import GlrError
from glr.grammar.model import Model
from glr.scorers.scorer import GuidingScorer

SMOOTHINGS = ("backoff", "add-one", "none")

Longs = NDArray[np.int64]


class ActionCounts(NamedTuple):
    """One row for each distinct (state, lookahead, action, state reached)."""

    states: Longs
    lookaheads: Longs
    actions: Longs
    gotos: Longs
    counts: Floats

    @classmethod
    def of(cls, model: Model) -> ActionCounts:
        """A model's counts, checked against its table; none if it is untrained."""
        stored = model.parameters.get(CountingScorer.stored_as)
        if stored is None:
            return cls._make([*np.zeros((4, 0), np.int64), np.zeros(0)])
        events, counts = stored.get("events", np.zeros(0)), stored.get("counts", np.zeros(0))
        states, grammar = model.table.states, model.grammar
        low, limit = (
            [0, 0, SHIFT, NONE],
            [states, grammar.terminal_count, len(grammar.rules), states],
        )
        if not (
            counts.ndim == 1
            and events.shape == (len(counts), 4)
            and ((events >= low) & (events < limit)).all()
            and ((counts > 0) & (counts < np.inf)).all()
        ):
            raise GlrError("the model's action counts do not fit its table: build it again")
        return cls._make([*events.T.astype(np.int64), counts.astype(np.float64)])


class CountingScorer(GuidingScorer):
    """A scorer estimated from the action counts, which all such scorers share."""

    stored_as = "actions"
    variants = SMOOTHINGS

    def __init__(self, model: Model, smoothing: str = SMOOTHINGS[0]) -> None:
        super().__init__(model)
        if smoothing not in SMOOTHINGS:
            raise GlrError(f"there is no smoothing {smoothing!r}: try {', '.join(SMOOTHINGS)}")
        self.smoothing = smoothing
        self.counts = ActionCounts.of(model)
