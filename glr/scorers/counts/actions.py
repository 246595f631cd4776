"""The four ways to normalise action counts over an LR table (Watson 2.5.2)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from glr import _native
from glr.core.forest import Forest, Ints
from glr.core.grammar import ACCEPT, SHIFT
from glr.grammar.model import Model
from glr.scorers.counts.action_counts import SMOOTHINGS, CountingScorer, Longs
from glr.scorers.counts.smoothing import Observations, estimate, state_contexts
from glr.scorers.scorer import MARKED_PENALTY


class _ActionScorer(CountingScorer):
    """Normalising over a row is P(lookahead | state) times P(action | state, lookahead)."""

    steers_well = True

    def __init__(self, model: Model, smoothing: str = SMOOTHINGS[0]) -> None:
        super().__init__(model, smoothing)
        table, grammar = model.table.native, model.grammar
        states, lookaheads, actions, _, counts = self.counts
        terminals = grammar.terminal_count
        self._contexts = contexts = state_contexts(model.table, smoothing)

        cell_sizes = table.cell_sizes(states, lookaheads)
        in_cells = Observations(states, lookaheads, actions - SHIFT, counts, cell_sizes)
        in_rows = Observations(states, 0 * states, lookaheads, counts, table.row_sizes()[states])
        self.guide = guide = _native.ActionGuide(
            table,
            estimate(in_cells, contexts, smoothing, terminals, len(grammar.rules) - SHIFT),
            estimate(in_rows, contexts, smoothing, 1, terminals),
            self._normalised_by_row(),
        )
        if grammar.features and any(grammar.features.marked):
            guide.mark(list(map(int, grammar.features.marked)), MARKED_PENALTY)

    def _normalised_by_row(self) -> NDArray[np.bool_]:
        raise NotImplementedError


class Lookahead(_ActionScorer):
    """Each cell sums to one."""

    def _normalised_by_row(self) -> NDArray[np.bool_]:
        return np.zeros(self.model.table.states, bool)


class State(_ActionScorer):
    """Each row sums to one."""

    def _normalised_by_row(self) -> NDArray[np.bool_]:
        return np.ones(self.model.table.states, bool)


class Inui(_ActionScorer):
    """By row where the lookahead is first seen (at the start, after a shift); else by cell."""

    is_generative = True

    def _normalised_by_row(self) -> NDArray[np.bool_]:
        return self.model.table.accessing_symbols < self.model.grammar.terminal_count


class BriscoeCarroll(State):
    """By row, with each reduction's share divided between the states that it can lead to."""

    # The state reached is known only after the whole rule is popped: too late to guide a beam.
    guide_is_exact = False

    def __init__(self, model: Model, smoothing: str = SMOOTHINGS[0]) -> None:
        super().__init__(model, smoothing)
        grammar, table = model.grammar, model.table
        entered_by = np.bincount(table.accessing_symbols[1:], minlength=len(grammar.symbols))
        self._goto_choices = entered_by[[rule.lhs for rule in grammar.rules]]
        reducing = self.counts.actions > ACCEPT
        states, lookaheads, rules, gotos = (column[reducing] for column in self.counts[:4])
        counts = self.counts.counts[reducing]
        cells = self._conditions(lookaheads, rules)
        seen = Observations(states, cells, gotos, counts, self._goto_choices[rules])
        conditions = grammar.terminal_count * len(grammar.rules)
        self._gotos = estimate(seen, self._contexts, smoothing, conditions, table.states)

    def _conditions(self, lookaheads: Ints | Longs, rules: Ints | Longs) -> Longs:
        return lookaheads.astype(np.int64) * len(self.model.grammar.rules) + rules

    def weights(self, forest: Forest) -> ArrayLike:
        weights = np.asarray(super().weights(forest))
        taken = forest.actions()
        edges, states, lookaheads, rules, gotos = (c[taken.actions > ACCEPT] for c in taken)
        cells, uniform = self._conditions(lookaheads, rules), 1 / self._goto_choices[rules]
        with np.errstate(divide="ignore"):
            weights[edges] += np.log(self._gotos.probabilities(states, cells, gotos, uniform))
        return weights
