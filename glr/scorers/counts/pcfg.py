"""The probabilistic context-free grammar: a rule's probability depends on its mother alone."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np

from glr import _native
from glr.core.forest import Floats
from glr.core.grammar import END, SHIFT, Grammar
from glr.grammar.model import Model
from glr.scorers.counts.action_counts import SMOOTHINGS, CountingScorer


class Pcfg(CountingScorer):
    """Estimated from counts; in an untrained model, the probabilities in the grammar file."""

    is_generative = True
    needs_states = False

    def __init__(self, model: Model, smoothing: str = SMOOTHINGS[0]) -> None:
        super().__init__(model, smoothing)
        grammar = model.grammar
        if grammar.probabilities is not None and not len(self.counts.counts):
            probabilities = np.array(grammar.probabilities)
        else:
            reducing = self.counts.actions != SHIFT
            rules, counts = self.counts.actions[reducing], self.counts.counts[reducing]
            totals = np.bincount(rules, counts, len(grammar.rules)).astype(float)
            probabilities = _estimate(grammar, totals, smoothing)
        self.probabilities: Floats = probabilities.clip(0, 1)
        with np.errstate(divide="ignore"):
            self.guide = _native.RuleGuide(model.table.native, np.log(self.probabilities))

    @classmethod
    def is_ready(cls, model: Model) -> bool:
        return model.grammar.probabilities is not None or super().is_ready(model)


def _estimate(grammar: Grammar, counts: Floats, smoothing: str) -> Floats:
    mothers = np.array([rule.lhs for rule in grammar.rules])

    def by_mother(values: Floats) -> Floats:
        return np.bincount(mothers, values)[mothers].astype(float)

    if smoothing == "backoff":
        # Witten-Bell, backing off to a Markov chain over the daughters.
        below = _bigram_probabilities(grammar, counts)
        seen = np.ceil(by_mother(np.minimum(counts, 1)))
        counts = counts + (seen * below / by_mother(below)).astype(float)
    elif smoothing == "add-one":
        counts = counts + 1
    counts = np.where(by_mother(counts) > 0, counts, 1.0)
    return counts / by_mother(counts)


def _bigram_probabilities(grammar: Grammar, counts: Floats) -> Floats:
    """Each rule's daughters under an add-one bigram model of its mother's daughters."""
    following: dict[tuple[int, int], Counter[int]] = defaultdict(Counter)
    for (lhs, rhs), count in zip(grammar.rules, counts.tolist(), strict=True):
        for before, after in pairwise((END, *rhs, END)):
            following[lhs, before][after] += count
    totals = {history: seen.total() + len(seen) for history, seen in following.items()}
    probabilities = np.ones(len(counts))
    for rule, (lhs, rhs) in enumerate(grammar.rules):
        for before, after in pairwise((END, *rhs, END)):
            probabilities[rule] *= (following[lhs, before][after] + 1) / totals[lhs, before]
    return np.maximum(probabilities, 1e-300)
