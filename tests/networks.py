"""Small networks to test with, and ways to change a model's own."""

from contextlib import contextmanager
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from glr.encoders.encoder import encoder_of
from glr.encoders.network import STORED_AS, Network
from glr.errors import GlrError
from glr.training.neural import loop
from glr.training.neural.config import NetworkConfig
from glr.training.neural.examples import examples_of
from glr.training.neural.initialisation import untrained_network
from glr.training.neural.inputs import Inputs

TINY = NetworkConfig(
    16, 16, 16, 16, crf=True, pair_size=16, product_size=16, rule_size=16, passes=2, least_updates=1
)


def untrained(model, gold, config, **heads):
    """A network and the counts of its features."""
    words = [word for tree in gold for word in tree.lattice.tokens]
    random = np.random.default_rng(config.seed)
    return untrained_network(model.table, gold, words, config, random, **heads)


def trained(model, gold, config):
    """A network whose weights have not been rounded for storage."""
    network, counts = untrained(model, gold, config)
    examples = examples_of(model.grammar, network, gold)
    random = np.random.default_rng(config.seed)
    return loop.learn(model.table, network, counts, examples, Inputs(), config, random)


def with_network(model, stored):
    return replace(model, parameters={**model.parameters, STORED_AS: stored})


def in_floats(model):
    """The model with its network loaded unrounded, to compare with a reference digit by digit."""
    with patch("glr.encoders.network._NARROWEST_IN_BYTES", np.inf):
        encoder_of(model)
    return model


def accepted(model, damaged):
    """The names of those damaged sets of parameters that load without a message."""
    names = []
    for name, stored in damaged.items():
        try:
            Network.from_parameters(model.table, stored)
        except GlrError as error:
            assert "damaged" in str(error)
        else:
            names.append(name)
    return names


def with_last(array, value):
    changed = array.copy()
    changed.flat[-1] = value
    return changed


def as_bytes(stored):
    return {name: array.tobytes() for name, array in stored.items()}


@contextmanager
def interrupted(steps):
    """Training inside it saves a checkpoint after so many steps, and then gets a Ctrl-C."""
    save = loop._Checkpoint.save_if_due

    def save_and_stop(checkpoint, network, trainer, done):
        if done == steps:
            checkpoint._due = 0
            save(checkpoint, network, trainer, done)
            raise KeyboardInterrupt

    with (
        patch.object(loop._Checkpoint, "save_if_due", save_and_stop),
        pytest.raises(KeyboardInterrupt),
    ):
        yield
