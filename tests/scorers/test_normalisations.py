import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from glr import Parser
from glr._util.files import shipped
from glr.core.grammar import SHIFT
from glr.grammar.model import Model
from glr.grammar.table import Table
from glr.io.models import open_model
from glr.scorers.registry import make_scorer
from glr.training.building import Treebank, gold_forests, train_scorer
from tests.enumeration import derivations, lr_steps, sentences
from tests.strategies import grammars

SENTENCE = list(
    zip(["he", "gives", "it", "to", "her"], ["Pro", "V", "Pro", "P", "Pro"], strict=True)
)
P1 = "(VP (V gives) (NP (Pro it)) (PP (P to) (NP (Pro her))))"
P2 = "(VP (VP (V gives) (NP (Pro it))) (PP (P to) (NP (Pro her))))"
P3 = "(VP (V gives) (NP (NP (Pro it)) (PP (P to) (NP (Pro her)))))"


@pytest.fixture(scope="module")
def g2():
    model = open_model(shipped("grammars/g2.cfg"))
    train_scorer(model, gold_forests(model, Treebank([shipped("grammars/g2.mrg")])), "inui")
    return model


@pytest.mark.parametrize(
    ("normalisation", "fractions"),
    [
        ("state", ["7/2673", "28/24057", "112/29403"]),
        ("lookahead", ["1/7", "2/7", "4/7"]),
        ("briscoe-carroll", ["5/2673", "8/24057", "80/29403"]),
        ("inui", ["1/189", "2/189", "4/189"]),
        # NP -> Pro is 21 of 25 NPs; the three VP rules are used 1, 2 and 6 times.
        ("pcfg", ["9261/15625*1/9", "9261/15625*2/9*6/9", "9261/15625*6/9*4/25"]),
    ],
)
def test_watsons_table_2_8(g2, normalisation, fractions):
    forest = Parser(g2, f"{normalisation}:none").parse(SENTENCE)
    found = {str(parse): math.exp(parse.log_prob) for parse in forest}
    expected = {
        f"(ROOT (T (S (NP (Pro he)) {vp})))": float(math.prod(map(Fraction, text.split("*"))))
        for vp, text in zip([P1, P2, P3], fractions, strict=True)
    }
    assert found == pytest.approx(expected, rel=1e-12)


def legal_actions(table, state):
    return [
        (lookahead, action)
        for lookahead in range(table.grammar.terminal_count)
        for action in [SHIFT] * (lookahead in table.transitions(state))
        + table.reductions(state, lookahead)
    ]


def by_definition(table, counts, normalisation, added, step):
    """An action's count over the count of those it competes with, each raised by `added`."""
    state, lookahead, action, _ = step
    after_shift = table.accessing_symbols[state] < table.grammar.terminal_count
    by_row = normalisation != "lookahead" and (normalisation != "inui" or after_shift)

    def share(own, rivals):
        total = sum(rivals) + added * len(rivals)
        return (own + added) / total if total else 1 / len(rivals)

    def seen(*prefix):
        return sum(n for event, n in counts.items() if event[: len(prefix)] == prefix)

    rivals = [pair for pair in legal_actions(table, state) if by_row or pair[0] == lookahead]
    probability = share(seen(state, lookahead, action), [seen(state, *pair) for pair in rivals])
    if normalisation == "briscoe-carroll" and action > 0:
        gotos = np.flatnonzero(table.accessing_symbols == table.grammar.rules[action].lhs)
        probability *= share(seen(*step), [seen(state, lookahead, action, g) for g in gotos])
    return probability


@settings(max_examples=200)
@given(
    grammars(),
    st.sampled_from(["state", "lookahead", "briscoe-carroll", "inui"]),
    st.sampled_from([("none", 0), ("add-one", 1)]),
    st.data(),
)
def test_a_tree_weighs_what_its_actions_weigh(grammar, normalisation, smoothing, data):
    words = data.draw(sentences(grammar))
    trees = derivations(grammar, words)
    assume(trees)
    table = Table.build(grammar)
    model = Model(table)
    training = data.draw(st.lists(st.sampled_from(trees), min_size=1, max_size=4))
    counts = Counter(step for _, actions in training for step in lr_steps(table, words, actions))
    events, totals = np.array(list(counts)), np.array(list(counts.values()), float)
    model.parameters["actions"] = {"events": events, "counts": totals}
    expected = {
        text: math.prod(
            by_definition(table, counts, normalisation, smoothing[1], step)
            for step in lr_steps(table, words, actions)
        )
        for text, actions in trees
    }
    parser = Parser(model, normalisation, smoothing=smoothing[0])
    forest = parser.parse(words)
    assert {str(parse): math.exp(parse.log_prob) for parse in forest} == pytest.approx(expected)
    rescored = parser.scorer.score(forest)
    assert {str(parse): math.exp(parse.log_prob) for parse in rescored} == pytest.approx(expected)


def test_backing_off_gives_every_action_something_and_no_cell_more_than_one(english):
    guide, table = make_scorer(english, "lookahead:backoff").guide, english.table
    for state in range(table.states):
        totals = Counter()
        for lookahead, action in legal_actions(table, state):
            probability = math.exp(guide.weights(state, lookahead, action))
            assert probability > 0
            totals[lookahead] += probability
        assert max(totals.values()) <= 1 + 1e-9


@pytest.mark.parametrize("smoothing", ["none", "add-one", "backoff"])
def test_each_mothers_rules_sum_to_one(english, smoothing):
    rules = english.grammar.rules
    weights = make_scorer(english, "pcfg", smoothing).guide.weights(0, 0, range(len(rules)))
    totals = np.bincount([rule.lhs for rule in rules], np.exp(weights))
    assert totals[english.grammar.terminal_count :] == pytest.approx(1)


def test_a_sentence_with_no_probable_tree_still_gets_one(g2):
    forest = Parser(g2, "state:none").parse("Pro P Pro V Pro")
    assert (forest.best().log_prob, forest.best().posterior) == (-math.inf, 1)
    assert forest.status.full


def test_the_uninformed_scorer_shares_equally(g2):
    forest = Parser(g2, "uniform").parse(SENTENCE)
    assert [math.exp(parse.log_prob) for parse in forest] == pytest.approx([1 / 3] * 3)
