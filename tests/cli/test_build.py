import json

import pytest

from glr._util.files import shipped

GOOD = "(S (NP (NNS Owls)) (VP (VBP hunt)))\n"
GIVES = "he/Pro gives/V it/Pro to/P her/Pro\n"
G2, G2_TREES = shipped("grammars/g2.cfg"), shipped("grammars/g2.mrg")


@pytest.fixture
def model(tmp_path):
    return tmp_path / "model.glr"


@pytest.fixture
def facts(run):
    return lambda path: json.loads(run("info", path, "--json").stdout)


def test_a_model_remembers_its_backbone(run, write, model, facts, parse):
    tree = "( (S (NP (DT The) (JJ old) (NN owl)) (VP (VB Go))) (. !) )\n"
    options = ["--binarise", "--markov", 1, "--parents", "--min-count", 2, "--table", "slr"]
    result = run("build", write("trees.mrg", tree * 2), "-o", model, *options)
    assert (result.exit_code, result.stdout) == (0, "")
    assert f"Wrote {model}: 5 rules" in result.stderr
    found = facts(model)
    assert found["backbone"] == {"binarise": True, "markov": 1, "parents": True, "min_count": 2}
    assert found["table"] == "slr"
    assert {"pcfg", "state", "lookahead", "briscoe-carroll", "inui"} <= set(found["scorers"])
    expected = "(ROOT (S (NP (DT The) (JJ old) (NN owl)) (VP (VB Go))) (. !))\n"
    assert parse(tree, model=model, input="trees").stdout == expected


def test_a_grammar_is_built_and_then_trained_in_place(run, model, facts, records, g2_file):
    run("build", G2, "-o", model)
    assert (facts(model)["states"], facts(model)["scorers"]) == (13, ["uniform"])
    assert run("train", model, G2_TREES, "--scorer", "pcfg").exit_code == 0
    assert records(GIVES, "-k", 3, model=model) == records(GIVES, "-k", 3, model=g2_file)


def test_training_replaces_the_counts_and_can_leave_the_old_model(
    run, write, model, g2_file, parse
):
    old = write("old.glr", g2_file.read_bytes())
    rarest = G2_TREES.read_text().splitlines()[0]
    trees = write("trees.mrg", f"{rarest}\n{GOOD}")
    result = run("train", old, trees, "--scorer", "inui", "-o", model)
    assert f"{trees}:2: " in result.stderr
    assert "1 of 2 trees are not trained on" in result.stderr
    assert parse(GIVES, model=model, scorer="inui:none").stdout == f"(ROOT {rarest})\n"
    assert old.read_bytes() == g2_file.read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["build", "absent.mrg", "-o", "m.glr"], "absent.mrg: cannot read it"),
        (["build", "empty.mrg", "-o", "m.glr"], "there are no trees"),
        (["build", "good.mrg", "-o", "absent/m.glr"], "no such folder"),
        (["build", "good.mrg", "-o", "."], "it is a folder"),
        (["build", "good.mrg", "-o", "good.mrg"], "also an input"),
        (["build", "good.mrg", G2, "-o", "m.glr"], "must be the only source"),
        (["build", "good.mrg", "-o", "m.glr", "--flat", "--markov", 1], "needs --binarise"),
        (["build", "bare.mrg", "-o", "m.glr"], "bare.mrg:1: the word 'the' has no tag"),
        (["build", "bad.cfg", "-o", "m.glr"], "bad.cfg:2: "),
        (["build", G2, "-o", "m.glr", "--max-states", 5], "raise --max-states"),
        (["train", G2, G2_TREES, "--scorer", "inui"], "with -o"),
        (["train", G2, G2_TREES, "--scorer", "uniform", "-o", "m.glr"], "nothing to learn"),
        (["train", G2, "good.mrg", "--scorer", "inui", "-o", "m.glr"], "no other tree"),
    ],
)
def test_a_mistake_gets_a_message_and_no_model(
    run, write, tmp_path, monkeypatch, arguments, message
):
    sources = {
        write("good.mrg", GOOD),
        write("empty.mrg", ""),
        write("bare.mrg", "(S (NP the (NN owl)))"),
        write("bad.cfg", 'S -> A\nA -> "a\n'),
    }
    monkeypatch.chdir(tmp_path)
    result = run(*arguments)
    assert result.exit_code > 0
    assert message in result.stderr
    assert set(tmp_path.iterdir()) == sources
