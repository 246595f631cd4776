import gzip
import json
import math

import pytest

import glr
from glr.resources import shipped
from glr.trees.penn import parse_tree

OWLS = "Owls/NNS hunt/VBP mice/NNS ./.\n"
OWLS_TREE = "(ROOT (S (NP (NNS Owls)) (VP (VBP hunt) (NP (NNS mice))) (. .)))\n"
GIVES = "he/Pro gives/V it/Pro to/P her/Pro\n"
FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode(), mtime=0),
}


@pytest.fixture
def words():
    """Options for plain tokens and the small English grammar."""
    return {"model": shipped("grammars/english.yaml"), "input": "tokens", "scorer": "pcfg"}


@pytest.fixture
def catalan(write):
    return {"model": write("c.cfg", 'S -> S S | "a"'), "input": "tokens", "scorer": "uniform"}


def leaves(record):
    return parse_tree(record["parses"][0]["tree"]).leaves()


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


def test_counts(parse, catalan):
    result = parse(f"{'a ' * 5}\n\n{'a ' * 40}\na b\n", "--output", "count", **catalan)
    assert result.stdout.splitlines() == ["14", "", "680425371729975800390", "0"]
    assert "<stdin>:4: no full parse: the grammar lacks 'b'" in result.stderr


def test_the_first_of_very_many_trees(records, catalan):
    assert leaves(records("a " * 40, **catalan)[0]) == ["a"] * 40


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


def test_parentheses_in_tokens_read_back(parse, words):
    tree = parse_tree(parse("Call f(x ) :-) -LRB-", **words).stdout)
    assert tree.leaves() == ["Call", "f(x", ")", ":-)", "("]


def test_any_white_space_separates_tokens(records, words):
    (record,) = records(" owls  hunt\tmice \r\n", **words)
    assert (record["tokens"], record["status"]) == (["owls", "hunt", "mice"], "full")


def test_blank_lines_keep_their_places(parse, records):
    text = f"\n{OWLS} \t\n\n{OWLS}"
    assert parse(text).stdout == f"\n{OWLS_TREE}\n\n{OWLS_TREE}"
    assert [record["line"] for record in records(text)] == [2, 5]


def test_results_name_their_files(records, write, tmp_path):
    first, second = write("a.txt", OWLS), write("b.txt", "\n" + OWLS)
    places = [(record["source"], record["line"]) for record in records(OWLS, tmp_path, "-")]
    assert places == [(str(first), 1), (str(second), 2), ("<stdin>", 1)]


def test_a_very_long_coordination_does_not_end_the_run(records, words):
    text = "owls" + " and owls" * 600 + "\nowls hunt mice"
    long, short = records(text, "--max-memory", 16, **words)
    assert (long["status"], long["limit"], len(leaves(long))) == ("fragments", "memory", 1201)
    assert short["status"] == "full"


def test_a_very_long_coordination_under_a_beam(records):
    long, short = records("owls/NNS" + " and/CC owls/NNS" * 600 + "\n" + OWLS, "--max-seconds", 0.5)
    assert (len(leaves(long)), short["status"]) == (1201, "full")


def test_lengths_around_the_limit(records, parse, catalan):
    text = "\n".join("a " * length for length in (9, 10, 11, 1))
    found = records(text, "--max-tokens", 10, **catalan)
    assert [record.get("limit") for record in found] == [None, None, "length", None]
    assert [len(leaves(record)) for record in found] == [9, 10, 11, 1]
    warning = "<stdin>:3: no full parse: over the length limit (--max-tokens)"
    assert warning in parse(text, "--max-tokens", 10, **catalan).stderr


def test_two_workers_keep_each_tree_on_its_line(parse, catalan):
    lengths = [30, 2, 15, 1] * 10
    result = parse("\n".join("a " * length for length in lengths), "--jobs", 2, **catalan)
    assert [len(parse_tree(line).leaves()) for line in result.stdout.splitlines()] == lengths


@pytest.mark.parametrize("text", ["Will/NNP it/PRP rain/VB ?/.", "Really/RB ?/. !/. ?/. !/."])
def test_every_token_is_in_the_result(records, text):
    assert leaves(records(text)[0]) == [token.split("/")[0] for token in text.split()]


def test_each_line_has_a_status_and_an_unknown_tag_is_named(parse, records):
    text = f"the/DT of/IN the/DT\nowls/ZZZ\n{OWLS}"
    found = [(record["status"], record.get("unknown")) for record in records(text)]
    assert found == [("fragments", None), ("fragments", ["ZZZ"]), ("full", None)]
    assert "<stdin>:2: no full parse: the grammar lacks 'ZZZ'" in parse(text).stderr


def test_an_empty_rule_before_left_recursion(parse, write):
    grammar = write("g.cfg", 'S -> E S "b" | "x"\nE ->')
    result = parse("x b b", "--output", "count", model=grammar, input="tokens", scorer="uniform")
    assert result.stdout == "1\n"


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_grammar_text_and_treebank_reads_alike(parse, write, form):
    def saved(name, text):
        return write(name, FORMS[form](text))

    grammar, tree = saved("g.cfg", 'S -> "café" N\nN -> "owls"\n'), "(ROOT (S café (N owls)))\n"
    text = saved("text", "café owls\n")
    assert parse("", text, model=grammar, input="tokens", scorer="uniform").stdout == tree
    trees = OWLS_TREE.replace("mice", "cafés") * 2
    assert parse("", saved("trees", trees), input="trees").stdout == trees


@pytest.mark.parametrize(
    ("text", "format", "message"),
    [
        (OWLS_TREE, "tokens", "try --input trees"),
        (OWLS_TREE, "tagged", "try --input trees"),
        (OWLS, "tokens", "try --input tagged"),
        (OWLS, "trees", "tagged"),
        ("Owls hunt mice .", "tagged", "try --input t"),
        ("1\tOwls\towl\tNOUN\tNNS\t_\t2\tnsubj\t_\t_", "tokens", "CoNLL-U"),
    ],
)
def test_another_format_is_named(parse, text, format, message):
    result = parse(text, input=format)
    assert (result.exit_code, result.stdout) == (1, "")
    assert "<stdin>:1: " in result.stderr
    assert message in result.stderr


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
