import math
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from glr import Arc, Lattice, Parser, bracket_posteriors, most_brackets
from glr.grammar.model import Model
from glr.grammar.table import METHODS, Table
from tests.enumeration import derivations, log_sum, sentences
from tests.strategies import grammars


@st.composite
def weighted_cases(draw, **options):
    grammar = draw(grammars(**options))
    rng = random.Random(draw(st.integers(0, 99)))
    grammar = replace(grammar, probabilities=[rng.uniform(0.1, 1) for _ in grammar.rules])
    model = Model(Table.build(grammar, draw(st.sampled_from(METHODS))))
    return model, draw(sentences(grammar))


def weighted_trees(grammar, words):
    return {
        text: sum(math.log(grammar.probabilities[rule]) for rule in actions if rule >= 0)
        for text, actions in derivations(grammar, words)
    }


def brackets(tree, start=0):
    found = Counter()
    end = start
    for child in tree.children:
        if isinstance(child, str):
            end += 1
        else:
            found += brackets(child, end)
            end += len(child.leaves())
    return found + Counter([(tree.label, start, end)])


@settings(max_examples=400)
@given(weighted_cases())
def test_the_forest_holds_exactly_the_trees_with_their_probabilities(case):
    model, words = case
    expected = weighted_trees(model.grammar, words)
    forest = Parser(model).parse(words)
    assert forest.count() == len(expected)
    assert not forest.status.pruned
    assert forest.best().tree.leaves() == words
    if expected:
        parses = list(forest)
        assert {str(parse): parse.log_prob for parse in parses} == pytest.approx(expected)
        assert [p.log_prob for p in parses] == pytest.approx(sorted(expected.values())[::-1])
        assert forest.best().log_prob == pytest.approx(max(expected.values()))
        assert forest.log_total == pytest.approx(log_sum(expected.values()))


@settings(max_examples=150)
@given(weighted_cases())
def test_posteriors_and_the_bracket_decoder(case):
    model, words = case
    assume(weighted_trees(model.grammar, words))
    forest = Parser(model).parse(words)
    parses = list(forest)
    uses, expected = np.zeros(len(forest.edges)), Counter()
    for parse in parses:
        np.add.at(uses, parse.derivation, parse.posterior)
        expected.update({b: n * parse.posterior for b, n in brackets(parse.tree).items()})
    assert forest.posteriors() == pytest.approx(uses)
    by_outside = np.exp(forest.inside() + forest.outside() - forest.log_total)
    assert by_outside == pytest.approx(forest.node_posteriors())
    assert bracket_posteriors(forest) == pytest.approx(dict(expected))

    def gain(parse):
        return sum((min(expected[b], 1) - 0.3) * n for b, n in brackets(parse.tree).items())

    assert gain(most_brackets(forest, 0.3)) == pytest.approx(max(map(gain, parses)))


@settings(max_examples=150)
@given(weighted_cases(), st.floats(0.1, 5))
def test_a_beam_keeps_some_true_trees_or_says_nothing_was_lost(case, beam):
    model, words = case
    expected = weighted_trees(model.grammar, words)
    forest = Parser(model, beam=beam).parse(words)
    assert forest.best().tree.leaves() == words
    if not forest.status.pruned:
        assert forest.count() == len(expected)
    if forest.status.full:
        for parse in forest:
            assert parse.log_prob == pytest.approx(expected[str(parse)])


@settings(max_examples=150)
@given(weighted_cases(), st.randoms(use_true_random=False))
def test_a_lattice_gives_what_its_paths_give(case, rng):
    model, words = case
    assume(words)
    arcs = [Arc(i, i + 1, word, None, -rng.random()) for i, word in enumerate(words)]
    for _ in range(3):
        start, end = sorted(rng.sample(range(len(words) + 1), 2))
        arcs.append(Arc(start, end, rng.choice(words), None, -rng.random()))

    def paths(node):
        if node == len(words):
            return [[]]
        return [[arc, *rest] for arc in arcs if arc.start == node for rest in paths(arc.end)]

    expected = [
        (text, weight + sum(arc.weight for arc in path))
        for path in paths(0)
        for text, weight in weighted_trees(model.grammar, [arc.word for arc in path]).items()
    ]
    forest = Parser(model).parse(Lattice.from_arcs(arcs))
    assert forest.count() == len(expected)
    if expected:
        assert forest.log_total == pytest.approx(log_sum(weight for _, weight in expected))
        best_of_each = dict(sorted(expected, key=lambda pair: pair[1]))
        parses = list(forest)
        assert len(parses) == len(best_of_each)
        assert {str(parse): parse.log_prob for parse in parses} == pytest.approx(best_of_each)


@settings(max_examples=150)
@given(grammars(empty_rules=False), st.data())
def test_fragments_are_as_few_as_can_be(grammar, data):
    words = data.draw(st.lists(st.sampled_from([*grammar.terminal_ids, "?"]), max_size=5))
    assume(words and not derivations(grammar, words))

    def is_constituent(part):
        top, *rules = grammar.rules
        return any(
            derivations(replace(grammar, rules=[top._replace(rhs=(lhs,)), *rules]), part)
            for lhs in {rule.lhs for rule in rules}
        )

    fewest = [0]
    for end in range(1, len(words) + 1):
        starts = [s for s in range(end) if s == end - 1 or is_constituent(words[s:end])]
        fewest.append(1 + min(fewest[start] for start in starts))
    forest = Parser(Model(Table.build(grammar))).parse(words)
    assert not forest.status.full
    assert len(forest.best().tree.children) == fewest[-1]
    assert forest.best().tree.leaves() == words
