"""`--shards` on one machine."""

import sys

import pytest

from glr._util.files import shipped


@pytest.fixture
def parse(run, g2, tagged, write, tmp_path):
    source = write("in.txt", tagged)
    sharding = "--shards", tmp_path / "out", "--shard-size", 100
    return lambda *more: run("parse", *g2, source, *sharding, *more)


def shards_in(folder):
    return sorted(folder.glob("[0-9]*"))


@pytest.mark.parametrize("output", ["csv", "conllu", "json"])
def test_joined_shards_are_the_plain_output(run, write, tmp_path, joined, english_file, output):
    text = write("in.txt", "Owls hunt mice. The cat\nsaw a dog.\n\nDogs bark.\nShe ran.\n")
    command = "relations", "-m", english_file, "--scheme=rasp", text, "--output", output
    result = run(*command, "--shards", tmp_path / "out", "--shard-size", 10, "--jobs", 2)
    assert result.stderr.endswith(f"Finished: 3 shards in {tmp_path / 'out'}.\n")
    assert joined(tmp_path / "out") == run(*command).stdout_bytes


def test_only_the_missing_shards_are_made(run, g2, parse, tmp_path, joined):
    parse()
    first, second, *_, last = shards_in(out := tmp_path / "out")
    written = first.stat().st_ino
    second.unlink()
    last.rename(partial := out / f".{last.name}.0a1b2c3d.partial")
    assert parse("--jobs", 2).stderr.startswith("Resuming: ")
    assert joined(out) == run("parse", *g2, tmp_path / "in.txt").stdout_bytes
    assert first.stat().st_ino == written
    assert not partial.exists()


def test_a_job_goes_on_once_a_bad_line_is_mended(parse, tagged, write, tmp_path):
    write("in.txt", tagged + "a/X:-1.0\n")
    assert "in.txt:61: the tags of 'a' need finite weights" in parse().stderr
    assert not (tmp_path / "out" / ".complete").exists()
    write("in.txt", tagged + "a/Pro\n")
    assert parse().stderr.startswith("Resuming: ")
    assert (tmp_path / "out" / ".complete").exists()


def test_another_job_is_refused(parse, tagged, write, tmp_path, joined, english_file):
    def refusal(*more):
        result = parse(*more)
        assert (result.exit_code, joined(tmp_path / "out")) == (1, before)
        return result.stderr.partition("cannot resume, since ")[2].rpartition(": ")[0]

    parse()
    before, source = joined(tmp_path / "out"), tmp_path / "in.txt"
    assert refusal("-k", 2, "--output", "json") == "the job there differs in --output, -k"
    assert refusal("-m", english_file) == "the job there differs in the model"
    assert refusal("--scheme", shipped("grammars/rasp.yaml")).endswith("differs in --scheme")
    write("in.txt", tagged.replace("he0", "we0"))
    assert refusal() == f"the input has changed, at or after {source}:1"
    write("in.txt", tagged[: tagged.index("\n", 99) + 1])
    assert refusal() == "the input is shorter than it was"
    write("out/.job.json", "[")
    assert refusal() == ".job.json is damaged"
    (tmp_path / "out" / ".job.json").unlink()
    assert "the folder holds other files" in parse().stderr


def test_a_job_whose_rules_have_changed_is_refused(run, write, tmp_path):
    rules = write("rules.yaml", "facts:\n  apposition: none\n")
    command = "facts", write("in.txt", "We left."), "--rules", rules, "--shards", tmp_path / "out"
    assert run(*command).exit_code == 0
    write("rules.yaml", "relations:\n  argument: '{} >advmod {}=to'\n")
    assert "differs in --rules" in run(*command).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("parse --shards x -o y", "choose one of -o and --shards"),
        ("parse --shard-size 5", "--shard-size needs"),
        ("parse --scheduler x --jobs 2", "choose one of --jobs and --scheduler"),
        ("relations --shards x --output html", "drawings do not go with"),
        ("build x -o y --scheduler x", "--scheduler needs --counts-only"),
        ("train x y --scorer dop --scheduler x", "--scheduler is for the scorers that count"),
    ],
)
def test_options_that_do_not_go_together(run, arguments, message):
    result = run(*arguments.split())
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_missing_extra_is_named(parse, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install distributed" in parse("--scheduler", "tcp://127.0.0.1:1").stderr
