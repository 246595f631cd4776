import json
import math

import pytest

import glr
from glr._util.files import shipped

OWLS = "Owls/NNS hunt/VBP mice/NNS ./.\n"
OWLS_TREE = "(ROOT (S (NP (NNS Owls)) (VP (VBP hunt) (NP (NNS mice))) (. .)))\n"
GIVES = "he/Pro gives/V it/Pro to/P her/Pro\n"


@pytest.fixture
def catalan(write):
    return {"model": write("c.cfg", 'S -> S S | "a"'), "input": "tokens", "scorer": "uniform"}


@pytest.mark.parametrize(
    ("text", "format"), [(OWLS, "tagged"), (OWLS.replace("/", "_"), "tagged"), (OWLS_TREE, "trees")]
)
def test_each_input_gives_the_tree_and_nothing_else(parse, text, format):
    result = parse(text, input=format)
    assert (result.exit_code, result.stdout, result.stderr) == (0, OWLS_TREE, "")


def test_json_has_watsons_probabilities(records, g2_file):
    (record,) = records(GIVES, "-k", 10, "--smoothing", "none", model=g2_file)
    assert (record["line"], record["status"], record["pruned"]) == (1, "full", False)
    assert record["tokens"] == ["he", "gives", "it", "to", "her"]
    found = [(math.exp(p["log_prob"]) * 189, p["posterior"] * 7) for p in record["parses"]]
    assert found == [pytest.approx((n, n)) for n in (4, 2, 1)]


def test_a_probability_of_zero_is_null(records, g2_file):
    (record,) = records("a/Pro b/P c/Pro d/V e/Pro", model=g2_file, scorer="state:none")
    assert (record["status"], record["parses"][0]["log_prob"]) == ("full", None)


def test_k_best_lists_end_with_a_blank_line(parse, g2_file):
    lists = parse(GIVES * 2, "-k", 2, model=g2_file).stdout.split("\n\n")
    assert [len(set(trees.splitlines())) for trees in lists] == [2, 2, 0]


def test_the_forest_output_reads_back(parse, g2_file):
    record = json.loads(parse(GIVES, "--output", "forest", model=g2_file).stdout)
    forest = glr.forest_from_json(record["forest"])
    assert (forest.count(), f"{forest.best()}\n") == (3, parse(GIVES, model=g2_file).stdout)


def test_dot_has_a_graph_for_each_sentence(parse):
    assert parse(OWLS * 2, "--output", "dot").stdout.count("digraph forest {") == 2


def test_the_brackets_decoder_can_differ_from_the_best_tree(parse, write):
    rules = """
        S -> A "c" [0.4] | "a" B [0.3] | C B [0.3]
        A -> "a" "b" [1]
        B -> "b" "c" [1]
        C -> "a" [1]
    """
    options = {"model": write("g.cfg", rules), "input": "tokens", "scorer": "pcfg"}
    assert parse("a b c", **options).stdout == "(ROOT (S (A a b) c))\n"
    assert parse("a b c", "--decode", "brackets", **options).stdout == "(ROOT (S a (B b c)))\n"


def test_samples_depend_on_the_seed_alone(parse, catalan):
    first, again, other = (
        parse("a " * 9, "--decode", "sample", "-k", 5, "--seed", seed, **catalan).stdout
        for seed in (1, 1, 2)
    )
    assert first == again != other
    assert first.count("(ROOT") == 5


def test_a_beam_is_flagged(records):
    text = "I/PRP saw/VBD the/DT man/NN in/IN the/DT park/NN with/IN a/DT hat/NN ./."
    (exact,), (narrow,) = (records(text, "-k", 99, search) for search in ("--exact", "--beam=0.5"))
    assert (exact["pruned"], narrow["pruned"]) == (False, True)
    assert len(narrow["parses"]) < len(exact["parses"])


def test_results_name_their_files(records, write, tmp_path):
    first, second = write("a.txt", OWLS), write("b.txt", "\n" + OWLS)
    places = [(record["source"], record["line"]) for record in records(OWLS, tmp_path, "-")]
    assert places == [(str(first), 1), (str(second), 2), ("<stdin>", 1)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.txt"], "absent.txt: cannot read it"),
        (["-m", "absent.glr"], "absent.glr: cannot read it"),
        (["-m", shipped("grammars/english.mrg")], "run glr build on it first"),
        (["--scorer", "owl"], "there is no scorer 'owl'"),
        (["--scorer", "inui:owl"], "there is no smoothing 'owl'"),
        (["-m", shipped("grammars/g2.cfg")], "not trained for the scorer 'inui'"),
        (["--beam", 3, "--exact"], "choose one of"),
        (["--beam", "nan"], "above 0"),
        (["--decode", "brackets", "-k", 2], "takes no -k"),
        (["--encoding", "owl"], "no text encoding"),
    ],
)
def test_a_mistake_gets_a_message(parse, arguments, message):
    result = parse(OWLS, *arguments)
    assert (result.exit_code > 0, result.stdout) == (True, "")
    assert message in result.stderr
