"""A stranger's input format and analysis, found through real entry points."""

import gzip
import json
import sys
import tomllib

import pytest

import glr
from glr._util.files import shipped

FORMAT = '''
import json

import glr


def read(lines):
    """JSON Lines such as {"id": "a1", "text": "Owls hunt mice."}."""
    for line in lines:
        record = json.loads(line)
        yield glr.Sentence(text=record["text"], id=record["id"])
'''
ANALYSIS = '''
def ambiguity(forest):
    """How many readings a sentence has, and how sure the parser is of the best."""
    return {"id": forest.sentence.id, "readings": forest.count(), "best": forest.best().posterior}
'''
REGISTRATION = """
[project.entry-points."glr.formats"]
jsonl = "jsonl_format:read"

[project.entry-points."glr.analyses"]
ambiguity = "ambiguity:ambiguity"
"""
FAULTY = {"absent": "no_such_module:read", "constant": "math:pi", "wrong": "builtins:iter"}
RECORDS = '{"id": "a", "text": "The owl hunts."}\n{"id": "b", "text": "I saw the man."}\n'


@pytest.fixture(autouse=True)
def installed(write, tmp_path, monkeypatch):
    lines = []
    for group, points in tomllib.loads(REGISTRATION)["project"]["entry-points"].items():
        lines += [f"[{group}]", *map(" = ".join, (points | FAULTY).items())]
    (tmp_path / "extras-1.0.dist-info").mkdir()
    write("extras-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: extras\nVersion: 1.0\n")
    write("extras-1.0.dist-info/entry_points.txt", "\n".join(lines))
    write("jsonl_format.py", FORMAT)
    write("ambiguity.py", ANALYSIS)
    monkeypatch.syspath_prepend(tmp_path)
    yield
    for module in "jsonl_format", "ambiguity":
        sys.modules.pop(module, None)


def test_python_reads_the_format(write):
    path = write("in.gz", gzip.compress(RECORDS.encode()))
    first, second = glr.read_sentences(path, "jsonl")
    assert (first.tokens, first.offsets[1]) == (["The", "owl", "hunts", "."], (4, 7))
    assert (second.id, second.source, second.line) == ("b", str(path), 2)


def test_the_command_reads_the_format_and_prints_the_analysis(run, english_file, write, tmp_path):
    path = write("in.jsonl", RECORDS)
    command = "parse", "-m", english_file, path, "--input", "jsonl", "--output", "ambiguity"
    printed = run(*command).stdout
    forests = glr.load(english_file).parse_all(["The owl hunts.", "I saw the man."])
    assert list(map(json.loads, printed.splitlines())) == [
        {"id": name, "readings": forest.count(), "best": forest.best().posterior}
        for name, forest in zip("ab", forests, strict=True)
    ]
    assert run(*command, "--shards", tmp_path / "out").exit_code == 0
    assert printed in [file.read_text() for file in (tmp_path / "out").iterdir()]


@pytest.mark.parametrize(("bad", "cause"), [("{", "Expecting"), ("{}", "KeyError('text')")])
def test_a_fault_in_the_input_is_located(write, bad, cause):
    with pytest.raises(glr.InputError, match="in:3: the format 'jsonl' cannot read this") as caught:
        list(glr.read_sentences(write("in", RECORDS + bad), "jsonl"))
    assert cause in str(caught.value)


@pytest.mark.parametrize("option", ["--input", "--output"])
@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("absent", "(no_such_module:read) failed"),
        ("constant", "is not a function"),
        ("wrong", " must "),
        ("misspelt", "'constant'"),
    ],
)
def test_a_plug_in_that_cannot_run_gets_a_message(run, option, name, message):
    result = run("parse", "-m", shipped("grammars/g2.cfg"), option, name, stdin="Pro V\n")
    assert result.exit_code != 0
    assert message in result.stderr
