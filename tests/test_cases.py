"""Faults that users of other parsers report, each as a user would meet it."""

import csv
import gzip
import io
import json
import math
import os
import shutil
import signal
import subprocess
import sys
from html.parser import HTMLParser
from subprocess import PIPE
from xml.etree import ElementTree

import pytest

import glr
from glr._util.files import shipped
from glr.io.trees.penn import parse_tree

GLR = [sys.executable, "-m", "glr"]
OWLS = "Owls/NNS hunt/VBP mice/NNS ./.\n"
OWLS_TREE = "(ROOT (S (NP (NNS Owls)) (VP (VBP hunt) (NP (NNS mice))) (. .)))\n"
TOKENS, TAGGED = ("--input", "tokens"), ("--input", "tagged")
MARKUP = ["<script>", "=1+1", '"']
FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode(), mtime=0),
}
SAMPLES = {
    "trees": OWLS_TREE,
    "tagged": OWLS,
    "conllu": "1\tOwls\towl\tNOUN\tNNS\t_\t0\troot\t_\t_\n",
    "slf": "VERSION=1.0\nJ=0 S=0 E=1 W=owls\n",
}

needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")


@pytest.fixture(params=["built-in", "treebank", "grammar"])
def any_model(request, english_file):
    """The option that chooses each kind of model."""
    files = {"treebank": english_file, "grammar": shipped("grammars/english.yaml")}
    return ("-m", files[request.param]) if request.param in files else ()


@pytest.fixture
def records(run):
    """What `glr parse` gives as JSON, checked for having every token in every tree."""

    def parse(text, *options):
        result = run("parse", "--output", "json", *options, stdin=text)
        assert result.exit_code == 0, result.stderr
        found = [json.loads(line) for line in result.stdout.splitlines() if line]
        for record in found:
            leaves = {tuple(parse_tree(parse["tree"]).leaves()) for parse in record["parses"]}
            assert leaves == {tuple(record["tokens"])}
        return found

    return parse


@pytest.fixture
def build(run, write, tmp_path):
    """The option that chooses a new model of these trees."""

    def build_model(trees, *options):
        model = tmp_path / "model.glr"
        result = run("build", write("trees.mrg", trees), "-o", model, *options)
        assert result.exit_code == 0, result.stderr
        return "-m", model

    return build_model


@pytest.fixture
def catalan(write):
    return write("catalan.cfg", 'S -> S S | "a"')


def test_brackets_in_tokens_read_back(run, any_model):
    tree = parse_tree(run("parse", *any_model, *TOKENS, stdin="Call f(x ) :-) -LRB-").stdout)
    assert tree.leaves() == ["Call", "f(x", ")", ":-)", "("]


@pytest.mark.parametrize("form", ["tokens", "text"])
def test_any_white_space_separates_tokens(records, any_model, form):
    (record,) = records(" owls  hunt\tmice \r\n", *any_model, "--input", form)
    assert record["tokens"] == ["owls", "hunt", "mice"]


def test_results_can_be_traced_past_blank_lines(run, records, any_model):
    text = "\nowls hunt mice\n \t\n\nowls hunt mice\n"
    lines = run("parse", *any_model, *TOKENS, stdin=text).stdout.splitlines()
    assert list(map(bool, lines)) == [False, True, False, False, True]
    for form in "tokens", "text":
        assert [record["line"] for record in records(text, *any_model, "--input", form)] == [2, 5]


@pytest.mark.parametrize("form", ["tokens", "text"])
def test_a_very_long_coordination_does_not_end_the_run(records, any_model, form):
    words = "owls" + " and owls" * 600
    options = *any_model, "--input", form, "--max-memory", 8
    *long, short = records(f"{words}\n\nowls hunt mice", *options)
    assert [token for record in long for token in record["tokens"]] == words.split()
    assert {record["status"] for record in long} <= {"full", "fragments"}
    assert short["tokens"] == ["owls", "hunt", "mice"]
    assert "limit" not in short


def test_lengths_around_a_limit(records, any_model):
    text = "\n".join("owls " * length for length in (9, 10, 11, 1))
    found = records(text, *any_model, *TOKENS, "--max-tokens", 10)
    assert [record.get("limit") for record in found] == [None, None, "length", None]
    assert [len(record["tokens"]) for record in found] == [9, 10, 11, 1]


def test_two_workers_keep_each_tree_on_its_line(records, any_model):
    lengths = [30, 2, 15, 1] * 9
    lines = [[f"w{number}", *["owls"] * (length - 1)] for number, length in enumerate(lengths)]
    found = records("\n".join(map(" ".join, lines)), *any_model, *TOKENS, "--jobs", 2)
    assert [record["tokens"] for record in found] == lines


def test_words_and_marks_that_training_never_had_in_these_places(records, build):
    lines = ["Will it rain ?", "Really ? ! ? !"]
    model = build("(S (NP (NNP Will)) (VP (VBD saw) (NP (PRP it))) (. .))\n" * 3)
    for options in (), model, (*model, "--scorer", "inui", "--tagger", "hmm"):
        found = records("\n".join(lines), *options, *TOKENS)
        assert [" ".join(record["tokens"]) for record in found] == lines


def test_each_line_has_a_status_and_an_unknown_tag_is_named(run, records, english_file):
    text = f"the/DT of/IN the/DT\nowls/ZZZ\n{OWLS}"
    for model in (), ("-m", english_file):
        odd, unknown, good = records(text, *model, *TAGGED)
        assert odd["status"] == "fragments" or not model
        assert (unknown["status"], unknown["unknown"]) == ("fragments", ["ZZZ"])
        assert good["status"] == "full"
        warnings = run("parse", *model, *TAGGED, stdin=text).stderr
        assert "<stdin>:2: no full parse: the grammar lacks 'ZZZ'" in warnings


@pytest.mark.parametrize("scorer", ["lexical", "inui", "pcfg"])
def test_unary_cycles_in_training_give_finite_scores(records, build, scorer):
    model = build("(S (NP (NP (NN tea))))\n(NP (S (NP (NN tea))))\n")
    (record,) = records("tea", *model, "--scorer", scorer, "-k", 10)
    assert record["status"] == "full"
    assert all(math.isfinite(parse["log_prob"]) for parse in record["parses"])


def test_an_empty_rule_before_left_recursion(write):
    forest = glr.load(write("g.cfg", 'S -> E S "b" | "x"\nE ->')).parse("x b b")
    assert [str(parse) for parse in forest] == ["(ROOT (S (E) (S (E) (S x) b) b))"]


def test_each_tree_of_a_lattice_covers_one_whole_path(write):
    arcs = [glr.Arc(0, 1, "may"), glr.Arc(1, 2, "be"), glr.Arc(0, 2, "maybe")]
    lattice, paths = glr.Lattice.from_arcs(arcs), {("may", "be"), ("maybe",)}
    for model in write("g.cfg", 'S -> "may" "be" | "maybe" | "may"'), None:
        parses = glr.load(model).parse(lattice).kbest(50)
        found = {tuple(parse.tree.leaves()) for parse in parses}
        assert found == paths if model else found <= paths


def test_the_derivations_of_one_tree_are_one_entry_with_their_sum(run, records, build, tmp_path):
    trees = "(S (NP John) (VP (V likes) (NP Mary)))\n(S (NP Peter) (VP (V hates) (NP Susan)))"
    _, model = build(trees, "--counts-only")
    dop = "--scorer", "dop", "--fragments", "limited", "--estimator", "dop1"
    assert run("train", model, tmp_path / "trees.mrg", *dop).exit_code == 0
    text, options = "Mary/NP likes/V Susan/NP", ("-m", model, *TAGGED, "--scorer", "dop:none")
    (summed,), (single,) = (
        records(text, *options, "-k", 10, "--decode", decoder)[0]["parses"]
        for decoder in ("mpp", "mpd")
    )
    assert summed["tree"] == single["tree"]
    assert math.exp(summed["log_prob"]) == pytest.approx(1 / 64)  # Bod's own figure


@pytest.mark.parametrize("scorer", ["lexical", "inui"])
def test_helper_nodes_do_not_repeat_a_tree(records, scorer):
    (record,) = records("I saw the old man in the park.", "--scorer", scorer, "-k", 20)
    trees = [parse["tree"] for parse in record["parses"]]
    assert len(set(trees)) == len(trees) > 1


def test_very_many_trees_are_counted_and_the_first_comes_at_once(run, catalan):
    text = f"{'a ' * 5}\n\n{'a ' * 40}\na b\n"
    result = run("parse", "-m", catalan, "--output", "count", stdin=text)
    assert result.stdout.splitlines() == ["14", "", "680425371729975800390", "0"]
    assert "<stdin>:4: no full parse: the grammar lacks 'b'" in result.stderr
    assert next(iter(glr.load(catalan).parse("a " * 40))).tree.leaves() == ["a"] * 40


@pytest.mark.parametrize("bad", ["(S (VP (VB go)", "(())", "(NP (NN ice) (HYPH ) (NN age))"])
def test_a_bad_tree_is_located_or_skipped(run, write, tmp_path, bad):
    source, model = write("trees.mrg", f"\n{bad}\n{OWLS_TREE}"), tmp_path / "model.glr"
    building = "build", source, "-o", model, "--counts-only"
    parsing = "parse", source, "-m", model, "--input", "trees"
    for command in building, parsing:
        refused, skipped = run(*command), run(*command, "--skip-bad")
        assert (refused.exit_code, skipped.exit_code) == (1, 0)
        assert f"Error: {source}:2: " in refused.stderr
        assert f"Warning: {source}:2: " in skipped.stderr
    assert skipped.stdout == OWLS_TREE


def test_a_leaf_beside_the_top_phrase_survives(run, build):
    tree = "( (S (VP (VB Go))) (. !) )"
    result = run("parse", *build(tree, "--counts-only"), "--input", "trees", stdin=tree)
    assert result.stdout == "(ROOT (S (VP (VB Go))) (. !))\n"


@pytest.mark.parametrize("options", [[], ["--tags"], ["--evalb"]], ids=str)
def test_punctuation_alone_scored_against_itself(run, write, options):
    path = write("trees", "(S (. .) (, ,))\n")
    result = run("eval", path, path, *options)
    assert (result.exit_code, result.stderr) == (0, "")
    assert "nan" not in result.stdout.lower().split()


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_file_reads_as_the_clean_one(run, write, build, english_file, form):
    saved = FORMS[form]
    grammar = write("g.cfg", saved('S -> "café" N\nN -> "owls"\n'))
    parsed = run("parse", "-m", grammar, write("tokens", saved("café owls\n")))
    assert parsed.stdout == "(ROOT (S café (N owls)))\n"

    text, parse = "The café’s owls hunt\nmice.\n\nSo do cats.\n", ("parse", "-m", english_file)
    assert run(*parse, write("text", saved(text))).stdout == run(*parse, stdin=text).stdout

    trees = OWLS_TREE.replace("mice", "cafés") * 2
    clean, other = (build(x, "--counts-only")[1].read_bytes() for x in (trees, saved(trees)))
    assert other == clean


@pytest.mark.parametrize(
    ("real", "said"),
    [
        (real, said)
        for real in SAMPLES
        for said in ("text", "tokens", "kaldi", *SAMPLES)
        # CoNLL-U is a treebank too.
        if said != real and (real, said) != ("conllu", "trees")
    ],
)
def test_another_format_is_named(run, catalan, real, said):
    result = run("parse", "-m", catalan, "--input", said, stdin=SAMPLES[real])
    assert (result.exit_code, result.stdout) == (1, "")
    assert "<stdin>:1: " in result.stderr
    named = {"trees": "Penn", "tagged": "word/TAG", "conllu": "CoNLL-U", "slf": "SLF"}
    assert named[real] in result.stderr


def test_plain_words_are_not_taken_for_tagged_ones(run, catalan):
    result = run("parse", "-m", catalan, *TAGGED, stdin="Owls hunt mice .")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "try --input tokens" in result.stderr


@needs_posix
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_reader_that_stops_after_one_line(write, jobs):
    command = [*GLR, "parse", "--jobs", jobs, write("big.txt", "Owls hunt mice.\n" * 20_000)]
    with subprocess.Popen(command, stdout=PIPE, stderr=PIPE) as process:
        assert process.stdout.readline().startswith(b"(ROOT ")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@needs_posix
def test_ctrl_c_during_a_build_leaves_the_old_model(english_file, write, tmp_path):
    model = write("model.glr", english_file.read_bytes())
    with subprocess.Popen(
        [*GLR, "build", "-", "-o", model, "--skip-bad"],
        stdin=PIPE,
        stderr=PIPE,
        # A test run in the background would hand down an ignored interrupt.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdin.write(b"(())\n" + shipped("grammars/english.mrg").read_bytes())
        process.stdin.flush()
        # The warning shows that the build is under way, and the open pipe keeps it so.
        assert b"<stdin>:1: " in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read().strip(), process.wait()) == (b"Aborted!", 1)
    assert model.read_bytes() == english_file.read_bytes()
    assert list(tmp_path.iterdir()) == [model]


@pytest.fixture
def shown(run):
    """What a command prints for words that look like markup."""
    return lambda *command: run(*command, *TOKENS, stdin=" ".join(MARKUP)).stdout


def texts_in(svg):
    return {text.strip() for text in ElementTree.fromstring(svg).itertext()}


@pytest.mark.parametrize("command", ["parse", "relations"])
def test_markup_stays_text_in_svg_and_html(shown, command):
    assert texts_in(shown(command, "--output", "svg")) >= set(MARKUP)
    page, tags, texts = HTMLParser(), [], []
    page.handle_starttag, page.handle_data = lambda tag, _: tags.append(tag), texts.append
    page.feed(shown(command, "--output", "html"))
    assert set(texts) >= set(MARKUP)
    assert "script" not in tags


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_markup_stays_text_in_dot(shown):
    graph = shown("parse", "--output", "dot", "--beam", 1).encode()
    svg = subprocess.run(["dot", "-Tsvg"], input=graph, capture_output=True, check=True).stdout
    assert {word for text in texts_in(svg) for word in text.split()} >= set(MARKUP)


def test_markup_stays_text_in_csv(shown):
    rows = list(csv.DictReader(io.StringIO(shown("relations", "--output", "csv"))))
    assert {row["dependent_word"] for row in rows} == {"<script>", "'=1+1", '"'}
    assert not any(cell.startswith("=") for row in rows for cell in row.values())
