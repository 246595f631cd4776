"""What IPython shows."""

import pickle

import pytest

import glr
from glr._util.files import shipped


@pytest.fixture(scope="module")
def shown():
    formatter = pytest.importorskip("IPython.core.formatters").DisplayFormatter()
    return lambda value: formatter.format(value)[0]


def test_results_draw_themselves(shown, english):
    parser = glr.Parser(english)
    forest = parser.parse(["Owls", "hunt", "<script>", "."])
    relations = parser.relations(forest, "rasp")
    for value in forest, forest.best(), forest.best().tree, relations:
        html = shown(value)["text/html"]
        assert "<svg" in html and "&lt;script&gt;" in html and "<script" not in html
    assert "data-posterior" in shown(forest.best())["image/svg+xml"]
    assert isinstance(relations, list) and {type(r) for r in relations} == {glr.Relation}
    assert shown(pickle.loads(pickle.dumps(relations))) == shown(relations)


def test_a_forest_of_very_many_trees(shown, write):
    forest = glr.load(write("g.cfg", "S -> S S | 'a'")).parse(["a"] * 40)
    assert "Over 10^20 derivations" in shown(forest)["text/html"]


def test_a_comparison_is_rows_and_a_table(shown, english_file):
    rows = glr.compare(english_file, shipped("grammars/english.mrg"), ["pcfg", "inui"])
    assert {row["scorer"] for row in rows} == {"pcfg", "inui", "uniform"}
    assert shown(rows)["text/html"].count("<tr>") == 4
    assert shown(rows)["text/plain"].startswith("Scorer")


def test_comparing_on_trees(english):
    parser = glr.Parser(english, "inui")
    tree = parser.parse([("Owls", "NNS"), ("hunt", "VBP"), ("mice", "NNS"), (".", ".")]).best().tree
    assert glr.compare(parser, [tree], ["inui"], guide="inui")[0]["f1"] == 100
    with pytest.raises(glr.GlrError, match="gold must be"):
        glr.compare(parser, [])
