import csv
import io
import math
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats

import glr
from glr._util.files import shipped
from glr.evaluation.brackets import score_sentence
from glr.evaluation.comparison import OWN_GUIDE, compare_scorers
from glr.evaluation.oracle import oracle_tree
from glr.evaluation.plots import plot_comparison
from glr.evaluation.significance import wilcoxon
from glr.evaluation.tables import csv_text, table_text
from glr.grammar.backbone import Backbone
from glr.grammar.model import Model
from glr.grammar.table import Table
from glr.io.model_file import load_model
from glr.io.trees.penn import parse_tree
from glr.training.building import Treebank

ROWS = [
    {"scorer": name, "f1": 70.0, "oracle_f1": 90.0, "sentences_per_second": 500.0}
    for name in ("<script>", "=1+1", '"', r"$\owl$")
]


@pytest.fixture(scope="module")
def g2():
    return load_model(Path(__file__).parent.parent / "fixtures" / "g2-v1.glr")


@pytest.fixture(scope="module")
def g2_trees():
    return [located.tree for located in Treebank([shipped("grammars/g2.mrg")]).read()]


@st.composite
def phrases(draw, tags):
    """Any bracketing of the tags, with unary chains."""
    if len(tags) == 1:
        tree = glr.Tree(tags[0], ["w"])
    else:
        cuts = sorted(draw(st.sets(st.integers(1, len(tags) - 1), min_size=1, max_size=2)))
        spans = zip([0, *cuts], [*cuts, len(tags)], strict=True)
        tree = glr.Tree(draw(st.sampled_from("XY")), [draw(phrases(tags[a:b])) for a, b in spans])
    return glr.Tree(draw(st.sampled_from("XY")), [tree]) if draw(st.integers(0, 3)) == 0 else tree


@settings(max_examples=60)
@given(st.lists(st.sampled_from("AAB,"), min_size=2, max_size=5), st.booleans(), st.data())
def test_the_oracle_is_the_best_of_all_the_forests_trees(tags, binarise, data):
    gold, *others = (glr.Tree("ROOT", [data.draw(phrases(tags))]) for _ in range(4))
    backbone = Backbone(binarise)
    model = Model(Table.build(backbone.grammar(others)), backbone)
    forest = glr.Parser(model, "uniform", beam=math.inf).parse(gold.tagged())
    assume(forest.count() <= 300)
    best = max(score_sentence(gold, parse.tree).f1 for parse in forest)
    assert score_sentence(gold, oracle_tree(forest, gold)).f1 == pytest.approx(best)


def test_the_oracle_earns_nothing_by_repeating_a_bracket_around_punctuation():
    gold = parse_tree("(ROOT (X (X (A a)) (A a) (, ,)))")
    repeating = parse_tree("(ROOT (X (X (X (X (A a)) (A a)) (, ,))))")
    backbone = Backbone(binarise=False)
    model = Model(Table.build(backbone.grammar([gold, repeating])), backbone)
    forest = glr.Parser(model, "uniform", beam=math.inf).parse(gold.tagged())
    (wrong,) = (parse for parse in forest if parse.tree == repeating)
    misled = forest.reweighted([edge in wrong.derivation for edge in range(len(forest.edges))])
    assert misled.best().tree == repeating
    assert oracle_tree(misled, gold) == gold


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=40))
@settings(max_examples=40)
def test_wilcoxon_agrees_with_scipy(pairs):
    first, second = zip(*pairs, strict=True)
    assume(first != second)
    z, p = wilcoxon(first, second)
    assert p == pytest.approx(stats.wilcoxon(first, second, method="approx").pvalue)
    greater = stats.wilcoxon(first, second, method="approx", alternative="greater")
    assert z == pytest.approx(greater.zstatistic)


def test_equal_scores_are_no_evidence():
    assert wilcoxon([0.1 + 0.2, 1], [0.3, 1]) == (0, 1)


def test_the_rows_for_g2(g2, g2_trees):
    result = compare_scorers(g2, g2_trees, ["inui", "lookahead"], smoothing="none")
    rows = {row["scorer"]: row for row in result["rows"]}
    assert list(rows) == ["inui", "lookahead", "uniform"]
    assert (result["best"], result["beams"], result["derivable"]) == ("inui", {"inui": None}, 7)
    for name, whole in ("inui", 189), ("lookahead", 7):
        mean = sum(n * math.log(n / whole) for n in (1, 2, 4)) / 7
        assert rows[name]["log_likelihood"] == pytest.approx(mean)
        assert rows[name]["exact_match"] == pytest.approx(400 / 7)
    assert {(row["oracle_f1"], row["coverage"]) for row in rows.values()} == {(100, 100)}
    assert (rows["inui"]["p_value"], rows["lookahead"]["p_value"]) == (None, 1)


def test_underivable_and_improbable_gold_trees_are_counted_apart(g2, g2_trees):
    subject = "(NP (NP (Pro he)) (PP (P with) (NP (Pro her))))"
    unseen = parse_tree(f"(ROOT (T (S {subject} (VP (V gives) (NP (Pro it))))))")
    foreign = parse_tree("(ROOT (X (ZZZ owls)))")
    result = compare_scorers(g2, [g2_trees[0], unseen, foreign], ["state:none"])
    (row,) = (row for row in result["rows"] if row["scorer"] == "state:none")
    assert (result["sentences"], result["derivable"], row["zero_probability"]) == (3, 2, 1)
    assert row["log_likelihood"] == pytest.approx(math.log(7 / 2673))
    assert row["coverage"] == pytest.approx(200 / 3)


@pytest.mark.parametrize(
    ("guide", "expected"),
    [("lookahead", ["lookahead"] * 3), (OWN_GUIDE, ["inui", "state", "inui"])],
)
def test_each_row_names_its_guide(g2, g2_trees, guide, expected):
    rows = compare_scorers(g2, g2_trees, ["pcfg", "state"], guide, beam=5)["rows"]
    assert [row["guide"] for row in sorted(rows, key=lambda row: row["scorer"])] == expected


def test_csv_cells_stay_text_and_numbers_stay_numbers():
    text = csv_text([{"name": row["scorer"], "z": -1.5, "p": None} for row in ROWS[:3]])
    assert list(csv.reader(io.StringIO(text))) == [
        ["name", "z", "p"],
        *([name, "-1.5", ""] for name in ("<script>", "'=1+1", '"')),
    ]


def test_a_table_aligns_text_left_and_numbers_right():
    rows = [{"a": "x", "b": 10.0}, {"a": "longer", "b": None}]
    text = table_text(rows, {"a": ("A", ""), "b": ("B", ".1f")})
    assert text.splitlines() == ["A          B", "x       10.0", "longer     -"]


@pytest.mark.parametrize(("kind", "start"), [("png", b"\x89PNG"), ("PDF", b"%PDF")])
def test_a_plot_has_the_format_of_its_name(tmp_path, kind, start):
    plot_comparison(ROWS, str(tmp_path / f"plot.{kind}"))
    assert (tmp_path / f"plot.{kind}").read_bytes().startswith(start)


def test_an_svg_plot_is_repeatable_and_its_names_stay_text(tmp_path):
    first, second = tmp_path / "1.svg", tmp_path / "2.svg"
    for path in first, second:
        plot_comparison(ROWS, str(path))
    assert first.read_bytes() == second.read_bytes()
    assert ElementTree.parse(first).findall(".//{*}script") == []


def test_work_too_quick_for_the_clock_has_no_speed(english, monkeypatch):
    monkeypatch.setattr("time.process_time", lambda: 0.0)
    gold = [parse_tree("(ROOT (S (NP (NNS Owls)) (VP (VBP hunt))))")]
    rows = compare_scorers(english, gold, ["inui"])["rows"]
    assert [row["sentences_per_second"] for row in rows] == [None, None]
