"""`glr relations` and `glr parse` with the built-in model."""

import json

import pytest

import glr
from glr._util.files import shipped

SENTENCE = "I saw the man in the park.\n"


def relations(run, *options, stdin=SENTENCE):
    result = run("relations", "--output", "json", *options, stdin=stdin)
    assert (result.exit_code, result.stderr) == (0, "")
    found = json.loads(result.stdout)["relations"]
    return {(r["type"], r["head"], r["dependent"]): r["weight"] for r in found}


def test_the_readmes_first_command(run):
    tree = run("parse", stdin=SENTENCE).stdout
    assert tree.startswith("(ROOT (S (NP (PRP I)) (VP (VBD saw) (NP ")
    assert shipped("tables/english.glr").stat().st_size < 25e6


@pytest.mark.parametrize(
    ("scheme", "to_verb", "to_noun"),
    [("ud", ("obl", 2, 7), ("nmod", 4, 7)), ("rasp", ("ncmod", 2, 5), ("ncmod", 4, 5))],
)
def test_both_attachments_have_a_share(run, scheme, to_verb, to_noun):
    found = relations(run, "--scheme", scheme)
    assert min(found[to_verb], found[to_noun]) > 0.01
    assert 0.5 < found[to_verb] + found[to_noun] <= 1


def test_the_api_gives_what_the_command_gives(run):
    found = glr.load().relations(SENTENCE)
    assert {r[:3]: r.weight for r in found} == pytest.approx(relations(run))


@pytest.mark.parametrize("decoder", ["best", "brackets", "sample", "relations"])
def test_one_parse_has_certain_relations(run, decoder):
    assert set(relations(run, "--scheme", "rasp", "--decode", decoder).values()) == {1}


def test_a_threshold_trades_recall_for_precision(run):
    sure, everything = relations(run, "--threshold", "0.9"), relations(run)
    assert (
        sure == {key: weight for key, weight in everything.items() if weight >= 0.9} != everything
    )


def test_gold_trees_need_not_be_in_the_grammar(run):
    tree = "(ROOT (S (NP (NNS Owls)) (VP (VBP hunt) (NP (NNS mice)) (ODD (ZZ zz)))))"
    found = relations(run, "--gold", "--scheme", "rasp", stdin=tree)
    assert found["ncsubj", 2, 1] == found["dobj", 2, 3] == 1


def test_a_hand_written_grammar_takes_a_spec(run):
    grammar, spec = shipped("grammars/english.yaml"), shipped("grammars/english-relations.yaml")
    found = relations(run, "-m", grammar, "--scheme", spec, stdin="I saw the man in the park")
    assert sum(w for (_, _, dependent), w in found.items() if dependent == 5) == pytest.approx(1)
    assert "--scheme FILE" in run("relations", "-m", grammar, stdin="owls hunt").stderr


def test_another_english_treebank_borrows_the_built_in_conversion(run, english_file):
    assert relations(run, "-m", english_file)["nsubj", 2, 1] > 0.9


@pytest.mark.parametrize("output", ["text", "rasp", "json", "csv", "conllu"])
def test_blank_and_odd_lines_and_two_workers(run, output):
    text = 'owls hunt mice\n\n=1+1 <script> " 🦉\n' + "owls" + " and owls" * 600 + "\n!\n"
    options = "relations", "--input", "tokens", "--output", output
    one, two = run(*options, stdin=text), run(*options, "--jobs", 2, stdin=text)
    assert (one.exit_code, one.stdout) == (0, two.stdout)
    assert "<script>" in one.stdout
    assert "\n\n\n" not in one.stdout or output in ("text", "rasp")


def test_a_bad_spec_is_located(run, write):
    spec = write("s.yaml", "types: [r]\nrules:\n  - rule: S -> NP VP\n    relations: r 1 3\n")
    result = run("relations", "--scheme", spec, stdin=SENTENCE)
    assert (result.exit_code, f"{spec}:4:" in result.stderr) == (1, True)


def test_parse_selects_by_relations(run):
    chosen = run("parse", "--decode", "relations", stdin=SENTENCE).stdout.strip()
    assert chosen in run("parse", "-k", 100, stdin=SENTENCE).stdout.splitlines()
