"""`glr info`, `glr eval` and `glr compare`."""

import csv
import json
import re

import click
import pytest

import glr
from glr._util.files import shipped
from glr.cli import main
from glr.evaluation.comparison import COLUMNS

G2_TREES = shipped("grammars/g2.mrg")
GOLD = "(S (NP (DT The) (NN owl)) (VP (VBD saw) (NP (PRP it))) (. .))\n"
TEST = "(S (NP (DT The) (NN owl)) (VBD saw) (NP (PRP it)) (. .))\n"


@pytest.mark.parametrize("command", main.list_commands(None))
def test_each_command_is_listed_and_has_help(run, command):
    assert re.search(rf"\n  {command} +[^.]+\.\n", run("--help").stdout)
    text = run(command, "-h").stdout
    assert f" {command} [OPTIONS]" in text
    assert "RANGE" not in text
    options = [x for x in main.get_command(None, command).params if isinstance(x, click.Option)]
    assert [x.name for x in options if not (x.help or "").split("[default")[0]] == []


def test_the_version(run):
    assert glr.__version__ in run("--version").stdout


def test_info_as_json_and_as_text(run, g2_file):
    facts = json.loads(run("info", g2_file, "--json").stdout)
    assert [facts[key] for key in ("rules", "states", "terminals", "conflicts")] == [8, 13, 3, 4]
    assert facts["scorers"][0] == "inui"
    assert ["states", "13"] in map(str.split, run("info", g2_file).stdout.splitlines())


@pytest.mark.parametrize(
    ("view", "shown"), [("--grid", "Pro"), ("--conflicts", "VP -> V NP"), ("--dot", "digraph")]
)
def test_a_model_shows_the_table_of_its_grammar(run, g2_file, view, shown):
    text = run("info", g2_file, view).stdout
    assert shown in text
    assert text == run("info", shipped("grammars/g2.cfg"), view).stdout


def test_info_on_a_damaged_model(run, write, g2_file):
    result = run("info", write("cut.glr", g2_file.read_bytes()[:-30]))
    assert (result.exit_code, result.stderr.count("\n")) == (1, 1)
    assert "cut.glr: not a glr model, or a damaged one" in result.stderr


def test_eval_in_each_form(run, write):
    files = write("gold", GOLD), write("test", TEST)
    scores = json.loads(run("eval", *files, "--json").stdout)
    assert (scores["precision"], scores["recall"]) == (100, 75)
    assert "85.71" in run("eval", *files).stdout
    assert "Bracketing Recall" in run("eval", *files, "--evalb").stdout


def test_eval_reproduces_evalbs_sample(run, data):
    kinds = ["gld", "tst", "prm", "rsl"]
    gold, test, params, result = (data / "evalb" / f"sample.{kind}" for kind in kinds)
    lines = run("eval", gold, test, "-p", params).stdout.splitlines(keepends=True)
    assert "".join(line for line in lines if "FMeasure" not in line) == result.read_text()


def test_parse_then_eval_agrees_with_compare(run, parse, write, english_file):
    gold = shipped("grammars/english.mrg")
    parses = write("parses", parse("", gold, input="trees").stdout)
    f1 = json.loads(run("eval", gold, parses, "--json").stdout)["f1"]
    compared = run("compare", english_file, gold, "--scorer", "inui", "--guide", "inui", "--json")
    rows = {row["scorer"]: row for row in json.loads(compared.stdout)["rows"]}
    assert 90 < f1 == rows["inui"]["f1"] <= rows["inui"]["oracle_f1"]


def test_compare_lists_every_scorer_and_says_what_guided_the_beam(run, g2_file):
    table, legend = run("compare", g2_file, G2_TREES, "--beam", 9).stdout.split("\n\n")
    names = {line.split()[0] for line in table.splitlines()[1:]}
    assert names == {"inui", "pcfg", "state", "lookahead", "briscoe-carroll", "uniform"}
    assert "7 sentences. All rank the forests guided by inui (beam 9)." in legend


def test_compare_as_csv_with_a_plot(run, g2_file, tmp_path):
    options = ["--scorer", "pcfg:none,state", "--scorer", "inui", "--plot", tmp_path / "plot.svg"]
    text = run("compare", g2_file, G2_TREES, "--csv", *options).stdout
    rows = list(csv.DictReader(text.splitlines()))
    assert tuple(rows[0]) == COLUMNS
    assert {row["scorer"] for row in rows} == {"pcfg:none", "state", "inui", "uniform"}
    assert "<svg" in (tmp_path / "plot.svg").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--json", "--csv"], "choose one of"),
        (["--plot", "plot.gif"], "must end in .png"),
        (["--plot", "absent/plot.png"], "no such folder"),
        (["--guide", "owl"], "no scorer 'owl'"),
    ],
)
def test_compare_fails_before_the_work(run, g2_file, options, message):
    result = run("compare", g2_file, G2_TREES, *options)
    assert (result.exit_code > 0, result.stdout) == (True, "")
    assert message in result.stderr
