"""Weighted forests as targets, checked against their trees taken one at a time."""

from collections import Counter

import numpy as np
import pytest

import glr
from glr._util.files import shipped
from glr.cluster.tasks import model_bytes
from glr.scorers import registry
from glr.scorers.counts.action_counts import ActionCounts
from glr.tagging.hmm import Counts
from glr.training.building import build
from glr.training.train import train

TREES = shipped("grammars/english.mrg")


@pytest.fixture(scope="module")
def model():
    return build(TREES, counts_only=True)


@pytest.fixture(scope="module")
def forest(model):
    """Ambiguous in both tags and structure."""
    words = ["We", "saw", "her", "duck", "with", "a", "telescope", "."]
    tags = [["PRP"], ["VBD", "VBP"], ["PRP", "PRP$"], ["NN", "VB"], ["IN"], ["DT"], ["NN"], ["."]]
    weights = [dict.fromkeys(each, 1 / len(each)) for each in tags]
    found = glr.Parser(model, beam=np.inf).parse(glr.Lattice.from_weighted_tags(words, weights))
    assert len({tuple(parse.tagged()) for parse in found}) > 1
    return found


def action_counts(model):
    *columns, counts = (column.tolist() for column in ActionCounts.of(model))
    return dict(zip(zip(*columns, strict=True), counts, strict=True))


def hmm_counts(model):
    words, pairs, counts, transitions = Counts.of(model)
    emitted = {(words[w], t): n for (w, t), n in zip(pairs.tolist(), counts.tolist(), strict=True)}
    return emitted | {pair: float(n) for pair, n in np.ndenumerate(transitions) if n}


@pytest.mark.parametrize(
    ("options", "read"), [({}, action_counts), ({"tagger": "hmm"}, hmm_counts)]
)
def test_counts_are_expectations_over_the_trees(model, forest, options, read):
    expected = Counter()
    for parse in forest:
        for event, count in read(train(model, [parse], **options)).items():
            expected[event] += parse.posterior * count
    assert read(train(model, [forest], **options)) == pytest.approx(expected, rel=1e-5)


def test_other_learners_take_the_best_tree(model, forest):
    soft, hard = (train(model, [data] * 2, "dop") for data in (forest, forest.best()))
    assert model_bytes(soft) == model_bytes(hard)


def test_a_plug_in_gets_one_tree_forests_whatever_its_key(model, forest, monkeypatch):
    class Sizes(glr.Scorer):
        stored_as = "dop"

        @classmethod
        def train(cls, model, gold):
            return {"trees": np.array([each.count() for each in gold])}

    monkeypatch.setitem(registry.BUILT_IN, "sizes", Sizes)
    assert train(model, [forest] * 2, "sizes").parameters["dop"]["trees"].tolist() == [1, 1]


def test_forests_without_states_give_their_best_trees(model, forest):
    scored = glr.Parser(train(model, TREES, "dop"), "dop").parse(forest.best().tagged())
    with pytest.warns(glr.GlrWarning, match="no LR states"):
        trained = train(model, [scored])
    assert model_bytes(trained) == model_bytes(train(model, [scored.best()]))


def test_partial_parses_are_left_out(model, forest):
    partial = glr.Parser(model).parse([("x", "UNKNOWN")])
    with pytest.warns(glr.GlrWarning, match="1 of 2 have no full parse"):
        assert model_bytes(train(model, [partial, forest])) == model_bytes(train(model, [forest]))
    with pytest.raises(glr.GlrError, match="no forest holds a full parse"):
        train(model, [partial])


@pytest.mark.parametrize("options", [{"flat": True}, {"table": "lr1"}])
def test_a_forest_of_another_table_is_refused(forest, options):
    with pytest.raises(glr.GlrError, match="<forests>:1: the forest is from another table"):
        train(build(TREES, counts_only=True, **options), [forest])
