from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from glr import Parser
from glr.encoders.encoder import Encoder, encoder_of
from glr.encoders.network import STORED_AS, Layout, Network
from glr.io.model_file import load_model, save_model
from glr.scorers.neural.lexical import Lexical
from glr.training.neural.config import NetworkConfig
from tests.networks import accepted, trained, with_last, with_network

BRIEF = NetworkConfig(passes=3, least_updates=1)
WORDS = ["The", "zebra", "saw", "mice", "in", "the", "park", "."]


@pytest.fixture
def stored(english):
    return english.parameters[STORED_AS]


def test_training_depends_on_the_seed_alone(english, gold, kernels):
    first, again, other = (
        trained(english, gold, replace(BRIEF, seed=seed)).native.weights() for seed in (5, 5, 6)
    )
    for name, values in first.items():
        assert values.tobytes() == again[name].tobytes(), name
        assert values.tobytes() != other[name].tobytes(), name


def test_saving_and_loading_keeps_results(english, gold, tmp_path):
    network = trained(english, gold, BRIEF)
    network.tag_inverse_temperature, network.action_inverse_temperature = 0.8, 0.6
    save_model(with_network(english, network.to_parameters()), tmp_path / "model.glr")
    model = load_model(tmp_path / "model.glr")
    loaded = encoder_of(model).network
    assert (loaded.tag_inverse_temperature, loaded.action_inverse_temperature) == (0.8, 0.6)
    # Weights are rounded when they are stored.
    for before, after in zip(network.encode([WORDS]), loaded.encode([WORDS]), strict=True):
        np.testing.assert_allclose(after, before, atol=0.01)
    for tree in gold[:10]:
        wanted = Lexical(english, Encoder(english.grammar, network)).score(tree).log_total
        found = Lexical(model).score(model.forest_of(tree.best().tree)).log_total
        assert found == pytest.approx(wanted, abs=0.03)


def test_a_model_file_parses_exactly_as_the_model_does(english, english_file):
    built, loaded = (Parser(model).parse(WORDS) for model in (english, load_model(english_file)))
    assert built.weights.tolist() == loaded.weights.tolist()


def test_a_retrained_network_replaces_the_loaded_one(english, stored):
    model = with_network(english, stored)
    assert encoder_of(model).network is encoder_of(model).network
    model.parameters[STORED_AS] = {**stored, "sharpness": np.array([0.5, 0.25])}
    assert encoder_of(model).network.action_inverse_temperature == 0.25


def test_a_reading_follows_the_words_and_the_sharpness(english, stored):
    network, words = Network.from_parameters(english.table, stored), WORDS.copy()
    sharp = network.encode([words]).tag_posteriors
    network.tag_inverse_temperature /= 2
    flat = np.sqrt(sharp) / np.sqrt(sharp).sum(axis=1, keepdims=True)
    np.testing.assert_allclose(network.encode([words]).tag_posteriors, flat, atol=1e-4)
    words.pop()
    assert len(network.encode([words]).tag_posteriors) == len(words)


def test_threads_share_a_network(english, gold):
    def read(tree):
        return encoder_of(english).encode([tree.lattice]).fenceposts.tobytes()

    wanted = list(map(read, gold))
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(read, gold)) == wanted


def test_a_missing_array_is_refused(english, stored):
    damaged = {name: {k: v for k, v in stored.items() if k != name} for name in stored}
    assert accepted(english, {"nothing": stored, **damaged}) == ["nothing"]


@pytest.mark.parametrize(
    ("damage", "harmless"),
    [
        # The last length serves for all longer spans, so any number of them will do.
        pytest.param(lambda a: a[:-1], ["layout_lengths"], id="a row short"),
        pytest.param(lambda a: a[..., :-1], ["layout_lengths"], id="a column short"),
        pytest.param(lambda a: a[:0], [], id="empty"),
        pytest.param(lambda a: np.array(a.flat[0]), None, id="a scalar"),
        pytest.param(lambda a: a[..., None], None, id="another axis"),
        pytest.param(lambda a: np.concatenate([a, a]), None, id="rows doubled"),
        pytest.param(lambda a: np.concatenate([a, a], axis=-1), None, id="columns doubled"),
    ],
)
def test_a_wrong_shape_is_refused_or_still_parses(english, stored, damage, harmless):
    damaged = {name: {**stored, name: damage(array)} for name, array in stored.items()}
    names = accepted(english, damaged)
    assert harmless is None or names == harmless
    for name in names:
        forest = Parser(with_network(english, damaged[name])).parse(WORDS)
        assert forest.best().tree.leaves() == WORDS, name


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_number_that_is_not_finite_is_refused(english, stored, value):
    names = [name for name in stored if name != "keys" and not name.startswith("layout_")]
    damaged = {n: {**stored, n: with_last(stored[n].astype(np.float32), value)} for n in names}
    assert accepted(english, damaged) == []


@pytest.mark.parametrize("field", Layout._fields)
def test_a_layout_out_of_range_is_refused(english, stored, field):
    name = f"layout_{field}"
    rows = len(stored["weights_actions" if field == "actions" else "weights_stack"])
    values = -(2**31), -1, rows - 1, rows, 2**31 - 1
    damaged = {value: {**stored, name: with_last(stored[name], value)} for value in values}
    assert accepted(english, damaged) == [rows - 1]


def test_a_sharpness_must_be_above_zero(english, stored):
    pairs = (0, 1), (1, 0), (-1, 1), (1, -1), (1, 1)
    damaged = {pair: {**stored, "sharpness": np.array(pair, float)} for pair in pairs}
    assert accepted(english, damaged) == [(1, 1)]
