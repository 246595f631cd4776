"""`build`, `train` and `specialise` from Python give the commands' bytes and refusals."""

import re

import pytest

import glr
from glr._util.files import shipped
from glr.cluster.tasks import model_bytes
from glr.io.model_file import save_model
from glr.specialisation.specialiser import Criterion, specialise
from glr.training.building import Treebank, build, gold_forests
from glr.training.train import train

TREES = shipped("grammars/english.mrg")
WORDS = [["The", "cat", "slept", "."], ["We", "like", "the", "cat", "."]]
TAGGED = [[("The", "DT"), ("cat", "NN"), ("slept", "VBD"), (".", ".")]]


@pytest.fixture(scope="module")
def trees():
    return list(glr.read_trees(TREES))


@pytest.fixture(scope="module")
def counted():
    return build(TREES, counts_only=True)


@pytest.fixture
def command(run, counted, tmp_path):
    """Run a command on the model; give the bytes that it writes, and its messages."""
    save_model(counted, tmp_path / "in.glr")

    def run_on_model(name, data, flags):
        model = [] if name == "build" else [tmp_path / "in.glr"]
        result = run(name, *model, data, *flags.split(), "-o", tmp_path / "out.glr")
        assert result.exit_code == 0, result.stderr
        return (tmp_path / "out.glr").read_bytes(), result.stderr.splitlines()[:-1]

    return run_on_model


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("", {"mapper": map}),
        ("--flat --parents", {"flat": True, "parents": True}),
        ("--markov 2 --min-count 2", {"markov": 2, "min_count": 2}),
    ],
)
@pytest.mark.filterwarnings("ignore::glr.GlrWarning")
def test_build_from_paths_or_trees(command, trees, flags, options):
    wanted, _ = command("build", TREES, f"--counts-only {flags}")
    for sources in TREES, [str(TREES)], trees, iter(trees):
        assert model_bytes(build(sources, counts_only=True, **options)) == wanted


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--adapt --weight 3", {"adapt": True, "weight": 3}),
        ("--tagger hmm", {"tagger": "hmm"}),
        ("--scorer dop --roots NP,VP", {"scorer": "dop", "roots": ["NP", "VP"]}),
        ("--unlabelled -k 2", {"unlabelled": True, "k": 2}),
        (
            "--scorer gibbs --method iis --passes 1",
            {"scorer": "gibbs", "method": "iis", "passes": 1},
        ),
    ],
)
def test_train_on_trees(command, counted, trees, capsys, flags, options):
    before, said = dict(counted.parameters), []
    model = train(counted, trees, report=said.append, **options)
    assert (model_bytes(model), said) == command("train", TREES, flags)
    assert model_bytes(train(counted, TREES, **options)) == model_bytes(model)
    assert counted.parameters.keys() == before.keys()
    assert all(counted.parameters[key] is before[key] for key in before)
    assert tuple(capsys.readouterr()) == ("", "")


@pytest.mark.parametrize(
    ("data", "flags", "options"),
    [
        (WORDS, "--input tokens --method em --passes 2", {"method": "em", "passes": 2}),
        (WORDS, "--input tokens --tagger hmm", {"tagger": "hmm"}),
        (TAGGED, "--input tagged --scorer dop --method self", {"scorer": "dop", "method": "self"}),
    ],
)
def test_train_on_sentences(command, counted, write, data, flags, options):
    lines = (" ".join(x if isinstance(x, str) else "/".join(x) for x in row) for row in data)
    wanted, _ = command("train", write("text", "\n".join(lines)), flags)
    assert model_bytes(train(counted, data, **options)) == wanted


def test_specialise_on_paths_trees_or_forests(command, counted, trees):
    wanted, _ = command("specialise", TREES, "--threshold 1 --min-frequency 3")
    gold = gold_forests(counted, Treebank([TREES]))
    assert model_bytes(specialise(counted, gold, Criterion("grf", 1.0, 3))) == wanted
    for data in TREES, trees:
        assert model_bytes(specialise(counted, data, threshold=1, min_frequency=3)) == wanted


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: build(TREES, flat=True, markov=1), "--markov needs --binarise"),
        (lambda m: build(TREES, mapper=map), "--scheduler needs --counts-only"),
        (lambda m: build(TREES, scheduler="address"), "glr.cluster.mapper_for"),
        (lambda m: build(TREES, pases=2), "no option 'pases': choose from"),
        (lambda m: build(TREES, passes="2"), "passes must be a whole number from 1"),
        (lambda m: build(WORDS), "this needs trees"),
        (lambda m: build([]), "the list is empty"),
        (lambda m: build(3), "pass a path or a list"),
        (lambda m: train(m, [TREES, 3]), "must be all paths, all Trees"),
        (lambda m: train(m, TREES, folds=2), "--folds is for gibbs"),
        (lambda m: train(m, TREES, "uniform"), "nothing to learn"),
        (lambda m: train(m, TREES, "lexical", adapt=True), "nothing to adapt"),
        (lambda m: train(m, WORDS, "dop"), "or by --method self"),
        (lambda m: train(m, WORDS, input="trees"), "this list holds tokens"),
        (lambda m: train(m, WORDS, beam=3, exact=True), "one of --beam and --exact"),
        (lambda m: train(m, [[("a", "X/Y")]]), "pass a CoNLL-U file"),
        (lambda m: specialise(m, TREES, 0.8), "must be a Criterion"),
        (lambda m: specialise(m, TREES, threshold=2), "the threshold must be in"),
    ],
)
def test_refusals(counted, call, message):
    with pytest.raises(glr.GlrError, match=re.escape(message)):
        call(counted)


def test_the_built_in_model_is_never_trained_in_place(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run("train", "english", TREES)
    assert result.exit_code == 2
    assert "built-in model, so name the model to write with -o" in result.stderr
    assert not list(tmp_path.iterdir())
