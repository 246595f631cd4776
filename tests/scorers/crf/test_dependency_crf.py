"""The crf scorer of a dependency grammar, against enumeration and against its own definition."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import glr
from glr._util.files import shipped
from glr.core.dependencies import arcs_of, lowered
from glr.encoders.network import NO_VECTORS, Network
from glr.io.sentences import split_tagged
from glr.training.gold import Treebank, gold_forests
from glr.training.neural.config import FOR_DEPENDENCIES
from glr.training.neural.examples import examples_of
from glr.training.neural.initialisation import untrained_network
from glr.training.neural.loop import make_trainer

SENTENCE = split_tagged(
    "Paul/PROPN regarde/VERB la/DET fille/NOUN avec/ADP le/DET chat/NOUN et/CCONJ le/DET"
    " hibou/NOUN ./PUNCT"
)
SMALL = replace(
    FOR_DEPENDENCIES,
    **dict.fromkeys(["word_size", "lstm_size", "pair_size", "product_size", "column_size"], 16),
    **dict.fromkeys(["dropout", "hide_one_tag", "action_share"], 0),
    hide_all_tags=1,
    feature_dropout=1e-9,
)


def shares(forest):
    return {str(parse): parse.posterior for parse in forest}


@pytest.fixture(scope="module")
def whole(french):
    return glr.Parser(french, beam=math.inf).parse(SENTENCE)


def test_without_a_beam_it_finds_every_tree_that_the_plain_driver_does(french, whole):
    plain = glr.Parser(french, "pcfg", beam=math.inf).parse(SENTENCE)
    assert not whole.status.pruned
    assert whole.count() == plain.count() > 50
    assert shares(glr.Parser(french).scorer.score(plain)) == pytest.approx(shares(whole), rel=1e-3)


def test_a_trees_score_is_a_sum_over_its_labelled_arcs(whole):
    parses = list(whole)
    arcs = [set(enumerate(zip(*arcs_of(parse.tree), strict=True))) for parse in parses]
    known = sorted(set().union(*arcs))
    uses = np.array([[arc in own for arc in known] for own in arcs], float)
    scores = np.array([parse.log_prob for parse in parses])
    assert np.linalg.matrix_rank(uses) < len(parses) / 2
    assert uses @ np.linalg.lstsq(uses, scores, rcond=None)[0] == pytest.approx(scores, abs=0.01)


@pytest.mark.parametrize("scorer", ["crf", "inui", "lexical", "crf+pcfg*0.5"])
def test_relations_weigh_as_much_as_the_trees_that_have_them(french, scorer):
    parser = glr.Parser(french, scorer, beam=math.inf)
    forest = parser.parse(SENTENCE)
    # A lifted arc's head is found only in the heaviest reading.
    forest = forest.constrained(forbid=[("nmod^obj", i, j) for j in range(12) for i in range(j)])
    wanted = Counter()
    for parse in forest:
        heads, types = lowered(arcs_of(parse.tree))
        for word in range(1, len(heads)):
            wanted[types[word], heads[word], word] += parse.posterior
    found = {r[:3]: r.weight for r in parser.relations(forest, threshold=1e-9)}
    assert found == pytest.approx({arc: x for arc, x in wanted.items() if x >= 1e-9})


def test_a_beam_keeps_the_likely_trees_and_says_what_it_lost(french):
    # The network's favourite tree must be one that this tiny grammar has.
    words = ["Paul", "regarde", "la", "fille", "avec", "le", "chat", "."]
    tags = ["PROPN", "VERB", "DET", "NOUN", "ADP", "DET", "NOUN", "PUNCT"]
    sentence = glr.Lattice.from_tokens(words, tags)
    wanted = shares(whole := glr.Parser(french, beam=math.inf).parse(sentence))
    narrow = glr.Parser(french, beam=5).parse(sentence)
    kept = sum(wanted[tree] for tree in shares(narrow))
    assert narrow.status.pruned and narrow.count() < whole.count()
    assert kept > 0.9
    # Its estimate also counts the trees that the grammar lacks.
    assert whole.status.pruned_mass == 0 < 1 - kept <= narrow.status.pruned_mass < 1


def test_a_sentence_too_long_for_the_chart_is_still_parsed(french):
    words = ["Le", "chat", "dort"] + ["dans", "le", "jardin"] * 90
    relations = glr.Parser(french).relations(words)
    assert {relation.dependent for relation in relations} == set(range(1, len(words) + 1))


@pytest.mark.parametrize(
    "name", ["column_classes", "column_tags", "column_input_weights", "features", "upper_left_bias"]
)
def test_the_gradient_is_the_slope_of_the_loss(french, name):
    gold = gold_forests(french, Treebank([shipped("grammars/french.conllu")]))[:4]
    words = [word for forest in gold for word in forest.lattice.words]
    random = np.random.default_rng(0)
    start, counts = untrained_network(
        french.table, gold, words, SMALL, random, backbone=french.backbone
    )
    examples = [x.native for x in examples_of(french.grammar, start, gold)]

    def loss_and_gradient(step):
        weights = start.native.weights()
        weights[name] += step
        network = Network(french.table, start.vocabulary, start.layout, weights, start.heads)
        trainer = make_trainer(network, counts, SMALL)
        losses, _ = trainer.accumulate(examples, SMALL.slots, NO_VECTORS, 0, False)
        assert losses[-1] > 0
        return sum(losses), network.native.gradients()[name]

    gradient = loss_and_gradient(0)[1]
    step = 1e-3 * gradient / np.linalg.norm(gradient)
    rise = loss_and_gradient(step)[0] - loss_and_gradient(-step)[0]
    assert rise / 2e-3 == pytest.approx(np.linalg.norm(gradient), rel=0.03)
