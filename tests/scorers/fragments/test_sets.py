"""Fragment sets and their probabilities, against their definitions."""

import re
from collections import defaultdict

import numpy as np
import pytest

from glr import GlrError
from glr.core.tree import ROOT, Tree
from glr.grammar.backbone import Backbone
from glr.grammar.model import Model
from glr.grammar.table import Table
from glr.scorers.fragments.estimation import ESTIMATORS, log_fragment_numbers, log_probabilities
from glr.scorers.fragments.fragment_set import KINDS, FragmentSet
from glr.training.fragments.extraction import FragmentOptions, extract, treebank_of
from tests.scorers.fragments import reference
from tests.scorers.fragments.reference import SHAPES, corpus

LIMITS = [
    {},
    *({"max_depth": n} for n in (1, 2, 3)),
    *({"max_sites": n} for n in (0, 1, 2)),
    *({"max_words": n} for n in (0, 1, 2)),
    *({"max_adjacent": n} for n in (0, 1, 2)),
    {"max_depth": 3, "max_sites": 2, "max_words": 2, "max_adjacent": 1},
]


def extracted(data, **choice):
    grammar = data.model.grammar
    fragments = extract(grammar, treebank_of(grammar, data.gold), FragmentOptions(**choice))
    rows = zip(reference.listed(fragments), fragments.counts, fragments.is_fragment, strict=True)
    kept = [(f, count) for f, count, is_fragment in rows if is_fragment]
    assert len(dict(kept)) == len(kept)
    # The grammar's unseen rules, and each tag over an unknown word, are there too.
    assert all(f == reference.minimal(f) for f, count in kept if not count)
    return {f: count for f, count in kept if count and not reference.is_bare(f)}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["limited", "recurring"])
def test_limits_keep_just_the_fragments_within_them(shape, kind):
    for seed in range(2):
        data = corpus(shape, seed)
        root = "A" if shape == "written" else "NP"
        for limits in [*LIMITS, {"min_count": 2}, {"min_count": 3}, {"roots": [root]}]:
            expected = reference.chosen(data, kind, **limits)
            assert extracted(data, kind=kind, **limits) == expected, (seed, limits)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["recurring", "min-max", "head-driven"])
def test_each_set_is_its_definition(shape, kind):
    for seed in range(8):
        data = corpus(shape, seed)
        assert extracted(data, kind=kind) == reference.chosen(data, kind), seed


@pytest.mark.parametrize("shape", SHAPES)
def test_the_count_before_extraction_is_an_upper_bound(shape):
    for seed in range(2):
        data = corpus(shape, seed)
        treebank = treebank_of(data.model.grammar, data.gold)
        for limits in LIMITS:
            fragments = reference.chosen(data, "limited", **limits)
            larger = [f for f in fragments if f != reference.minimal(f)]
            assert treebank.count_limited(FragmentOptions("limited", **limits).limits, 1e18) >= len(
                larger
            )


@pytest.mark.parametrize("most", [None, 50])
def test_too_many_fragments_are_refused_with_their_number_and_the_options(most):
    def row(width):
        return Tree("NP", [Tree("NN", [f"w{i}"]) for i in range(width)])

    tree = Tree(ROOT, [Tree("S", [row(25), row(26), row(27)])])
    model = Model(Table.build(Backbone().grammar([tree])), Backbone())
    treebank = treebank_of(model.grammar, [model.forest_of(tree)])
    with pytest.raises(GlrError, match=r"over 20,000,000,000 fragments.*--max-depth.*--max-frag"):
        extract(model.grammar, treebank, FragmentOptions("limited", most, most, most, most))


def test_a_refusal_names_a_limit_that_would_be_enough():
    data = corpus("flat", 0)
    with pytest.raises(GlrError, match="memory is kept for 20:") as refusal:
        data.with_dop(kind="limited", max_fragments=20)
    number = int(re.search(r"up to ([\d,]+)", str(refusal.value))[1].replace(",", ""))
    assert "dop" in data.with_dop(kind="limited", max_fragments=number).parameters


def test_limits_on_other_sets_and_unknown_roots_are_refused():
    with pytest.raises(GlrError, match="takes no limits"):
        FragmentOptions("all", max_depth=2)
    with pytest.raises(GlrError, match="no phrase labelled 'ZP'"):
        corpus("flat", 0).with_dop(roots=["ZP"])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_the_probabilities_of_each_root_sum_to_one(shape, kind, estimator):
    for seed in range(2):
        data = corpus(shape, seed)
        grammar, stored = data.model.grammar, data.with_dop(estimator, kind=kind).parameters["dop"]
        fragments = FragmentSet.from_parameters(grammar, stored)
        seen = {f[0] for f in reference.occurrences(data.nested)}
        for smoothed in False, True:
            logs = log_probabilities(fragments, stored.get("shares"), smoothed)
            if kind == "all":
                logs = logs + log_fragment_numbers(fragments)
            totals = defaultdict(float)
            for item in np.flatnonzero(fragments.is_fragment):
                totals[grammar.symbols[fragments.roots[item]]] += np.exp(logs[item])
            roots = list(totals) if smoothed else seen
            assert [totals[root] for root in roots] == pytest.approx([1] * len(roots))
