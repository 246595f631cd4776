import io

import pytest

from glr.core.tree import ROOT, Tree
from glr.errors import GlrError, GlrWarning, InputError
from glr.evaluation.tables import table_text
from glr.evaluation.tag_comparison import COLUMNS, compare_tag_models
from glr.evaluation.tags import score_tag_files, tag_cost, tag_measures, tags_text
from glr.grammar.backbone import Backbone
from glr.io.sentences import split_tagged
from glr.parser import Parser
from glr.training.building import Treebank, build_model

FILES = {
    "trees": "(S (-LRB- -LRB-) (NP (-NONE- *))\n (NN tea))\n(S (VB go))\n",
    "tagged": "(/-LRB- tea/NN\n\ngo_VB\n",
    "conllu": "# text = ( tea\n1\t(\t_\t_\t-LRB-{0}2\ttea\t_\tNN\t_{0}\n1\tgo\t_\t_\tVB{0}".format(
        "\t_" * 5 + "\n"
    ),
}


def test_measures_worked_by_hand():
    gold = [["NN", "VBD"], ["DT", "NNS"]]
    test = [[{"NN": 1}, {"VBD": 0.3, "VBN": 0.7}], [{"DT": 0.6, "IN": 0.4}, {"JJ": 1}]]
    assert tag_measures(gold, test) == pytest.approx(
        {
            "accuracy": 50,
            "precision": 50,
            "recall": 75,
            "f1": 60,
            "tags_per_word": 1.5,
            "mean_reciprocal_rank": 62.5,
            "average_tag_cost": (0.25 + 1) / 2,
            "sentences_with_errors": 50,
        }
    )
    assert (tag_cost("NN", "NNS"), tag_cost("NN", "NN")) == (0.25, 0)


def test_nothing_to_score():
    assert set(tag_measures([], []).values()) == {0}
    assert tag_measures([["NN"]], [[{}]])["average_tag_cost"] == 1
    with pytest.raises(GlrError, match="differ in number"):
        tag_measures([["NN"]], [[]])


@pytest.mark.parametrize("gold", FILES)
@pytest.mark.parametrize("test", FILES)
def test_any_two_formats(write, gold, test):
    measures = score_tag_files(write("gold", FILES[gold]), write("test", FILES[test]))
    assert (measures["sentences"], measures["errors"], measures["accuracy"]) == (2, 0, 100)


@pytest.mark.parametrize("kind", ["trees", "conllu"])
def test_a_folder_against_standard_input(write, monkeypatch, kind):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"(/X tea/NN\ngo/NN:.6|VB:.4")))
    measures = score_tag_files(write(f"gold.{kind}", FILES[kind]).parent, "-")
    assert (measures["accuracy"], measures["recall"]) == pytest.approx((100 / 3, 200 / 3))


def test_other_words_are_located_and_left_out(write):
    with pytest.warns(GlrWarning, match=r"test:2: not scored: found 'stop' .*gold:3\)"):
        measures = score_tag_files(
            write("gold", FILES["trees"]), write("test", "(/X tea/NN\nstop/X")
        )
    lines = [line.split() for line in tags_text(measures).splitlines()]
    assert " ".join(lines[0]) == "Sentences 2 (not scored: 1 with other words)"
    assert ["Accuracy", "50.00"] in lines


@pytest.mark.parametrize(
    ("gold", "test", "message"),
    [
        ("a/X\nb/X", "b/X", r"test:1: found 'b' .*gold has 2 sentences"),
        ("a/X\nb/X", "a/X", r"test: .*gold has 2 sentences, but this has 1"),
        ("a/X", "a/X b/X", r"test:1: found 2 words"),
        ("a/X b", "a/X b/X", r"gold:1: the gold word 'b' has no tag"),
        ("a/X", "a/X:0.0", r"test:1: the tags of 'a'"),
        ("a/X", "a", "no tags here"),
        ("", "a/X", "no tags here"),
        ("a/X", '{"tokens": []}', "looks like JSON"),
    ],
)
def test_files_that_cannot_be_scored(write, gold, test, message):
    with pytest.raises(InputError, match=message):
        score_tag_files(write("gold", gold), write("test", test))


def test_comparing_tag_models(write):
    treebank = Treebank([write("tiny.mrg", "(S (NP (N owls)) (VP (V hunt)))")])
    parser = Parser(build_model(treebank, Backbone()), "inui")
    parsers = {
        "one": lambda _: parser.parse(split_tagged("owls/N hunt/N")),
        "two": lambda _: parser.parse(split_tagged("owls/N hunt/N:0.6|V:0.4")),
    }
    one, two = rows = compare_tag_models(parsers, [treebank.read()[0].tree] * 6 + [Tree(ROOT)])
    keys = "accuracy", "recall", "parse_accuracy", "count_accuracy", "weight_accuracy", "coverage"
    assert [one[key] for key in keys] == [50, 50, 50, 50, 50, 0]
    assert [two[key] for key in keys] == [50, 100, 100, 100, 100, 100]
    assert one["bracket_f1"] < two["bracket_f1"] == 100
    assert one["p_value"] < 0.05 and two["p_value"] is None
    assert table_text(rows, COLUMNS).splitlines()[2].split()[:2] == ["two", "1.50"]
