from dataclasses import replace

import numpy as np
import pytest

from glr import _native
from glr.core.grammar import END
from glr.encoders.encoder import Encoder
from glr.encoders.network import NO_VECTORS, Network
from glr.encoders.word_features import SLOTS
from glr.scorers.neural.lexical import Lexical
from glr.training.neural.config import NetworkConfig
from glr.training.neural.examples import examples_of
from glr.training.neural.initialisation import untrained_network
from glr.training.neural.loop import make_trainer
from tests.encoders import reference

NO_NOISE = NetworkConfig(
    dropout=0, feature_dropout=0, hide_all_tags=0, hide_one_tag=0, error_steps=0
)
# Unequal sizes show up a swapped dimension, and leave remainders in the kernels' blocks.
UNEVEN = replace(NO_NOISE, word_size=48, tag_size=32, lstm_size=16, hidden_size=80)


@pytest.fixture(scope="module", params=[NO_NOISE, UNEVEN], ids=["default", "uneven"])
def config(request):
    return request.param


def random_network(english, gold, config):
    """Random throughout: an untrained network's biases are 0, which would hide their misuse."""
    random = np.random.default_rng(1)
    words = [word for tree in gold for word in tree.lattice.words]
    blank, counts = untrained_network(english.table, gold, words, config, random)
    weights = {
        name: values + 0.05 * random.standard_normal(values.shape, np.float32)
        for name, values in blank.native.weights().items()
    }
    return Network(english.table, blank.vocabulary, blank.layout, weights), counts


def accumulate(trainer, english, network, trees):
    examples = [example.native for example in examples_of(english.grammar, network, trees)]
    return trainer.accumulate(examples, SLOTS, NO_VECTORS, 0, False)[0]


def test_the_encoder(english, gold, config, kernels):
    network, _ = random_network(english, gold, config)
    network.tag_inverse_temperature = 0.7
    weights, random = reference.doubles(network), np.random.default_rng(2)
    known = [word for tree in gold for word in tree.lattice.words]
    assert _native.kernels() == kernels
    for length in 70, *range(1, 14):
        words = random.choice([*known[:30], "Unseen", "🦉", "совы"], length).tolist()
        tags, fenceposts = reference.encode(network, weights, words, [END] * length, 0.7)
        np.testing.assert_allclose(network.encode([words]).tag_posteriors, np.exp(tags), rtol=1e-4)
        np.testing.assert_allclose(network.encode([words]).fenceposts, fenceposts, atol=1e-4)
        shown = random.integers(english.grammar.terminal_count, size=length).tolist()
        _, fenceposts = reference.encode(network, weights, words, shown)
        np.testing.assert_allclose(network.encode([words], shown).fenceposts, fenceposts, atol=1e-4)


def test_the_scorers_probability_of_a_tree(english, gold, config, kernels):
    network, _ = random_network(english, gold, config)
    network.action_inverse_temperature = 0.6
    weights = reference.doubles(network)
    scorer = Lexical(english, Encoder(english.grammar, network))
    for tree in gold[::6]:
        terminals, _ = reference.derivation(tree)
        _, fenceposts = reference.encode(network, weights, tree.lattice.words, terminals)
        wanted = reference.action_log_prob(english.table, network, weights, fenceposts, tree, 0.6)
        assert scorer.score(tree).log_total == pytest.approx(wanted, abs=1e-3)


@pytest.fixture(scope="module", params=[False, True], ids=["tags shown", "tags hidden"])
def differences(request, english, gold, config):
    """The losses on two trees, and for each matrix a direction with their slope along it."""
    network, _ = random_network(english, gold, config)
    weights, random, step = reference.doubles(network), np.random.default_rng(3), 1e-7

    def losses(**changed):
        return reference.losses(english.table, network, weights | changed, gold[:2], request.param)

    slopes = {}
    for name, values in weights.items():
        # A step in a random direction tries every entry at once.
        direction = random.standard_normal(values.shape)
        above, below = (sum(losses(**{name: values + s * direction})) for s in (step, -step))
        slopes[name] = direction, (above - below) / (2 * step)
    return request.param, losses(), slopes


def test_gradients_match_finite_differences(english, gold, config, differences, kernels):
    hide_tags, losses, slopes = differences
    network, counts = random_network(english, gold, config)
    trainer = make_trainer(network, counts, replace(config, hide_all_tags=hide_tags))
    found = accumulate(trainer, english, network, gold[:2])
    assert found == pytest.approx((*losses, 0, 0, 0, 0, 0), rel=1e-4)
    gradients = network.native.gradients()
    for name, (direction, slope) in slopes.items():
        tolerance = 1e-3 * float(np.linalg.norm(gradients[name])) + 1e-6
        assert (gradients[name] * direction).sum() == pytest.approx(slope, abs=tolerance), name


def test_updates_are_adams(english, gold, kernels):
    network, counts = random_network(english, gold, UNEVEN)
    trainer = make_trainer(network, counts, UNEVEN)
    wanted = reference.doubles(network)
    means, squares = dict.fromkeys(wanted, 0), dict.fromkeys(wanted, 0)
    for _ in range(3):
        accumulate(trainer, english, network, gold[:1])
        for name, gradient in network.native.gradients().items():
            means[name] = 0.9 * means[name] + 0.1 * gradient
            squares[name] = 0.99 * squares[name] + 0.01 * gradient**2
            wanted[name] -= 0.001 * means[name] / (np.sqrt(squares[name]) + 1e-6)
        trainer.update(0.001, 0.9, 0.99, 1e-6)
        assert not any(gradient.any() for gradient in network.native.gradients().values())
    for name, values in network.native.weights().items():
        np.testing.assert_allclose(values, wanted[name], atol=1e-5, err_msg=name)
