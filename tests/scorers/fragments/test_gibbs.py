"""The Gibbsian scorer and its two ways of learning."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import glr
from glr import Parser, _native
from glr.core.projection import project
from glr.encoders.feature_networks import untrained
from glr.grammar.model import Model
from glr.io.trees.penn import parse_tree
from glr.scorers.fragments.gibbs import featured
from glr.training.fragments.extraction import (
    FragmentOptions,
    daughters_after_heads,
    depths,
    extract,
    treebank_of,
)
from glr.training.fragments.folds import examples_from
from glr.training.fragments.gibbs import GibbsPlan
from glr.training.fragments.gradient import gradient
from glr.training.fragments.scaling import scale
from glr.training.learners import LEARNERS, Settings
from tests.scorers.fragments import reference
from tests.scorers.fragments.reference import SHAPES, corpus, every_derivation, nested, tokens


def prepared(shape, kind="recurring", seed=0):
    data = corpus(shape, seed)
    grammar = data.model.grammar
    fragments = extract(grammar, treebank_of(grammar, data.gold), FragmentOptions(kind))
    examples = examples_from([data.model], [data.gold])
    return data, fragments, sorted(examples, key=lambda example: -len(example.trees.edges))


def with_potentials(model, fragments, potentials):
    stored = {
        **fragments.to_parameters(),
        "heads": np.array(daughters_after_heads(model.grammar)),
        "potentials": potentials,
        "first_pass": np.array(0.0),
    }
    return Parser(replace(model, parameters={"gibbs": stored}), "gibbs", beam=math.inf)


@pytest.mark.parametrize("shape", SHAPES)
def test_gradients_of_potentials_match_finite_differences(shape):
    _, fragments, (example, *_) = prepared(shape)
    forest, roots = fragments.match(example.trees)

    def loss(potentials):
        weighted = forest.reweighted(fragments.by_transition(potentials)[roots])
        return gradient(weighted, example.is_wanted)

    potentials = np.random.default_rng(0).normal(size=len(fragments.items))
    items = fragments.transitions.items[roots[forest.derivations.is_root]]
    found = np.bincount(items, loss(potentials)[1][forest.derivations.is_root], len(potentials))
    steps = 1e-5 * np.eye(len(potentials))
    expected = [(loss(potentials + x)[0] - loss(potentials - x)[0]) / 2e-5 for x in steps]
    assert abs(found).max() > 0.01
    assert found == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("dropout", [0, 0.3])
def test_gradients_of_the_edge_network_match_finite_differences(shape, dropout):
    data, fragments, (example, *_) = prepared(shape)
    forest, _ = fragments.match(example.trees)
    features = featured(
        example.trees, np.array(daughters_after_heads(data.model.grammar), np.int32)
    )
    keys = np.unique(features.keys(np.ones(len(example.trees.edges), bool)))
    random = np.random.default_rng(0)
    shapes = untrained(keys, 32, 1, random).weights()
    weights = {
        name: random.normal(0, 0.2, x.shape).astype(np.float32) for name, x in shapes.items()
    }

    def loss(weights):
        scores = features.scores(_native.FeatureNetwork(weights, keys, False), dropout, 7)
        return gradient(forest.reweighted(scores[forest.derivations.origins]), example.is_wanted)

    network = _native.FeatureNetwork(weights, keys, True)
    features.learn(network, dropout, 7, np.bincount(forest.derivations.origins, loss(weights)[1]))
    for name, found in network.gradients().items():
        for place in np.argsort(-abs(found), axis=None)[:40:8]:
            step = np.zeros_like(found)
            step.flat[place] = 1e-3
            up, down = (loss({**weights, name: weights[name] + x})[0] for x in (step, -step))
            assert found.flat[place] == pytest.approx((up - down) / 2e-3, rel=0.03, abs=1e-3)
        assert abs(found).max() > 0.01


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["recurring", "min-max", "head-driven"])
def test_probabilities_are_normalised_sums_of_potentials(shape, kind):
    data, fragments, _ = prepared(shape, kind)
    potentials = np.random.default_rng(1).normal(size=len(fragments.items))
    rows = zip(reference.listed(fragments), np.exp(potentials), fragments.is_fragment, strict=True)
    weights = {f: weight for f, weight, is_fragment in rows if is_fragment}
    parser = with_potentials(data.model, fragments, potentials)
    for gold in data.trees[:4]:
        forest = parser.parse(tokens(gold, data.model))
        parses = list(forest)
        sums = [
            sum(reference.derivation_weights(nested(data.model, p.tree), weights)) for p in parses
        ]
        assert [math.exp(p.log_prob) for p in parses] == pytest.approx(np.divide(sums, sum(sums)))
        if kind != "recurring":
            assert sums == pytest.approx(sorted(sums, reverse=True))
            assert not forest.best().is_estimate


@pytest.mark.parametrize("shape", SHAPES)
def test_with_no_potentials_every_derivation_is_equally_likely(shape):
    data, fragments, _ = prepared(shape)
    parser = with_potentials(data.model, fragments, np.zeros(len(fragments.items)))
    forest = parser.parse(tokens(data.trees[0], data.model))
    logs = [parse.log_prob for parse in every_derivation(forest)]
    assert len(logs) > 1
    assert logs == pytest.approx([-math.log(forest.count())] * forest.count())


@pytest.mark.parametrize("shape", SHAPES)
def test_posteriors_by_length_equal_enumeration(shape):
    data, fragments, _ = prepared(shape)
    random = np.random.default_rng(2)
    for gold in data.trees[:3]:
        trees = project(Parser(data.model).parse(tokens(gold, data.model)))[0]
        forest, _ = fragments.match(trees)
        forest = forest.reweighted(random.normal(size=len(forest.edges)))
        counts = forest.derivations.is_root & (random.random(len(forest.edges)) < 0.7)
        expected = np.zeros((len(counts), 40))
        for parse in every_derivation(forest):
            np.add.at(expected, (parse.derivation, counts[parse.derivation].sum()), parse.posterior)
        found = _native.posteriors_by_length(forest.edges, forest.weights, counts, 40)
        assert np.allclose(found.reshape(-1, 40), expected[counts])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["recurring", "min-max"])
def test_iterative_scaling_never_lowers_the_likelihood(shape, kind):
    _, fragments, examples = prepared(shape, kind)
    seen = []
    scale(fragments, examples, 12, report=lambda _, likelihood: seen.append(likelihood))
    assert all(after >= before - 1e-12 for before, after in pairwise(seen))
    assert seen[-1] > seen[0]


@pytest.mark.parametrize("shape", SHAPES)
def test_increasing_depth_leaves_shallower_potentials_alone(shape):
    _, fragments, examples = prepared(shape, "min-max")
    seen = []
    whole = scale(fragments, examples, 3, True, lambda _, likelihood: seen.append(likelihood))
    is_shallow = fragments.is_minimal | (depths(fragments) <= 2)
    shallow = replace(fragments, is_fragment=fragments.is_fragment & is_shallow)
    assert whole[is_shallow] == pytest.approx(scale(shallow, examples, 3, True)[is_shallow])
    assert whole[~is_shallow].any()
    assert all(a <= b + 1e-12 <= c + 2e-12 for a, b, c in np.reshape(seen, (-1, 3)))


def test_scaling_allows_for_rivals_far_larger_than_the_training_tree(write):
    chain = "".join(f"A{i} -> A{i + 1}\n" for i in range(20))
    model = glr.load(write("g.cfg", f"S -> 'a' | A0\n{chain}A20 -> 'a'")).model
    gold = [model.forest_of(parse_tree("(S a)"))]
    stored = LEARNERS["gibbs"].fit(model, gold, Settings(plan=GibbsPlan("iis")))
    best = Parser(Model(model.table, parameters={"gibbs": stored}), "gibbs").parse("a").best()
    assert str(best) == "(ROOT (S a))"
    assert best.posterior > 0.9
