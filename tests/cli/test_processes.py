"""What shows only in a real process: pipes, signals and hash seeds."""

import os
import select
import subprocess
import sys
from subprocess import PIPE

import pytest

from glr._util.files import shipped
from glr.io.sentences import FORMATS

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")

GLR = [sys.executable, "-m", "glr"]
GIVES = b"he/Pro gives/V it/Pro to/P her/Pro\n"
TREEBANK = shipped("grammars/english.mrg")


@pytest.fixture
def parsing(g2_file):
    return [*GLR, "parse", "-m", g2_file, "--input", "tagged", "--scorer", "inui"]


def output(hash_seed, *arguments):
    environment = {**os.environ, "PYTHONHASHSEED": str(hash_seed)}
    return subprocess.run(
        [*GLR, *arguments], env=environment, capture_output=True, check=True
    ).stdout


def test_each_line_from_a_pipe_is_answered_at_once(parsing):
    with subprocess.Popen(parsing, stdin=PIPE, stdout=PIPE, bufsize=0) as process:
        process.stdin.write(GIVES)
        answered, _, _ = select.select([process.stdout], [], [], 30)
        process.stdin.close()
        assert answered
        assert process.stdout.readline().startswith(b"(ROOT (T ")


@pytest.mark.parametrize("form", FORMATS)
def test_a_closed_standard_input_gets_one_line(parsing, form):
    command = ["sh", "-c", '"$@" <&-', "sh", *parsing, "--input", form]
    done = subprocess.run(command, capture_output=True)
    assert done.stderr == b"Error: <stdin>: cannot read it: it is closed\n"


def test_a_closed_standard_output_gets_one_line(parsing):
    done = subprocess.run(["sh", "-c", '"$@" >&-', "sh", *parsing], input=GIVES, stderr=PIPE)
    assert done.stderr == b"Error: cannot write the output: Bad file descriptor\n"


def test_the_hash_seed_does_not_change_a_model(write, tmp_path):
    trees = write("trees.mrg", "\n".join(TREEBANK.read_text().splitlines()[:20]))
    for seed in 1, 2:
        output(seed, "build", trees, "-o", tmp_path / f"{seed}.glr", "--binarise", "--parents")
    assert (tmp_path / "1.glr").read_bytes() == (tmp_path / "2.glr").read_bytes()


@pytest.mark.parametrize("options", [["--output", "forest"], ["--decode", "sample", "-k", "3"]])
def test_the_hash_seed_and_the_workers_do_not_change_the_output(english_file, options):
    command = ["parse", "-m", english_file, "--input", "trees", "--scorer", "inui", TREEBANK]
    alone = output(1, *command, *options)
    assert alone.count(b"ROOT") >= 60
    assert output(2, *command, *options, "--jobs", "2") == alone
