"""Pretrained encoders, with a real one. It is downloaded from huggingface.co on first use."""

import json
import os
import pickle
import subprocess
import sys
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import glr
from glr._util.files import shipped
from glr.encoders import pretrained
from glr.encoders.encoder import encoder_of
from glr.encoders.network import STORED_AS
from glr.encoders.pretrained import Pretrained
from glr.encoders.vector_cache import VectorCache
from glr.io.trees.penn import parse_tree
from glr.training.network import train_network
from glr.training.neural import config
from tests.networks import TINY, accepted, as_bytes, interrupted, with_last

NAME = "sentence-transformers/all-MiniLM-L6-v2"
FILES = "config.json", "model.safetensors", "tokenizer.json", "tokenizer_config.json"
TREES = [x for x in shipped("grammars/english.mrg").read_text().splitlines() if x[0] == "("][:12]
SENTENCES = [["Owls", "hunt", "mice", "."], ["The", "okapi", "'s", "unhurriedness", "won", "."]]
BRIEF = replace(TINY, least_updates=80, rate=0.02, hide_all_tags=1)


@pytest.fixture(scope="module", autouse=True)
def brief_training():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(config, "WITH_ENCODER", BRIEF)
        yield


@pytest.fixture(scope="module")
def snapshot():
    """The encoder's folder in the hub's cache, which is named after its revision."""
    if not (find_spec("torch") and find_spec("transformers")):
        pytest.skip("the neural extra is not installed")
    from huggingface_hub import hf_hub_download

    try:
        paths = [hf_hub_download(NAME, file) for file in FILES]
    except Exception as error:
        pytest.skip(f"{NAME} cannot be downloaded: {type(error).__name__}")
    return Path(paths[0]).parent


def linked(snapshot, folder):
    folder.mkdir()
    for file in FILES:
        (folder / file).symlink_to((snapshot / file).resolve())
    return folder


def rewrite(path, change):
    """Change a JSON file, and not the one that it links to."""
    data = json.loads(path.read_text())
    change(data)
    path.unlink()
    path.write_text(json.dumps(data))


@pytest.fixture
def folder(snapshot, tmp_path):
    return linked(snapshot, tmp_path / "encoder")


@pytest.fixture(scope="module")
def treebank(tmp_path_factory):
    (path := tmp_path_factory.mktemp("trees") / "dozen.mrg").write_text("\n".join(TREES))
    return path


@pytest.fixture(scope="module")
def frozen(snapshot, treebank):
    """A model file that names the encoder."""
    glr.build(treebank, encoder=NAME, encoder_layers=1).save(path := treebank.with_suffix(".glr"))
    return path


@pytest.fixture(scope="module")
def two_layers(snapshot):
    return Pretrained.named(NAME, 2).transformer


@pytest.fixture(scope="module")
def whole(snapshot):
    """The library's own model and tokeniser."""
    from transformers import AutoModel, AutoTokenizer

    return AutoModel.from_pretrained(snapshot).eval(), AutoTokenizer.from_pretrained(snapshot)


def plain_vectors(whole, words, layers):
    model, tokeniser = whole
    pieces = tokeniser(words, is_split_into_words=True, return_tensors="pt")
    states = model(**pieces, output_hidden_states=True).hidden_states
    mean = np.mean([states[layer][0].detach().numpy() for layer in layers], axis=0)
    owners = np.array(pieces.word_ids())
    return np.array([mean[owners == word].mean(axis=0) for word in range(len(words))])


def parsed(run, model):
    text = "\n".join(" ".join(parse_tree(tree).leaves()) for tree in TREES)
    result = run("parse", "-m", model, "--input", "tokens", stdin=text)
    assert result.exit_code == 0, result.stderr
    return result.stdout.splitlines()


def described(run, model):
    return json.loads(run("info", model, "--json").stdout)["encoder"]


def test_a_word_is_the_mean_of_its_pieces_in_the_upper_layers(snapshot, whole):
    transformer = Pretrained.named(NAME).transformer
    assert (transformer.layers, transformer.width) == (4, 384)
    # Lengths that are nearly equal share a padded batch.
    sentences = [*SENTENCES, SENTENCES[0] * 5, [*SENTENCES[0] * 5, "Yes"]]
    for words, found in zip(sentences, transformer.vectors(sentences), strict=True):
        np.testing.assert_allclose(found, plain_vectors(whole, words, [3, 4]), atol=0.01)


def test_a_sentence_past_the_window_is_read_in_overlapping_parts(two_layers, whole):
    words = np.random.default_rng(0).choice(["the", "cat", "saw", "a", "dog"], 700).tolist()
    (found,) = two_layers.vectors([words])
    # The window is 508 pieces, and its last quarter is only context.
    first, last = (plain_vectors(whole, part, [2]) for part in (words[:508], words[-508:]))
    np.testing.assert_allclose(found, np.vstack([first[:381], last[381 - 700 :]]), atol=0.01)


@pytest.mark.parametrize("size", [1, 2, 4, 7, 16])
def test_windows_keep_each_piece_once_with_context(snapshot, size):
    from glr.encoders.transformer import windows

    for length in range(50):
        found = list(windows(length, size))
        assert [piece for window in found for piece in window.kept] == list(range(length))
        for start, end, kept in found:
            assert 0 <= start <= max(0, kept.start - size // 4) and end - start <= size
            assert min(length, kept.stop + size // 4) <= end <= length


def test_every_odd_word_has_a_vector_of_its_own(two_layers):
    words = ["", " ", "\u200b", "\ud800", "🦉", "[SEP]", "[PAD]", "a-" * 5000, "-LRB-", "("]
    (found,) = two_layers.vectors([words])
    assert found.shape == (len(words), 384) and np.isfinite(found).all() and found.any(axis=1).all()
    pieces = two_layers.pieces(words)
    assert pieces["-LRB-"] == pieces["("]
    assert len(pieces["[SEP]"]) > 1 and len(pieces["a-" * 5000]) == 12


def test_a_model_built_by_name_parses_and_records_the_revision(run, snapshot, frozen):
    assert parsed(run, frozen) == TREES
    facts = {"name": NAME, "revision": snapshot.name, "layers": 1, "width": 384}
    assert described(run, frozen) == {**facts, "fine_tuned": False}
    assert snapshot.name in "".join(run("info", frozen).stdout.split())
    assert frozen.stat().st_size < 200_000


def test_it_parses_any_input_in_threads_and_after_pickling(frozen):
    parser = glr.load(frozen)
    assert parser.parse([]).best().tree.leaves() == []
    inputs = [*SENTENCES, [], SENTENCES[0] * 150]
    alone = [parser.parse(words).best() for words in inputs]
    assert [parse.tree.leaves() for parse in alone] == inputs
    together = pickle.loads(pickle.dumps(parser)).parse_all(inputs[:3], jobs=2)
    assert [str(forest.best()) for forest in together] == list(map(str, alone[:3]))


def test_the_command_builds_from_a_folder_and_notices_when_it_changes(
    run, folder, treebank, frozen, tmp_path, monkeypatch
):
    options = "--encoder", folder, "--encoder-layers", 1, "-o", (model := tmp_path / "model.glr")
    result = run("build", treebank, *options)
    assert (result.exit_code, "% trained. Loss a word" in result.stderr) == (0, True)
    facts = described(run, model)
    assert (facts["name"], facts["revision"][:7]) == (str(folder), "sha256:")
    by_name, by_folder = (glr.load(x).parse(SENTENCES[1]).weights for x in (frozen, model))
    np.testing.assert_allclose(by_folder, by_name, atol=1e-3)

    moved = folder.rename(tmp_path / "moved")
    with pytest.raises(glr.GlrError, match="is missing: set GLR_ENCODER"):
        glr.load(model).parse(SENTENCES[1])
    monkeypatch.setenv("GLR_ENCODER", str(moved))
    assert glr.load(model).parse(SENTENCES[1]).weights.tolist() == by_folder.tolist()
    rewrite(moved / "config.json", lambda data: data.update(hidden_act="relu"))
    with pytest.raises(glr.GlrError, match="have changed since"):
        glr.load(model).parse(SENTENCES[1])


def test_a_changed_vocabulary_is_noticed_too(folder):
    def swap(data):
        ids = data["model"]["vocab"]
        ids["hunt"], ids["mice"] = ids["mice"], ids["hunt"]

    spec = Pretrained.named(folder, 1).spec
    rewrite(folder / "tokenizer.json", swap)
    with pytest.raises(glr.GlrError, match="have changed since"):
        Pretrained(spec).vectors(SENTENCES)


def test_a_folder_may_stand_in_for_the_hub(frozen, folder, monkeypatch):
    wanted = glr.load(frozen).parse(SENTENCES[1]).weights.tolist()
    monkeypatch.setenv("GLR_ENCODER", str(folder))
    assert glr.load(frozen).parse(SENTENCES[1]).weights.tolist() == wanted
    monkeypatch.setenv("GLR_ENCODER", str(folder / "nothing"))
    with pytest.raises(glr.GlrError, match="nothing is missing"):
        glr.load(frozen).parse(SENTENCES[1])


def test_fine_tuning_changes_the_encoder_and_is_saved(
    run, snapshot, treebank, tmp_path, monkeypatch
):
    monkeypatch.setattr(config, "WITH_ENCODER", replace(BRIEF, least_updates=4, encoder_rate=1e-3))
    options = "--encoder", NAME, "--encoder-layers", 1, "--fine-tune"
    model = tmp_path / "tuned.glr"
    assert run("build", treebank, *options, "-o", model).exit_code == 0
    assert described(run, model)["fine_tuned"]
    parser = glr.load(model)
    assert parser.parse(SENTENCES[0]).best().tree.leaves() == SENTENCES[0]
    tuned = encoder_of(parser.model).network.pretrained
    assert not any("word_embeddings" in name for name in tuned.tuned)
    weights = dict(tuned.transformer.module.named_parameters())
    for name, values in tuned.tuned.items():
        assert np.array_equal(weights[name].detach().numpy(), values)
    before, after = (x.transformer.vectors(SENTENCES)[0] for x in (Pretrained(tuned.spec), tuned))
    assert 0.01 < abs(after - before).mean() < 0.5


def test_a_step_of_fine_tuning_goes_down_the_gradient(snapshot):
    from glr.training.neural.fine_tuning import FineTuned

    encoder = Pretrained.named(NAME, 1)
    encoder.fit_scale(SENTENCES)
    inputs = FineTuned(encoder, 1e-4)
    # The gradient of half the squared length. One step's number gives one dropout.
    before = inputs.vectors(SENTENCES, 1)
    inputs.learn(before, 1.0)
    assert (inputs.vectors(SENTENCES, 1) ** 2).sum() < 0.99 * (before**2).sum()


def test_fine_tuning_resumes_to_the_same_bytes(snapshot, english, gold):
    settings = replace(TINY, passes=4, encoder=NAME, encoder_layers=1, fine_tune=True)
    wanted, lines = train_network(english, gold[:3], settings), []
    with interrupted(2):
        train_network(english, gold[:3], settings)
    found = train_network(english, gold[:3], settings, report=lines.append)
    assert "Resuming" in lines[0]
    assert [name for name, x in as_bytes(wanted).items() if found[name].tobytes() != x] == []


def test_a_second_training_reads_its_vectors_from_the_cache(frozen, treebank, monkeypatch):
    monkeypatch.setattr("glr.encoders.transformer.Transformer.vectors", None)
    again = glr.build(treebank, encoder=NAME, encoder_layers=1)
    old = glr.load(frozen).model.parameters[STORED_AS]
    assert as_bytes(again.model.parameters[STORED_AS]) == as_bytes(old)
    adapted = again.train(treebank, "crf", adapt=True, passes=1).model.parameters[STORED_AS]
    assert adapted["encoder_spec"].tobytes() == old["encoder_spec"].tobytes()


def test_the_cache_encodes_each_sentence_once_for_each_encoder(tmp_path, monkeypatch):
    monkeypatch.setenv("GLR_CACHE", str(tmp_path))
    asked = []

    def encode(sentences):
        asked.extend(sentences)
        return [np.array([[len(word), 1] for word in words], np.float16) for words in sentences]

    first, second, third = ["a b"], ["a", "b"], ["\ud800"]
    VectorCache("one", encode).vectors([first, second, first])
    assert VectorCache("one", encode).missing([second, third, third]) == [[third]]
    found = VectorCache("one", encode).vectors([third, second, first])
    assert [x.tolist() for x in found] == [[[1, 1]], [[1, 1], [1, 1]], [[3, 1]]]
    VectorCache("another", encode).vectors([first])
    assert asked == [first, second, third, first]
    for path in tmp_path.iterdir():
        path.write_text("no database" * 100)
    with pytest.raises(glr.GlrError, match="remove it, or set GLR_CACHE"):
        VectorCache("one", encode)


def test_a_damaged_record_of_the_encoder_is_refused(frozen):
    model = glr.load(frozen).model
    stored = model.parameters[STORED_AS]
    spec = json.loads(stored["encoder_spec"].tobytes())
    specs = [[], {}, {**spec, "layers": 0}, {**spec, "width": 16}, {**spec, "name": None}]
    changes = [{"encoder_spec": np.frombuffer(json.dumps(x).encode(), np.uint8)} for x in specs]
    changes += [
        {"encoder_spec": stored["encoder_spec"][:-1]},
        {"encoder_mean": stored["encoder_mean"][:-1]},
        {"encoder_scale": with_last(stored["encoder_scale"], np.nan)},
        {"weights_pretrained_weights": stored["weights_pretrained_weights"][:-16]},
    ]
    assert accepted(model, {i: stored | change for i, change in enumerate(changes)}) == []


def refusal(run, treebank, tmp_path, *options):
    result = run("build", treebank, *options, "-o", tmp_path / "refused.glr")
    assert result.exit_code and not (tmp_path / "refused.glr").exists()
    return result.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--fine-tune"], "need --encoder"),
        (["--encoder-layers", 2], "need --encoder"),
        (["--encoder", NAME, "--counts-only"], "leave out --counts-only"),
    ],
)
def test_options_that_do_not_go_together(run, treebank, tmp_path, options, message):
    assert message in refusal(run, treebank, tmp_path, *options)


def test_without_the_extra_building_says_what_to_install(run, treebank, tmp_path, monkeypatch):
    monkeypatch.setattr(pretrained, "find_spec", lambda name: None)
    assert "pip install '.[neural]'" in refusal(run, treebank, tmp_path, "--encoder", NAME)


def test_without_the_extra_a_model_is_still_described(run, frozen, monkeypatch):
    monkeypatch.setattr(pretrained, "find_spec", lambda name: None)
    assert described(run, frozen)["name"] == NAME
    result = run("parse", "-m", frozen, stdin="Owls hunt.")
    assert result.exit_code and "pip install '.[neural]'" in result.stderr


def test_without_the_network_the_message_says_what_to_do(frozen, treebank, tmp_path):
    program = """if True:
        import sys, glr
        model, trees, name = sys.argv[1:]
        for work in lambda: glr.build(trees, encoder=name), lambda: glr.load(model).parse("Hi"):
            try:
                work()
            except glr.GlrError as error:
                print(repr(str(error)))
    """
    offline = {"HF_HUB_OFFLINE": "1", "HF_HOME": str(tmp_path), "HF_HUB_CACHE": str(tmp_path)}
    command = [sys.executable, "-c", program, frozen, treebank, NAME]
    done = subprocess.run(command, env=os.environ | offline, capture_output=True, text=True)
    assert (done.returncode, done.stderr, done.stdout.count("\n")) == (0, "", 2)
    for line in done.stdout.splitlines():
        assert f"cannot load the encoder {NAME}" in line
        assert "connection to huggingface.co" in line and "GLR_ENCODER" in line


def test_a_wrong_name(run, snapshot, treebank, tmp_path):
    # No repository can have this name, so the hub is not asked.
    message = refusal(run, treebank, tmp_path, "--encoder", "no/such/encoder")
    assert "cannot load the encoder no/such/encoder" in message and "Check its name" in message


def test_too_many_layers(snapshot):
    with pytest.raises(glr.GlrError, match="has only 6 layers"):
        Pretrained.named(NAME, 7)


class Trap:
    """Leaves a file if it is ever unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_pickled_weights_are_never_opened(folder, frozen, monkeypatch):
    (folder / "model.safetensors").unlink()
    (folder / "pytorch_model.bin").write_bytes(pickle.dumps(Trap(folder / "opened")))
    with pytest.raises(glr.GlrError, match="must have safetensors"):
        Pretrained.named(folder)
    monkeypatch.setenv("GLR_ENCODER", str(folder))
    with pytest.raises(glr.GlrError, match="must have safetensors"):
        glr.load(frozen).parse("Hi")
    assert not (folder / "opened").exists()


def test_an_encoders_own_code_is_never_run(folder):
    (folder / "own.py").write_text(f"open({str(folder / 'ran')!r}, 'w')")
    classes = {"AutoConfig": "own.Config", "AutoModel": "own.Model"}
    rewrite(folder / "config.json", lambda data: data.update(model_type="own", auto_map=classes))
    with pytest.raises(glr.GlrError, match="no code of its own"):
        Pretrained.named(folder)
    assert not (folder / "ran").exists()


def test_a_folder_without_a_tokeniser(folder):
    for file in FILES[2:]:
        (folder / file).unlink()
    with pytest.raises(glr.GlrError, match="cannot load the encoder"):
        Pretrained.named(folder, 1)


def test_weights_that_are_not_the_encoders_are_refused(folder):
    """The library would fill in random ones, and others again each time that it is loaded."""
    from safetensors.numpy import save_file

    (folder / "model.safetensors").unlink()
    save_file({"other": np.zeros(1, np.float32)}, folder / "model.safetensors")
    with pytest.raises(glr.GlrError, match="cannot load the encoder"):
        Pretrained.named(folder, 1)


def test_bytes_give_nearly_the_same_vectors_whatever_the_batch(snapshot):
    transformer = Pretrained.named(snapshot, 2).transformer
    exact = np.concatenate(transformer.vectors(SENTENCES)).astype(float)
    transformer.quantise()
    found = np.concatenate(transformer.vectors(SENTENCES)).astype(float)
    assert np.linalg.norm(found - exact) < 0.1 * np.linalg.norm(exact)
    np.testing.assert_allclose(transformer.vectors(SENTENCES[:1])[0], found[:4], atol=0.03)
