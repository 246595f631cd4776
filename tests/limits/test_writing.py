"""A full disk, a kill or an interrupt in the middle of a write."""

import resource
import signal
from contextlib import contextmanager
from pathlib import Path

import pytest

from glr._util.files import shipped
from glr.errors import GlrError
from glr.explorer.explorer import Explorer
from glr.explorer.query import Query
from glr.io.models import open_model

G2 = Path(__file__).parent.parent / "fixtures" / "g2-v1.glr"
TREES = shipped("grammars/g2.mrg")
READING = [TREES, "--input", "trees", "-m", G2]
WRITERS = {
    "build": ["build", TREES, "--counts-only", "-o"],
    "train": ["train", G2, TREES, "--scorer", "inui", "-o"],
    "specialise": ["specialise", shipped("grammars/english.mrg"), "-o"],
    "parse": ["parse", *READING, "-o"],
    "relations": ["relations", *READING, "--scheme", "rasp", "--output", "json", "-o"],
}
OLD = b"the old file"


@pytest.fixture(params=WRITERS)
def stopped(request, capped, write, english_file):
    """Stop a command part of the way through its file, and check that the old one is whole."""
    command, *arguments = WRITERS[request.param]
    model = [english_file] if command == "specialise" else []

    def run(**how):
        old = write("old", OLD)
        result = capped(command, *model, *arguments, "old", **how)
        assert old.read_bytes() == OLD
        return result, [path.stat().st_size for path in old.parent.iterdir() if path != old]

    return run


def test_a_full_disk(stopped):
    result, litter = stopped(file_size=200)
    assert (result.exit_code, litter) == (1, [])
    assert result.stderr.endswith("Error: old: cannot write it: File too large\n")


def test_a_kill(stopped):
    result, litter = stopped(file_size=200, stop="kill")
    assert (result.exit_code, litter) == (-signal.SIGKILL, [200])


def test_an_interrupt(stopped):
    result, litter = stopped(stop="interrupt")
    assert (result.exit_code, litter) == (1, [])


def test_a_full_disk_while_training_in_place(capped, write):
    model = write("model.glr", G2.read_bytes())
    assert capped("train", model, TREES, "--scorer", "inui", file_size=200).exit_code == 1
    assert model.read_bytes() == G2.read_bytes()


def test_a_full_disk_under_a_plot(capped, write):
    pytest.importorskip("matplotlib.font_manager")  # which writes a cache when first imported
    old = write("old.svg", OLD)
    result = capped("compare", G2, TREES, "--plot", "old.svg", file_size=5000)
    assert result.stderr.endswith("Error: old.svg: cannot write it: File too large\n")
    assert (old.read_bytes(), list(old.parent.iterdir())) == (OLD, [old])


@pytest.mark.parametrize(
    "arguments",
    [
        ["--help"],
        ["parse", "--help"],
        ["parse", *READING],
        ["parse", *READING, "absent"],
        WRITERS["relations"][:-1],
        ["info", G2],
        ["eval", TREES, TREES],
        ["compare", G2, TREES],
    ],
    ids=["help", "parse-help", "parse", "two-faults", "relations", "info", "eval", "compare"],
)
def test_standard_output_on_a_full_disk(capped, arguments):
    result = capped(*arguments, stdout="/dev/full")
    assert result.refuses("Error: cannot write the output: No space left on device")


@contextmanager
def files_of_at_most(size):
    old = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, old[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, old)


def test_a_full_disk_under_the_explorers_saved_trees(write):
    saved, query = write("saved.mrg", "(S old)"), Query("I saw the man")
    explorer = Explorer(open_model(shipped("grammars/english.yaml")), "toy", save=saved)
    with pytest.raises(GlrError, match="File too large"), files_of_at_most(20):
        explorer.save(query)
    assert (saved.read_text(), list(saved.parent.iterdir())) == ("(S old)", [saved])
    explorer.save(query)
    assert saved.read_text() == f"(S old)\n{explorer.trees(query)['readings'][0]['tree']}\n"


@pytest.mark.parametrize("room", [10, 1000], ids=["at-the-start", "in-the-model"])
def test_a_full_disk_under_the_spacy_component(write, tmp_path_factory, room):
    from glr.interop.spacy_engine import FILES, Engine, Settings

    (spec := tmp_path_factory.mktemp("spec") / "s.yaml").write_text("types: [t]")
    engine, old = Engine(Settings(str(G2), None, str(spec), None)), [write(x, OLD) for x in FILES]
    with pytest.raises(GlrError, match="File too large"), files_of_at_most(room):
        engine.save(old[0].parent)
    assert {path: path.read_bytes() for path in old[0].parent.iterdir()} == dict.fromkeys(old, OLD)
