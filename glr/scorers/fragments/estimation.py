"""Fragments' probabilities, from their counts."""

from __future__ import annotations

import numpy as np

from glr.core.forest import Floats
from glr.scorers.fragments.fragment_set import FragmentSet

ESTIMATORS = ("equal-weights", "dop1")
"""A model holds its estimator's place in this list."""


def log_fragment_numbers(fragments: FragmentSet) -> Floats:
    """For each subtree in the set `all`, the log of the number of fragments at its root."""
    logs = np.zeros(len(fragments.items))
    # The log of the ways that an item can appear under its mother: as a fragment, or as a site.
    choices = np.zeros(len(fragments.items) + 2)
    for level in fragments.levels:
        logs[level] = choices[fragments.parts[level]].sum(axis=1)
        choices[level] = np.where(
            fragments.is_partial[level], logs[level], np.logaddexp(0, logs[level])
        )
    return logs


def log_probabilities(fragments: FragmentSet, shares: Floats | None, smoothed: bool) -> Floats:
    """For each item, as a fragment. In the set `all`, for each one of the fragments at its root.

    Without `shares` this is DOP1, the relative frequency. With them, each node of the treebank
    has the same weight however many fragments it roots, which undoes the bias to large ones.
    """
    with np.errstate(divide="ignore"):
        mass = np.log(
            np.where(fragments.is_fragment, fragments.counts if shares is None else shares, 0)
        )
    each = mass
    if fragments.kind == "all":
        numbers = log_fragment_numbers(fragments)
        mass, each = (mass + numbers, mass) if shares is None else (mass, mass - numbers)
    totals = np.full(len(fragments.grammar.symbols), -np.inf)
    np.logaddexp.at(totals, fragments.roots, mass)
    weights = each - np.where(totals > -np.inf, totals, 0)[fragments.roots]
    if smoothed:
        weights = _good_turing(fragments, weights)
    # A terminal that is itself the word, or that the grammar lacks, has nothing to generate.
    weights[fragments.is_word & (totals == -np.inf)[fragments.roots]] = 0
    return weights


def _good_turing(fragments: FragmentSet, weights: Floats) -> Floats:
    """Give each symbol's unseen rules, or its unknown words, the share of those seen only once."""
    labels, roots, size = fragments.items[:, 0], fragments.roots, len(fragments.grammar.symbols)
    is_basic = fragments.is_minimal & fragments.is_fragment
    counts = fragments.counts
    if fragments.kind == "all":
        by_rule = np.bincount(labels, counts)[labels]
        counts = np.where(fragments.is_word, counts, by_rule)
    is_unseen = is_basic & (counts == 0)
    unseen = np.bincount(roots, is_unseen, size)
    nodes = np.bincount(roots, is_basic * counts, size)
    # The extra half count gives an unknown word some probability, even under a closed-class tag.
    once = np.bincount(roots, is_basic & (counts == 1), size) + 0.5
    reserved = np.where(unseen > 0, once / (nodes + once), 0)
    with np.errstate(divide="ignore"):
        new = np.log(reserved / np.maximum(unseen, 1))
        return np.where(is_unseen, new[roots], weights + np.log1p(-reserved)[roots])


def closure(fragments: FragmentSet, weights: Floats) -> Floats | None:
    """For the polynomial sets: what each item's weight gains from its own other derivations.

    There a fragment is derived either whole, or by its top rule and then its parts. Every tree has
    one coarsest derivation, which with these gains weighs as much as all of them (Chappelier and
    Rajman 2001).
    """
    if fragments.kind not in ("min-max", "head-driven"):
        return None
    labels, is_rule = fragments.items[:, 0], fragments.is_minimal & ~fragments.is_word
    of_rule = np.zeros(labels.max() + 1)
    of_rule[labels[is_rule & ~fragments.is_partial]] = weights[is_rule & ~fragments.is_partial]
    sums = np.zeros(len(weights) + 2)
    for level in fragments.levels:
        stepwise = of_rule[labels[level]] + sums[fragments.parts[level]].sum(axis=1)
        whole = np.where(
            fragments.is_minimal[level], weights[level], np.logaddexp(weights[level], stepwise)
        )
        sums[level] = np.where(fragments.is_partial[level], stepwise, whole)
    with np.errstate(invalid="ignore"):
        return np.nan_to_num(sums[:-2] - weights, nan=0, posinf=0, neginf=0)
