"""Curves, and `glr compare` on scorers with fragments."""

import csv
import io
import json
from dataclasses import replace

import pytest

from glr._util.files import shipped
from glr.evaluation.comparison import OWN_GUIDE, compare_scorers
from glr.evaluation.curves import depth_curve, size_curve
from glr.grammar.backbone import Backbone
from glr.io.model_file import save_model
from glr.training.building import Settings, Treebank, build_model, gold_forests, train_scorer
from glr.training.fragments.extraction import FragmentOptions

TREES = shipped("grammars/english.mrg")
TREEBANK = Treebank([TREES])


@pytest.fixture(scope="module")
def gold():
    return [located.tree for located in TREEBANK.read()][:12]


@pytest.fixture(scope="module")
def counted():
    model = build_model(TREEBANK, Backbone(), config=None)
    for name in "dop", "gibbs":
        train_scorer(model, gold_forests(model, TREEBANK), name)
    return model


@pytest.fixture
def compare(run, counted, gold, write, tmp_path):
    save_model(counted, tmp_path / "m.glr")
    path = write("gold.mrg", "\n".join(map(str, gold)))
    return lambda *more: run("compare", tmp_path / "m.glr", path, *more)


def figures(row):
    return row["f1"], row["oracle_f1"], row["log_likelihood"]


def test_the_size_curve_ends_at_the_whole_model_and_starts_without_its_rules(counted, gold):
    names = ["inui", "dop:pure+pcfg*0.5", "gibbs"]
    rows = size_curve(counted, TREEBANK, gold, names, [100, 5])["rows"]
    assert [(row["trees"], row["scorer"]) for row in rows] == [
        (n, x) for n in (3, 60) for x in names
    ]
    whole = {row["scorer"]: figures(row) for row in compare_scorers(counted, gold, names)["rows"]}
    assert [figures(row) for row in rows[3:]] == [whole[name] for name in names]
    assert rows[0]["coverage"] < rows[3]["coverage"] == 100
    assert rows[0]["fragments"] is None
    assert rows[1]["fragments"] < rows[4]["fragments"]


def test_the_depth_curve_is_dop_trained_at_each_depth(counted, gold):
    before = counted.parameters["dop"]
    rows = depth_curve(counted, TREEBANK, gold, ["dop:pure"], [3, 1, 2])["rows"]
    assert counted.parameters["dop"] is before
    assert rows[0]["fragments"] < rows[1]["fragments"] < rows[2]["fragments"]
    model = replace(counted, parameters=dict(counted.parameters))
    train_scorer(
        model,
        gold_forests(model, TREEBANK),
        "dop",
        Settings(fragments=FragmentOptions(max_depth=2)),
    )
    assert figures(rows[1]) == figures(compare_scorers(model, gold, ["dop:pure"])["rows"][0])


def test_curves_as_a_table_json_csv_and_a_plot(compare, tmp_path):
    depth = "--train", TREES, "--curve", "depth", "--steps", "1,2", "--fragments", "limited"
    table = compare(*depth, "--plot", tmp_path / "depth.svg").stdout.splitlines()
    assert table[0].split()[:4] == ["Depth", "Fragments", "Scorer", "F1"]
    assert [line.split()[2] for line in table[1:5]] == ["dop", "dop:pure"] * 2
    assert "dop:pure" in (tmp_path / "depth.svg").read_text()
    size = "--train", TREES, "--curve", "size", "--scorer", "pcfg", "--steps", "50,100"
    rows = json.loads(compare(*size, "--json", "--plot", tmp_path / "size.png").stdout)["rows"]
    cells = list(csv.DictReader(io.StringIO(compare(*size, "--csv").stdout)))
    assert [(int(x["trees"]), float(x["f1"])) for x in cells] == [
        (x["trees"], x["f1"]) for x in rows
    ]
    assert (tmp_path / "size.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("size --steps 150", "percentage"),
        ("size --steps nan", "percentage"),
        ("size --steps 1,x", "not a valid"),
        ("size --scorer owl", "no scorer 'owl'"),
        ("size --tags", "takes no --tags"),
        ("depth --steps 1.5", "whole number"),
        ("depth --steps inf", "whole number"),
        ("depth --max-depth 3", "--steps"),
        ("depth --fragments all", "takes no limits"),
        ("depth --scorer inui", "needs a scorer with fragments"),
        ("depth --scorer dop+lexical", "not trained"),
    ],
)
def test_a_curve_that_makes_no_sense_gets_a_message(compare, options, message):
    result = compare("--train", TREES, "--curve", *options.split())
    assert result.exit_code and message in result.stderr


def test_curve_options_go_together(compare):
    assert "needs --train" in compare("--curve", "size").stderr
    assert "are for --curve" in compare("--max-words", "0").stderr


def test_the_legend_names_the_scorers_that_are_normalised_over_a_forest(compare):
    lines = compare(
        "--scorer", "dop,dop:pure,gibbs", "--scorer", "inui*0.3+pcfg"
    ).stdout.splitlines()
    names = {line.split()[0] for line in lines[1:6]}
    assert names == {"dop", "dop:pure", "gibbs", "inui*0.3+pcfg", "uniform"}
    named = lines[-2].removeprefix("For ").partition(" it is")[0]
    assert set(named.split(", ")) == {"dop", "gibbs", "inui*0.3+pcfg"}


def test_only_a_shared_beam_is_widened_for_all(english, gold):
    model = replace(english, parameters=dict(english.parameters))
    train_scorer(model, gold_forests(model, TREEBANK), "dop")
    assert compare_scorers(model, gold[:2], ["lexical", "dop"])["beams"] == {"lexical": 7}
    own = compare_scorers(model, gold[:2], ["lexical", "dop"], OWN_GUIDE)
    assert own["beams"] == {"lexical": 4.5, "lexical@7": 7}
