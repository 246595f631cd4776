"""Entropy, local trees and the fold, against enumeration."""

import math
from collections import Counter
from itertools import chain, product

import numpy as np
import pytest
from hypothesis import assume, given, settings

import glr
from glr import GlrError, Parser, Tree
from glr.core.single_tree import forest_of_parse, forest_of_tree
from glr.io.trees.penn import parse_tree
from tests.enumeration import log_sum
from tests.scorers.fragments.reference import SHAPES, corpus, tokens
from tests.search.driver.test_against_enumeration import weighted_cases, weighted_trees


def unpacked(forest):
    """Each derivation's text and log weight, by a fold."""

    def build(local, values):
        found, mother = [], local.mother
        for choice in product(*values):
            parts = [mother.word] if mother.word else [x for texts, _ in choice for x in texts]
            texts = [f"({' '.join([mother.label, *parts])})"] if mother.label else parts
            found.append((texts, local.log_weight + sum(weight for _, weight in choice)))
        return found

    return [(text, weight) for [text], weight in forest.fold(build, lambda x: list(chain(*x)))]


def entropy_of(log_weights):
    total = log_sum(log_weights)
    return -sum(math.exp(x - total) * (x - total) for x in log_weights)


@settings(max_examples=60)
@given(weighted_cases())
def test_against_enumeration(case):
    model, words = case
    expected = weighted_trees(model.grammar, words)
    assume(expected)
    forest, total = Parser(model).parse(words), log_sum(expected.values())
    assert forest.entropy() == pytest.approx(entropy_of(expected.values()), abs=1e-9)
    assert len(found := unpacked(forest)) == len(expected)
    assert dict(found) == pytest.approx(expected)

    assert forest.fold(lambda local, values: math.prod(values), sum) == len(expected)
    for merge, value in (max, max(expected.values())), (np.logaddexp.reduce, total):
        assert forest.fold(lambda x, values: x.log_weight + sum(values), merge) == pytest.approx(
            value
        )
    uses = sum(math.exp(weight - total) * text.count("(S") for text, weight in expected.items())
    by_shares = forest.fold(
        lambda x, values: x.share * ((x.mother.label == "S") + sum(values)), sum
    )
    by_posteriors = sum(x.posterior for x in forest.local_trees() if x.mother.label == "S")
    assert (by_shares, by_posteriors) == pytest.approx((uses, uses))


@pytest.mark.parametrize("shape", SHAPES)
def test_helpers_chains_and_tags_appear_as_in_the_trees(shape):
    data = corpus(shape, 1)
    parser = Parser(data.model, "inui", beam=math.inf)
    forests = [parser.parse(tokens(tree, data.model)) for tree in data.trees]
    small = [forest for forest in forests if forest.count() < 200]
    assert small
    for forest in small:
        assert dict(unpacked(forest)) == pytest.approx({str(x): x.log_prob for x in forest})
        brackets = Counter()
        for mother, daughters, _, posterior, _ in forest.local_trees():
            if mother.word is None:
                gaps = [mother.start, *(x.end for x in daughters)]
                assert gaps == [*(x.start for x in daughters), mother.end]
                if mother.label:
                    brackets[mother.label, mother.start, mother.end] += posterior
        assert brackets == pytest.approx(glr.bracket_posteriors(forest))


def test_under_dop_they_are_of_derivations():
    data = corpus("flat", 0)
    sentence = min((tree.tagged() for tree in data.trees), key=len)
    forest = Parser(data.with_dop(), "dop", beam=math.inf).parse(sentence)
    found = unpacked(forest)
    assert len(found) == forest.count() > len(list(forest))
    assert {text for text, _ in found} == set(map(str, forest))
    assert forest.entropy() == pytest.approx(entropy_of([weight for _, weight in found]))


def test_one_tree_gives_its_own_local_trees(english):
    text = "(ROOT (S (VP (VB Feed) (NP (DT the) (JJ old) (JJ grey) (NN owl)))))"
    assert list(map(str, forest_of_tree(parse_tree(text)).local_trees()))[-5:] == [
        "NN[4:5] -> 'owl'",
        "NP[1:5] -> DT[1:2] JJ[2:3] JJ[3:4] NN[4:5]",
        "VP[0:5] -> VB[0:1] NP[1:5]",
        "S[0:5] -> VP[0:5]",
        "ROOT[0:5] -> S[0:5]",
    ]
    tree = Parser(english).parse("I saw the man in the park").best().tree
    found = [
        (local.mother.label, [x.label for x in local.daughters])
        for local in english.forest_of(tree).local_trees()
    ]
    expected = [
        (x.label, [] if x.is_tag else [y.label for y in x.children]) for x in tree.subtrees()
    ]
    assert sorted(found[:-1]) == sorted(expected)
    assert found[-1] == (None, ["ROOT"])


def test_a_partial_parse_is_under_root(write):
    forest = glr.load(write("g.cfg", "S -> 'a' 'b'\n")).parse("a b zzz a b")
    assert not forest.status.full
    assert [text for text, _ in unpacked(forest)] == [str(forest.best())]


def test_long_rules_stay_packed(write):
    forest = glr.load(write("g.cfg", "S -> S S S S S | S S | 'a'\n")).parse(["a"] * 14)
    assert sum(len(local.daughters) for local in forest.local_trees()) < 3 * len(forest.edges)
    assert forest.fold(lambda local, values: math.prod(values), sum) == forest.count()
    assert forest.entropy() == pytest.approx(math.log(forest.count()))


def test_a_deep_or_wide_tree_needs_no_recursion():
    tree = Tree("X", ["a"] * 3000)
    for _ in range(3000):
        tree = Tree("S", ["a", tree])
    forest = forest_of_tree(tree)
    assert forest.fold(lambda x, values: bool(x.mother.label) + max(values, default=0), max) == 3001


def test_entropy_with_weights_of_zero_and_huge_weights(write):
    forest = glr.load(write("g.cfg", "S -> S S | 'a'\n")).parse("a a a")
    assert str(forest_of_parse(forest.best()).entropy()) == "0.0"
    for weight in -math.inf, 1e5:
        same = forest.reweighted(np.full(len(forest.edges), weight))
        assert same.entropy() == pytest.approx(math.log(2))


def test_fold_says_what_it_takes(english):
    with pytest.raises(GlrError, match="two functions"):
        Parser(english).parse("I saw it").fold(sum, 0)
