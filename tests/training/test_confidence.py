"""Watson's G2 on `he gives it to her`, whose three readings can be worked on paper.

Trained on g2.mrg, they have the probabilities 4/189 (the PP is in the NP), 2/189 (it is adjoined
to the VP) and 1/189 (it is the verb's argument). Each reading has one rule of its own.
"""

from dataclasses import replace

import numpy as np
import pytest

from glr._util.files import shipped
from glr.core.grammar import SHIFT
from glr.core.lattice import Lattice
from glr.grammar.backbone import Backbone
from glr.grammar.model import Model
from glr.grammar.table import Table
from glr.io.models import open_model
from glr.io.trees.penn import parse_tree
from glr.parser import Parser
from glr.scorers.counts.action_counts import ActionCounts
from glr.training import tally
from glr.training.bootstrap.batches import Outcome
from glr.training.bootstrap.confidence import best_derivations
from glr.training.bootstrap.corpus import Corpus
from glr.training.bootstrap.estimation import Bootstrap
from glr.training.bootstrap.examples import Example
from glr.training.building import Treebank, gold_forests, train_scorer

GIVES = Lattice.from_tokens(["Pro", "V", "Pro", "P", "Pro"])
IN_NP, ADJOINED, ARGUMENT = 4, 8, 7


@pytest.fixture(scope="module")
def g2():
    model = open_model(shipped("grammars/g2.cfg"))
    train_scorer(model, gold_forests(model, Treebank([shipped("grammars/g2.mrg")])), "inui")
    return model


def readings(counts):
    return [counts.counts[counts.actions == rule].sum() for rule in (IN_NP, ADJOINED, ARGUMENT)]


@pytest.mark.parametrize(
    ("method", "brackets", "most", "expected"),
    [
        ("rank", [], 1000, [1, 1 / 2, 1 / 3]),
        ("equal", [], 1000, [1 / 3, 1 / 3, 1 / 3]),
        ("probability", [], 1000, [4 / 189, 2 / 189, 1 / 189]),
        ("self", [], 1000, [1, 0, 0]),
        ("em", [], 1000, [4 / 7, 2 / 7, 1 / 7]),
        ("equal", [], 2, [1 / 2, 1 / 2, 0]),
        # `(gives it)` crosses the first reading's NP, but not the third's reduction in progress.
        ("rank", [(1, 3)], 1000, [0, 1, 1 / 2]),
        ("equal", [(1, 3)], 1000, [0, 1 / 2, 1 / 2]),
        ("probability", [(1, 3)], 1000, [0, 2 / 189, 1 / 189]),
        ("self", [(1, 3)], 1000, [0, 1, 0]),
        ("rank", [(2, 5)], 1000, [1, 0, 1 / 2]),
    ],
)
def test_each_measure(g2, method, brackets, most, expected):
    learner = Bootstrap(g2, Corpus([Example(GIVES, brackets)]), smoothing="none")
    counts = learner.train(method, passes=1, derivations=most)
    assert readings(counts) == pytest.approx(expected)
    assert counts.counts[counts.actions == SHIFT].sum() == pytest.approx(5 * sum(expected))


def test_adapting_merges_weighted_counts(g2):
    corpus = Corpus([Example(GIVES)])
    learner = Bootstrap(g2, corpus, smoothing="none", kept=ActionCounts.of(g2), weight=6)
    assert readings(learner.train("rank")) == pytest.approx([4 + 6, 2 + 3, 1 + 2])


@pytest.mark.parametrize("bracket", [(0, 2), (1, 3)])
def test_the_unambiguous_sentences_rank_the_rest_and_are_counted_once(write, bracket):
    model = open_model(write("g.cfg", "S -> S S | 'a'"))
    words = Lattice.from_tokens("aaa")
    corpus = Corpus([Example(words), Example(words, [bracket])])
    seed = Bootstrap(model, corpus).train("unambiguous")
    counts = Bootstrap(model, corpus).train("self")
    assert np.array_equal(counts, tally.merged(seed, seed))
    assert corpus.count(Outcome.AMBIGUOUS) == corpus.count(Outcome.UNAMBIGUOUS) == 1


def test_a_hidden_helper_is_no_bracket():
    backbone = Backbone()
    grammar = backbone.grammar([parse_tree("(ROOT (NP (A a) (B b) (C c)))")])
    corpus = Corpus([Example(Lattice.from_tokens("abc", "ABC"), [(1, 3)])])
    counts = Bootstrap(Model(Table.build(grammar), backbone), corpus).train("unambiguous")
    assert set(counts.actions) == {SHIFT, *range(len(grammar.rules))}


def test_derivations_that_differ_only_in_an_edge_are_both_listed(g2):
    forest = Parser(g2).parse(["Pro", "V", "Pro"])
    twice = np.r_[np.arange(len(forest.edges)), -1]
    doubled = replace(forest, edges=forest.edges[twice], weights=forest.weights[twice])
    assert len({derivation[-1] for derivation in best_derivations(doubled, 10)}) == 2


def test_a_tally_that_compacts_itself_loses_nothing(g2, monkeypatch):
    monkeypatch.setattr(tally, "_MOST_LOOSE_ROWS", 3)
    total = tally.Tally()
    for forest in gold_forests(g2, Treebank([shipped("grammars/g2.mrg")])):
        total.add_forest(forest)
    assert np.array_equal(total.total(), ActionCounts.of(g2))
