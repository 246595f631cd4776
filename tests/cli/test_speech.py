import json

import pytest

ARCHIVE = """\
one
0 1 the 0,0,
1 2 dog 0,0,
1 2 cat 0,5,
2 3 barked 0,0,
3

loop
0 1 a
1 0 b
1

two
0 1 it
1 2 didn't
2 3 rain
3
"""


@pytest.fixture
def kaldi(run):
    def run_on_archive(command, *more):
        result = run(command, "--input", "kaldi", *more, stdin=ARCHIVE)
        assert result.exit_code == 0, result.stderr
        assert "<stdin>:8: utterance 'loop': there is a cycle" in result.stderr
        return result.stdout

    return run_on_archive


def test_each_graph_has_one_line(kaldi):
    assert kaldi("parse", "--output", "words") == "the dog barked\n\nit didn't rain\n"
    assert kaldi("parse", "--output", "transcript").split("\n")[1:3] == [
        "loop",
        "two\tit didn't rain",
    ]
    for output in "tree", "tags", "count":
        assert [bool(x) for x in kaldi("parse", "--output", output).splitlines()] == [1, 0, 1]


def test_the_k_best_words_are_of_different_paths(kaldi):
    lines = kaldi("parse", "--output", "words", "-k", 2).splitlines()
    assert lines[:3] == ["the dog barked", "the cat barked", ""]


@pytest.mark.parametrize("scorer", ["inui", "lexical"])
def test_json_has_ids_and_places(kaldi, scorer):
    text = kaldi("parse", "--output", "json", "--scorer", scorer)
    _, loop, two = map(json.loads, text.splitlines())
    assert (loop["utterance"], loop["status"], loop["parses"]) == ("loop", "error", [])
    assert two["tokens"] == ["it", "did", "n't", "rain"]
    assert two["parses"][0]["nodes"] == [[0, 1], [1, 2], [1, 2], [2, 3]]


def test_relations_are_over_all_paths(kaldi):
    one = json.loads(kaldi("relations", "--output", "json").splitlines()[0])
    assert [one["tokens"][i - 1] for i in one["best_path"]] == ["the", "dog", "barked"]
    assert one["nodes"] == [[0, 1], [1, 2], [1, 2], [2, 3]]
    heads = {one["tokens"][r["head"] - 1] for r in one["relations"] if r["type"] == "det"}
    assert heads >= {"dog", "cat"}


def test_conllu_is_of_the_best_path(kaldi):
    one, loop, _ = kaldi("relations", "--output", "conllu").strip().split("\n\n")
    assert [x.split("\t")[1] for x in one.splitlines() if "\t" in x] == ["the", "dog", "barked"]
    assert "# sent_id = loop" in loop
    assert "# status = error" in loop


def test_graph_options_need_a_graph(run):
    assert "need --input slf or kaldi" in run("parse", "--lm-weight", 2).stderr


@pytest.mark.parametrize(
    ("gold", "test", "counts", "paired_by"),
    [
        ("a b c\nd e\n", "A x c y\n\n", (5, 1, 2, 1), "order"),
        ("u1 a b c\nu2 d e\n", "u2\nu1\ta x c y\n", (5, 1, 2, 1), "id"),
        ("a b c (u1)\nd e (u2)\n", "u1 a x c y\n", (5, 1, 2, 1), "id"),
        ("(S (NP (PRP I)) (VP (VBP do) (RB n't)) (. .))\n", "i don't\n", (2, 0, 0, 0), "order"),
        ("a b\nc\n", "(ROOT (X (DT a) (NN x)))\n\n", (3, 1, 1, 0), "order"),
    ],
)
def test_word_error_rate(run, write, gold, test, counts, paired_by):
    result = run("eval", write("gold", gold), write("test", test), "--wer", "--json")
    found = json.loads(result.stdout)
    assert tuple(found[k] for k in ("words", "substitutions", "deletions", "insertions")) == counts
    assert found["wer"] == pytest.approx(100 * sum(counts[1:]) / counts[0])
    assert found["paired_by"] == paired_by


@pytest.mark.parametrize(
    ("gold", "test", "cause"),
    [
        ("a\nb\n", "a\n", "1 hypotheses for 2"),
        ("u1 a\n", "u2 a\n", "'u2' has no reference"),
        ("u1 a\nu1 b\n", "u1 a\n", "also on line 1"),
        ("\n", "a\n", "no words"),
    ],
)
def test_transcripts_that_do_not_pair_up(run, write, gold, test, cause):
    assert cause in run("eval", write("gold", gold), write("test", test), "--wer").stderr
