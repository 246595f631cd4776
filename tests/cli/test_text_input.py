import json
import random

import pytest

from glr.io.model_file import load_model
from glr.io.sentences import split_tagged
from glr.io.trees.penn import parse_tree
from glr.tagging.forest_tags import READINGS, lattice_tags
from glr.tagging.hmm import Hmm
from glr.tagging.stage import TAGGERS
from glr.tagging.tag_models import TAG_MODELS

OWLS = "Owls hunt mice."
OWLS_TREE = "(ROOT (S (NP (NNS Owls)) (VP (VBP hunt) (NP (NNS mice))) (. .)))\n"
STRANGE = "Zebras blick the wug near glorps."
each_tagger = pytest.mark.parametrize("tagger", TAGGERS)


@pytest.fixture
def text(run, english_file):
    """What `glr parse` prints for raw text, with its defaults."""

    def run_parse(stdin, *more):
        result = run("parse", "-m", english_file, *more, stdin=stdin)
        assert result.exit_code == 0, result.stderr
        return result.stdout

    return run_parse


@pytest.fixture
def sentences(text):
    """JSON records, checked for having each token in the tree and at its offsets."""

    def read_records(stdin, *more):
        found = [json.loads(line) for line in text(stdin, "--output", "json", *more).splitlines()]
        for record in found:
            tokens = record["tokens"]
            assert [stdin[start:end] for start, end in record["offsets"]] == tokens
            assert len(parse_tree(record["parses"][0]["tree"]).leaves()) == len(tokens)
            assert len(record["tags"]) == len(record["lemmas"]) == len(tokens)
        return found

    return read_records


def tokens_of(found):
    return [token for record in found for token in record["tokens"]]


@each_tagger
def test_text_in_and_a_tree_for_each_sentence_out(text, tagger):
    assert text(f"{OWLS} Owls hunt\nmice.\n", "--tagger", tagger) == 2 * OWLS_TREE


@each_tagger
@pytest.mark.parametrize(
    "words",
    [
        "Owls 🦉 hunt 👨‍👩‍👧 mice 🇩🇪 .",
        "🦉",
        "Совы ловят мышей .",
        "猫头鹰捉老鼠 。",
        "البوم يصطاد الفئران ؟",
        "उल्लू चूहे पकड़ते हैं ।",
        "Will it rain ?",
        "Really ? ! ? !",
    ],
)
def test_every_token_is_in_the_result(sentences, words, tagger):
    assert tokens_of(sentences(words, "--tagger", tagger)) == words.split()


def test_a_page_with_no_full_stops(sentences):
    page = "the old man saw the owl in the park and we like tea\n" * 50
    *found, last = sentences(f"{page}\n{OWLS}")
    assert tokens_of(found) == page.split()
    assert (last["line"], last["status"]) == (52, "full")


@pytest.mark.parametrize("content", ["", " \n\t\n", "\ufeff"])
def test_an_empty_file_gives_nothing(run, english_file, write, content):
    result = run("parse", "-m", english_file, write("empty.txt", content))
    assert (result.exit_code, result.stdout.strip(), result.stderr) == (0, "", "")


@pytest.mark.parametrize("start", [b"", b"\x89PNG\r\n\x1a\n", b"PK\3\4", b"\x7fELF"])
def test_a_binary_file_gets_a_message(run, english_file, write, start):
    path = write("picture", start + random.Random(0).randbytes(3000))
    result = run("parse", "-m", english_file, path)
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr == f"Error: {path}: this is a binary file, not text\n"


def test_json_has_offsets_in_characters_and_lemmas(sentences):
    _, second = sentences("Café 🦉!\r\n\r\n  The mice\r\nslept.")
    assert (second["line"], second["offsets"]) == (3, [[13, 16], [17, 21], [23, 28], [28, 29]])
    assert second["tags"] == ["DT", "NNS", "VBD", "."]
    assert second["lemmas"] == ["the", "mouse", "sleep", "."]


def test_a_marked_name_is_one_token(sentences, text):
    marked = "<w>Kim Lee</w> gave the child an apple."
    (record,) = sentences(marked)
    assert (record["tokens"][:2], record["status"]) == (["Kim Lee", "gave"], "full")
    tagged = split_tagged(text(marked, "--output", "tags"))
    assert tagged.tokens[:2] == ["Kim_Lee", "gave"]


def test_a_drawing(text):
    rows = [row.split() for row in text(OWLS, "--output", "draw").strip().splitlines()]
    assert rows[0] == ["ROOT"]
    assert rows[-2:] == [["NNS", "VBP", "NNS", "."], ["Owls", "hunt", "mice", "."]]


@pytest.mark.parametrize("tags", [*TAG_MODELS, "0.95,100"])
def test_each_tag_model_parses(text, tags):
    assert text(OWLS, "--tags", tags) == OWLS_TREE


@each_tagger
def test_wider_tag_models_keep_more_tags(text, tagger):
    def kept(tags):
        line = text(STRANGE, "--output", "tags", "--tagger", tagger, "--tags", tags)
        return {(arc.start, arc.tag) for arc in split_tagged(line).arcs()}

    assert len(kept("single")) == 7
    assert kept("single") < kept("default") <= kept("multiple") < kept("all")


def test_an_unknown_tag_model_is_named(run, english_file):
    result = run("parse", "-m", english_file, "--tags", "most", stdin=OWLS)
    assert (result.exit_code, result.stdout) == (1, "")
    assert "no tag model 'most'" in result.stderr


@pytest.mark.parametrize("reading", READINGS)
def test_tags_from_the_forest_are_distributions_and_can_be_parsed(text, reading):
    line = text(STRANGE, "--output", "tags", "--tags", "all", "--read-tags", reading)
    totals = [sum(tags.values()) for tags in lattice_tags(split_tagged(line))]
    assert totals == pytest.approx([1] * 7, abs=1e-3)
    assert parse_tree(text(line, "--input", "tagged")).leaves() == [*STRANGE[:-1].split(), "."]


def test_eval_scores_tags(run, write):
    gold, test = write("gold.mrg", OWLS_TREE), "Owls/NNS hunt/NN:0.6|VBP:0.4 mice/NNS ./."
    measures = json.loads(run("eval", "--tags", "--json", gold, "-", stdin=test).stdout)
    names = "accuracy", "precision", "recall", "mean_reciprocal_rank", "average_tag_cost"
    assert [measures[name] for name in names] == [75, 80, 100, 87.5, 1]
    assert "87.50" in run("eval", "--tags", gold, "-", stdin=test).stdout


@each_tagger
def test_compare_agrees_with_parse_then_eval(run, text, write, english_file, tagger):
    strange = "(S (NP (NNS Zebras)) (VP (VBP blick) (NP (JJ wug) (NNS glorps))) (. .))"
    gold = write("gold.mrg", OWLS_TREE + strange)
    command = "compare", english_file, gold, "--tags", "--tagger", tagger
    rows = json.loads(run(*command, "--json").stdout)["rows"]
    assert [row["tag_model"] for row in rows] == list(TAG_MODELS)
    for row in rows:
        words = f"{OWLS} Zebras blick wug glorps.", "--tagger", tagger, "--tags", row["tag_model"]
        tags = text(*words, "--output", "tags")
        measures = json.loads(run("eval", "--tags", "--json", gold, "-", stdin=tags).stdout)
        for name in "accuracy", "precision", "recall", "tags_per_word":
            assert row[name] == pytest.approx(measures[name])
        brackets = json.loads(run("eval", "--json", gold, "-", stdin=text(*words)).stdout)
        assert row["bracket_f1"] == pytest.approx(brackets["f1"])
    assert f"2 sentences, tagged by {tagger}" in run(*command).stdout


def test_text_adapts_the_hmm_and_nothing_else(run, write, english_file, tmp_path):
    source = write("new.txt", "The wug slept. We like the wug. A wug chased the cat.\n" * 3)
    output = tmp_path / "adapted.glr"
    options = "--tagger", "hmm", "--input", "text", "--passes", 2, "-o", output
    result = run("train", english_file, source, *options)
    assert (result.exit_code, result.stderr.count("cross-entropy")) == (0, 2)
    old, new = load_model(english_file), load_model(output)
    noun = old.grammar.terminal_ids["NN"]
    assert Hmm(new).posteriors(["wug"])[0, noun] > Hmm(old).posteriors(["wug"])[0, noun]
    for key in old.parameters.keys() - {Hmm.stored_as}:
        for name, array in old.parameters[key].items():
            assert new.parameters[key][name].tobytes() == array.tobytes()
