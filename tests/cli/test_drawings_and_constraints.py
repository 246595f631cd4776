"""`--output svg|html|latex`, `-o`, `--require` and `--forbid`."""

import json
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from glr._util.files import shipped

GRAMMAR = "-m", shipped("grammars/english.yaml")
AMBIGUOUS = "I saw the man in the park\n"
TEXT = AMBIGUOUS + '\n<script> " & \\ % $ # _ ^ ~ { ] , = -- \x01\n'
COMMANDS = [("parse", "-k", 2), ("relations", "--scheme", "rasp")]


@pytest.mark.parametrize("command", COMMANDS)
def test_several_sentences_make_one_document(run, english_file, command):
    def output(name):
        options = "-m", english_file, "--input", "tokens", "--output", name
        return run(*command, *options, stdin=TEXT).stdout

    svg = ElementTree.fromstring(output("svg"))
    assert {"park", "<script>"} <= {word.text for word in svg.findall(".//*[@class='word']")}
    html = output("html")
    assert html.startswith("<!DOCTYPE html>") and html.endswith("</html>\n")
    assert html.count("<section>") == 2 and "<script" not in html
    assert output("latex").count(r"\end{document}") == 1


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
@pytest.mark.parametrize("command", COMMANDS)
def test_latex_compiles(run, english_file, tmp_path, command):
    for package in "standalone.cls", "forest.sty", "tikz-dependency.sty":
        if subprocess.run(["kpsewhich", package], capture_output=True).returncode:
            pytest.skip(f"needs {package}")
    options = "-m", english_file, "--input", "tokens", "--output", "latex"
    run(*command, *options, "-o", tmp_path / "a.tex", stdin=TEXT)
    arguments = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "a.tex"]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout[-1000:]


def test_no_sentences_make_an_empty_drawing(run):
    assert len(ElementTree.fromstring(run("parse", *GRAMMAR, "--output", "svg").stdout)) == 0


def test_a_file_gets_the_output_and_survives_a_failure(run, tmp_path):
    path = tmp_path / "trees.svg"
    command = "parse", *GRAMMAR, "--output", "svg"
    assert run(*command, "-o", path, stdin=AMBIGUOUS).stdout == ""
    assert run(*command, "-o", path, tmp_path / "missing.txt").exit_code == 1
    assert path.read_text() == run(*command, stdin=AMBIGUOUS).stdout
    assert "cannot write" in run(*command, "-o", tmp_path / "no" / "x", stdin=AMBIGUOUS).stderr


def test_constraints_divide_the_trees(run):
    def trees(*options):
        return run("parse", *GRAMMAR, "-k", 9, *options, stdin=AMBIGUOUS).stdout.strip().split("\n")

    with_it, without = trees("--require", "NP:3-7"), trees("--forbid", "3-7")
    assert sorted(with_it + without) == sorted(trees())
    counted = run("parse", *GRAMMAR, "--output", "count", "--require", "NP:3-7", stdin=AMBIGUOUS)
    assert int(counted.stdout) == len(with_it)


def test_a_forbidden_label_that_the_model_lacks_gets_a_warning(run):
    said = run("parse", "--forbid", "NPP:1", "--forbid", "PP:1", stdin="We left.").stderr
    assert said.count("no label") == said.count("no label NPP") == 1


def test_constraints_change_relations(run, english_file):
    def relations(*options):
        search = "-m", english_file, "--exact", "--scheme", "rasp"
        return run("relations", *search, *options, stdin=AMBIGUOUS)

    with_it, without = relations("--require", "NP:3-7"), relations("--forbid", "NP:3-7")
    assert with_it.stdout != without.stdout
    assert with_it.stderr == without.stderr == ""


def test_a_sentence_that_cannot_meet_them_gets_a_warning(run):
    result = run("parse", *GRAMMAR, "--require", "NP:3-7", stdin="owls sleep\n" + AMBIGUOUS)
    assert (result.exit_code, result.stdout.count("(ROOT")) == (0, 2)
    assert result.stderr.startswith("Warning: <stdin>:1: no tree meets the constraints")
    assert result.stderr.count("\n") == 1


@pytest.mark.parametrize(
    "command",
    ["parse --output json", "parse --output forest", "relations --scheme rasp --output json"],
)
def test_json_says_when_they_were_ignored(run, command):
    result = run(
        *command.split(), *GRAMMAR, "--require", "NP:3-7", stdin="owls sleep\n" + AMBIGUOUS
    )
    records = map(json.loads, result.stdout.splitlines())
    assert [record.get("constraints_ignored") for record in records] == [True, None]


@pytest.mark.parametrize("text", ["NP", "NP:0-2", "NP:3-2", "NP:1-x", ""])
def test_malformed_constraints(run, text):
    result = run("parse", *GRAMMAR, "--forbid", text)
    assert result.exit_code == 2 and "LABEL:FIRST-LAST" in result.stderr
