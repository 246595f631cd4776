"""Improved iterative scaling and increasing-depth learning (Rozenknop, section 11.3)."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr._util.progress import track
from glr.core.derivations import derivations_of
from glr.core.forest import Floats
from glr.errors import GlrError
from glr.scorers.fragments.fragment_set import FragmentSet
from glr.training.fragments.extraction import depths
from glr.training.fragments.folds import RerankingExample

Report = Callable[[int, float], None]
"""Takes a pass's number, and the mean log probability of the target trees as it began."""

_NEWTON_STEPS = 12
# A fragment of no target tree would go to minus infinity in one step.
_LONGEST_STEP = 2.0
_MOST_COEFFICIENTS = 2**28


def scale(
    fragments: FragmentSet,
    examples: Sequence[RerankingExample],
    passes: int,
    by_depth: bool = False,
    report: Report | None = None,
) -> Floats:
    """Each item's potential, after `passes` for all fragments at once or else for each depth."""
    stages = (
        np.where(fragments.is_minimal, 1, np.maximum(depths(fragments), 2))
        if by_depth
        else np.ones(len(fragments.items))
    )
    potentials = np.full(len(fragments.items), -math.inf)
    # A derivation has no more fragments than the largest tree has edges.
    edges = (example.trees.edges for example in examples)
    width = 1 + max(len(_native.best(own, np.ones(len(own)))) for own in edges)
    number = 0
    for stage in np.unique(stages[fragments.is_fragment]):
        is_free = fragments.is_fragment & (stages == stage)
        potentials[is_free] = 0
        for _ in range(passes):
            likelihood, steps = _step(fragments, examples, potentials, is_free, width)
            potentials[is_free] += steps
            number += 1
            if report:
                report(number, likelihood)
    return np.where(fragments.is_fragment, potentials, 0)


def _step(
    fragments: FragmentSet,
    examples: Sequence[RerankingExample],
    potentials: Floats,
    is_free: NDArray[np.bool_],
    width: int,
) -> tuple[float, Floats]:
    """Equation 11.3. Only fragments that are free to change count towards a derivation's length."""
    if (size := int(is_free.sum())) * width > _MOST_COEFFICIENTS:
        cause = f"iterative scaling of {size:,} fragments would need too much memory"
        raise GlrError(f"{cause}: use --increasing-depth, shorter sentences or --method gradient")
    rows = np.cumsum(is_free) - 1
    expected, observed = np.zeros((size, width)), np.zeros(size)
    weights, likelihood = fragments.by_transition(potentials), 0.0
    for trees, is_wanted, _ in track(examples, "Scaling"):
        forest, roots = fragments.match(trees)
        items = fragments.transitions.items[roots]
        counts = derivations_of(forest).is_root & is_free[items]
        scored = forest.reweighted(weights[roots])
        wanted = scored.reweighted(
            np.where(is_wanted[derivations_of(forest).origins], scored.weights, -math.inf)
        )
        likelihood += wanted.log_total - scored.log_total
        by_length = _native.posteriors_by_length(scored.edges, scored.weights, counts, width)
        np.add.at(expected, rows[items[counts]], by_length.reshape(-1, width))
        np.add.at(observed, rows[items[counts]], wanted.posteriors()[counts])
    steps = np.zeros(size)
    is_met = expected.any(axis=1)
    steps[is_met] = _solve(expected[is_met], observed[is_met])
    return likelihood / len(examples), steps


def _solve(coefficients: Floats, targets: Floats) -> Floats:
    """For each row, the log of the x at which its polynomial is its target, by Newton's method."""
    powers = np.arange(coefficients.shape[1])
    logs = np.zeros(len(targets))
    with np.errstate(divide="ignore"):
        log_coefficients, log_targets = np.log(coefficients), np.log(targets)
    for _ in range(_NEWTON_STEPS):
        terms = log_coefficients + logs[:, None] * powers
        highest = terms.max(axis=1, keepdims=True)
        terms = np.exp(terms - highest)
        sums = terms.sum(axis=1)
        slopes = terms @ powers / sums
        gaps = np.log(sums) + highest[:, 0] - log_targets
        logs = np.clip(logs - gaps / slopes, -_LONGEST_STEP, _LONGEST_STEP)
    return logs
