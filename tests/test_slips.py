"""No slip loses data, no dialect is misread in silence, and a wrong argument says what to pass."""

import json
import math
import os
import shutil
import signal
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import glr
from glr._util.files import shipped
from glr.evaluation.conll import Alignment, Document
from glr.io.relations.readers import read_relations
from glr.io.trees.penn import parse_tree

GLR = [sys.executable, "-m", "glr"]
OWLS = "(S (NP (NNS Owls)) (VP (VBP hunt)))\n"
needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and signals")


@pytest.fixture(scope="module")
def parser():
    return glr.load()


@needs_posix
@pytest.mark.parametrize("spelling", ["itself", "hard link", "symbolic link"])
@pytest.mark.parametrize(
    ("command", "victim"),
    [
        ("parse -m m.glr a.txt -o", "a.txt"),
        ("parse -m m.glr a.txt -o", "m.glr"),
        ("parse -m m.glr bank --input trees -o", "bank/t.mrg"),
        ("parse -m m.glr a.txt --profile p.yaml -o", "p.yaml"),
        ("facts a.txt --rules p.yaml -o", "p.yaml"),
        ("rank -m m.glr a.txt -o", "m.glr"),
        ("store -m m.glr a.txt -o", "a.txt"),
        ("build bank --counts-only -o", "bank/t.mrg"),
        ("train g.cfg bank -o", "g.cfg"),
        ("train m.glr bank -o", "bank/t.mrg"),
        ("specialise m.glr bank -o", "m.glr"),
        ("eval a.txt a.txt --plot", "a.txt"),
        ("compare m.glr bank --plot", "m.glr"),
    ],
)
def test_no_input_is_overwritten(
    run, english_file, tmp_path, monkeypatch, command, victim, spelling
):
    monkeypatch.chdir(tmp_path)
    os.mkdir("bank")
    shutil.copy(english_file, "m.glr")
    for name, text in {
        "a.txt": "Owls.",
        "bank/t.mrg": OWLS,
        "p.yaml": "{}",
        "g.cfg": "S -> 'a'",
    }.items():
        Path(name).write_text(text)
    before, output = Path(victim).read_bytes(), f"./bank/../{victim}"
    if spelling != "itself":
        (os.link if spelling == "hard link" else os.symlink)(victim, output := "out.png")
    result = run(*command.split(), output)
    assert "also an input" in result.stderr
    assert (result.exit_code, Path(victim).read_bytes()) == (1, before)


def test_a_read_only_file_is_kept(run, write):
    os.chmod(kept := write("kept.txt", "Mine."), 0o444)
    result = run("parse", write("a.txt", "Owls."), "-o", kept)
    assert (result.exit_code, Path(kept).read_text()) == (1, "Mine.")
    assert "read-only" in result.stderr


def test_a_model_is_not_written_to_a_file_named_as_standard_output_is(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run("build", shipped("grammars/english.yaml"), "-o", "-")
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert "name a file" in result.stderr


@needs_posix
def test_devices_and_pipes_are_outputs(write):
    text, log = write("a.txt", "owls hunt\n"), write("log", "before\n")
    command = [*GLR, "parse", "-m", shipped("grammars/english.yaml"), text]
    piped = subprocess.run([*command, "-o", "/dev/stdout"], capture_output=True, text=True).stdout
    assert piped.startswith("(ROOT")
    for file in log, text:
        with file.open("a") as appended:
            subprocess.run(command + ["-o", "/dev/stdout"] * (file is log), stdout=appended)
    assert (log.read_text(), text.read_text()) == ("before\n" + piped, "owls hunt\n")


@needs_posix
def test_a_folder_with_links_and_a_picture(run, write, tmp_path):
    for name in "in", "elsewhere":
        (tmp_path / name).mkdir()
    write("in/a.txt", "One.\n"), write("elsewhere/b.txt", "Two.\n"), write("in/.c", "Three.\n")
    write("in/p.png", b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    for link, target in ("linked", "../elsewhere"), ("loop", "."), ("dangling", "gone"):
        (tmp_path / "in" / link).symlink_to(target)
    result = run("parse", tmp_path / "in", "--output", "words", "-o", "-")
    assert result.stdout == "One .\nTwo .\n"
    assert all(
        x in result.stderr for x in (".c (hidden)", "dangling (a broken", "p.png (not", "loop")
    )


@pytest.mark.parametrize("lines", [1, 5000])
def test_a_nul_byte_is_located_wherever_it_is(write, lines):
    with pytest.raises(glr.InputError, match=f":{lines + 1}: a NUL byte"):
        list(glr.read_sentences(write("a.txt", "Owls hunt mice at night.\n" * lines + "a\0b\n")))


@needs_posix
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_ends_a_native_loop_and_leaves_no_file(write, tmp_path, jobs):
    # Left alone, this would parse for an hour. The warning says that the parse is about to start.
    grammar, text = (
        write("g.cfg", "S -> S S | S S S | 'a'"),
        write("a.txt", b"\xe9\n" + b"a " * 2000),
    )
    options = (
        "--max-seconds",
        "3600",
        "--max-memory",
        "30000",
        "--jobs",
        jobs,
        "-o",
        tmp_path / "out",
    )
    with subprocess.Popen(
        [*GLR, "parse", "-m", grammar, text, *options],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        child.stderr.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            child.wait(0.3)
        child.send_signal(signal.SIGINT)
        assert child.stderr.read().count(b"Aborted!") == 1
    assert (child.returncode, sorted(os.listdir(tmp_path))) == (1, ["a.txt", "g.cfg"])


def test_many_parses_under_fragments_do_not_each_keep_a_forest(write):
    trees = write(
        "t.mrg", "(S (S (S (A a)) (S (A a))) (S (A a)))\n(S (S (A a)) (S (S (A a)) (S (A a))))"
    )
    parser = glr.build(trees, counts_only=True).train(trees, "dop")
    forest = glr.Parser(parser.model, "dop", beam=math.inf).parse([("a", "A")] * 25)
    tracemalloc.start()
    parses = forest.kbest(200)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < len(parses) * forest.weights.nbytes / 4


def test_a_tree_too_large_to_draw_is_printed_and_the_run_goes_on(run, write):
    grammar = write("g.cfg", "S -> 'a' S | 'a'")
    result = run("parse", "-m", grammar, "--output", "draw", stdin="a " * 1900 + "\na a\n")
    assert "too large to draw" in result.stderr
    assert result.stdout.startswith("(ROOT (S a") and "┴" in result.stdout


@pytest.mark.parametrize(
    ("dialect", "text", "tagged"),
    [
        ("escaped", r"(S (SYM \)) (NN f\(x))", [(")", "SYM"), ("f(x", "NN")]),
        ("escaped", r"(S (SYM \)) (NN x))", [(")", "SYM"), ("x", "NN")]),
        ("spaced", "(S (NNP New York) (VB go))", [("New York", "NNP"), ("go", "VB")]),
        (
            "bracketed",
            "(S (PRP (Kami)) (VB (ikut serta)))",
            [("Kami", "PRP"), ("ikut_serta", "VB")],
        ),
        ("lemmas", "(S (NNS dogs dog) (VBP ran run))", [("dogs", "NNS"), ("ran", "VBP")]),
    ],
)
def test_a_dialect_is_named_with_its_option_and_then_read(
    run, write, tmp_path, dialect, text, tagged
):
    bank = write("t.mrg", text + "\n")
    assert f"--profile {dialect}" in run("build", bank, "-o", tmp_path / "m.glr").stderr
    assert glr.read_trees(bank, profile=dialect)[0].tagged() == tagged
    assert (
        run(
            "build", bank, "-o", tmp_path / "m.glr", "--profile", dialect, "--counts-only"
        ).exit_code
        == 0
    )
    assert glr.load(tmp_path / "m.glr").model.profile.dialect == dialect


def test_only_function_tags_are_cut_from_labels(write):
    text = "(S (NP-SBJ-1 (PRO-N a) (NN-TMP b)) (VP-x=d1.d2 (v-fin c) (v-inf d)))"
    (tree,) = glr.read_trees(write("t.mrg", "(S (X x))\n" + text))[1:]
    assert str(tree) == "(ROOT (S (NP (PRO-N a) (NN b)) (VP-x=d1.d2 (v-fin c) (v-inf d))))"


@pytest.mark.parametrize(("good", "status"), [(10, 0), (1, 1)])
def test_skipping_ends_with_a_total(run, write, tmp_path, good, status):
    bank = write("t.mrg", "(S (NN ))\n\n" * 10 + OWLS * good)
    result = run("build", bank, "--skip-bad", "--counts-only", "-o", tmp_path / "m.glr")
    assert f"skipped 10 of {10 + good} trees" in result.stderr
    assert result.exit_code == status


def test_grammars_with_odd_symbols(write):
    parser = glr.load(write("g.cfg", "S -> S@$@A @S<VP\nS@$@A -> 'a'\n@S<VP -> 'b'\n"))
    assert str(parser.parse("a b").best()) == "(ROOT (S (S@$@A a) (@S<VP b)))"
    with pytest.warns(glr.GlrWarning, match="is a word, as in NLTK"):
        assert glr.load(write("g.cfg", "S -> A 'x'\nA -> ''")).count("x")[0] == 0
    with pytest.warns(glr.GlrWarning, match="without a probability"):
        glr.load(write("g.cfg", "S -> 'a' [1] | 'b'"))


def test_nltks_tags_for_brackets(run):
    result = run("parse", "--input", "tagged", stdin="He/PRP (/( Tom/NNP )/) left/VBD ./.\n")
    assert (result.stderr, result.stdout[:8]) == ("", "(ROOT (S")


def test_sphinx_times_are_starts(data):
    (sentence,) = glr.read_sentences(data / "lattices/sphinx4.slf", "slf")
    assert (1.27, 1.53) in {x.span for x in sentence.lattice.heard if x.word == "middle"}


def test_htks_word_penalty_is_not_in_the_base_and_silence_pays_it(write):
    text = "base=10 wdpenalty=-10\nJ=0 S=0 E=1 W=sil\nJ=1 S=1 E=2 W=!NULL\nJ=2 S=2 E=3 W=owls\n"
    (sentence,) = glr.read_sentences(write("a.slf", text), "slf")
    assert sentence.lattice.weights == [-20]


def test_evalbs_parameters_on_our_own_output(run, write):
    gold = write("gold.mrg", "(ROOT (S (NP (NNS owls) (POS ')) (NN food)))\n")
    test = write("test.mrg", "(ROOT (S (NP (NNS owls) ('' ')) (NN food)))\n")
    params = write("a.prm", "DELETE_LABEL ''\nQUOTE_LABEL ''\nQUOTE_LABEL POS\n")
    result = run("eval", gold, test, "--params", params)
    assert "ROOT is being scored" in result.stderr
    assert "Bracketing FMeasure       = 100.00" in result.stdout


def test_a_saved_forest_keeps_its_features():
    forest = glr.load(shipped("grammars/agreement.fcfg")).parse("this owl sleeps")
    again = glr.forest_from_json(json.loads(json.dumps(glr.forest_to_json(forest))))
    for labels in "features", "rules":
        assert again.best().labelled(labels) == forest.best().labelled(labels)


def test_a_label_that_the_model_lacks_is_named(run):
    message = run("parse", "--require", "XYZ:1-2", stdin="I saw it.").stderr
    assert "no label XYZ" in message and "beam" not in message


def test_another_language_gets_a_warning(run, write, tmp_path):
    trees = write("is.mrg", "(IP (NP (PRO-N hann)) (VBDI fór) (ADV heim))\n")
    assert "Penn's tags" in run("relations", "--gold", "--scheme", "rasp", trees).stderr
    words = ["vinnig", "jakkals", "spring", "luiperd"] * 30
    rows = (f"1\t{word}\t_\tNOUN\t_\t_\t0\troot\t_\t_\n\n" for word in words)
    other = write("af.conllu", "".join(rows))
    assert (
        "knows only"
        in run("train", "english", other, "--scheme", "ud", "-o", tmp_path / "m.glr").stderr
    )


def test_relations_of_one_parse(parser):
    best = parser.parse("She saw it.").best()
    assert ("obj", 2, 3) in {x[:3] for x in parser.relations(best)}


WRONG = [math.nan, Path("a.txt"), b"owls", {1: 2}, object(), [3], [("a", "b", "c")]]
OF_ONE_ARGUMENT = """build read_trees info bracket_posteriors most_brackets doubt forest_to_json
forest_to_dot forest_from_json forest_to_networkx tree_latex to_nltk from_nltk"""
CALLS = {
    "parse": lambda p, x: p.parse(x),
    "parse_all": lambda p, x: list(p.parse_all(["Owls.", x])),
    "parse_all itself": lambda p, x: list(p.parse_all([x] if isinstance(x, list) else x)),
    "parse_text": lambda p, x: list(p.parse_text(x)),
    "jobs": lambda p, x: list(p.parse_all(["Owls."], x)),
    "relations": lambda p, x: p.relations(x),
    "scheme": lambda p, x: p.relations("Owls.", x),
    "threshold": lambda p, x: p.relations("Owls.", None, x),
    "require": lambda p, x: p.relations("Owls.", require=x),
    "decode": lambda p, x: p.decode(p.parse("Owls."), x),
    "search": lambda p, x: list(p.search(x, "Owls.")),
    "facts": lambda p, x: list(p.facts([x])),
    "rules": lambda p, x: list(p.facts("Owls.", rules=x)),
    "log_prob": lambda p, x: p.log_prob(x),
    "kbest": lambda p, x: p.parse("Owls.").kbest(x),
    "sample": lambda p, x: p.parse("Owls.").sample(x),
    "reweighted": lambda p, x: p.parse("Owls.").reweighted(x),
    "constrained": lambda p, x: p.parse("Owls.").constrained(x),
    "load": lambda p, x: glr.load(x),
    "Parser": lambda p, x: glr.Parser(x),
    "scorer": lambda p, x: glr.Parser(p.model, x),
    "beam": lambda p, x: glr.Parser(p.model, beam=x).parse("Owls."),
    "Limits": lambda p, x: glr.Limits(x),
    "from_arcs": lambda p, x: glr.Lattice.from_arcs([x, None]),
    "Corpus": lambda p, x: list(glr.Corpus(x)),
    "evaluate": lambda p, x: glr.evaluate(x, x),
    "read_sentences": lambda p, x: list(glr.read_sentences(x)),
    "tree_svg": lambda p, x: glr.tree_svg(x),
    "relations_svg": lambda p, x: glr.relations_svg(x, x),
    "relations_latex": lambda p, x: glr.relations_latex(x, x),
    "relations_to_networkx": lambda p, x: glr.relations_to_networkx(x, x),
    **{name: lambda p, x, name=name: getattr(glr, name)(x) for name in OF_ONE_ARGUMENT.split()},
    "format_tree": lambda p, x: glr.format_tree(x, "export"),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_wrong_argument_is_a_glr_error(parser, name):
    for wrong in WRONG:
        with pytest.raises(glr.GlrError):
            CALLS[name](parser, wrong)


WORDS = st.lists(
    st.text(st.sampled_from("a(). \t\n\\\"',;=#_|/\xa0\u2028é\u0301"), max_size=3)
    | st.text(max_size=3),
    min_size=1,
    max_size=4,
)


@settings(max_examples=60)
@given(WORDS)
def test_every_output_reads_back_for_any_tokens(parser, tmp_path_factory, words):
    forest, _ = next(parser.parse_with_relations([words]))
    best, path = forest.best(), tmp_path_factory.getbasetemp() / "written"
    assert parse_tree(str(best)) == best.tree
    assert len(parse_tree(str(best)).leaves()) == len(words)
    assert str(
        glr.forest_from_json(json.loads(json.dumps(glr.forest_to_json(forest)))).best()
    ) == str(best)
    for notation in "discbracket", "export":
        path.write_text(glr.format_tree(best.tree, notation) + "\n", "utf-8")
        assert len(glr.read_trees(path)[0].leaves()) == len(words), notation
    path.write_text(parser.to_conllu(forest), "utf-8")
    assert len(next(read_relations(path)).tokens) == len(words)


@needs_posix
def test_scores_are_not_appended_to_the_file_that_is_scored(tmp_path):
    bank = tmp_path / "t.mrg"
    bank.write_text(OWLS)
    with bank.open("a") as output:
        done = subprocess.run([*GLR, "eval", bank, bank], stdout=output, stderr=subprocess.PIPE)
    assert b"also an input" in done.stderr
    assert bank.read_text() == OWLS


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda parser: glr.read_trees(__file__, encoding=8), "encoding must be a name"),
        (lambda parser: glr.read_sentences(__file__, ["text"]), "format must be a name"),
        (lambda parser: glr.read_sentences(__file__, "conllu", trust=True), "must name columns"),
        (lambda parser: parser.parse_with_relations(["Go"], constrain="NP"), "a function"),
        (lambda parser: glr.load("a\0b"), "no NUL"),
        (lambda parser: parser.save("a\0b"), "no NUL"),
    ],
)
def test_a_wrong_option_says_what_to_pass(parser, call, advice):
    with pytest.raises(glr.GlrError, match=advice):
        call(parser)


ROWS = "1\tOwls\towl\tNOUN\tNNS\t_\t2\tnsubj\t_\t_\n2\thunt\thunt\tVERB\tVBP\t_\t0\troot\t_\t_\n"
BLANKS = "\t_" * 8 + "\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ROWS + "1-2\tx" + BLANKS, ":3: the range 1-2 of 'x' must come just before word 1"),
        (ROWS + "7.1\tx" + BLANKS, ":3: the empty node 7.1 must come just after word 7"),
        ("# global.columns = ID FORM UPOS\n" + ROWS, ":1: this is CoNLL-U Plus"),
        ("1\t" + OWLS, ":1: expected a tree in brackets, but found '1'"),
    ],
)
def test_a_misplaced_row_or_column_is_named(tmp_path, text, message):
    (tmp_path / "t").write_text(text)
    with pytest.raises(glr.InputError, match=message):
        glr.read_trees(tmp_path / "t")


def test_conllu_keeps_lone_comments_and_the_spelling_of_given_columns(parser, tmp_path):
    rows = ROWS.replace("\towl\t", "\to\u0301wl\t").replace("\t_\n", "\tType=a|SpacesAfter=\xa0\n")
    (tmp_path / "t").write_text("# newdoc id = a\n\n" + rows, encoding="utf-8")
    (sentence,) = glr.read_sentences(tmp_path / "t", "conllu")
    written = parser.to_conllu(sentence)
    assert written.startswith("# newdoc id = a\n")
    assert "\to\u0301wl\t" in written
    assert written.count("\tType=a|SpacesAfter=\xa0|Weight=") == 2


def test_gold_with_invisible_characters_is_scored_against_clean_tokens(tmp_path):
    gold, test = tmp_path / "gold.conllu", tmp_path / "test.conllu"
    gold.write_text(ROWS.replace("Owls", "O\u0301\xadwls"), encoding="utf-8")
    test.write_text(ROWS.replace("Owls", "Ówls"), encoding="utf-8")
    assert Alignment(Document(gold), Document(test)).measures()["las"]["f1"] == 100
