"""Training a network to choose a class from a row of features."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.encoders.feature_networks import frequent_keys, untrained
from glr.encoders.storage import packed
from glr.grammar.model import Parameters
from glr.training.schedule import schedule

_WIDTH = 32
_BATCH, _RATE, _EXAMPLES_READ, _MOST_PASSES = 64, 0.003, 2_500_000, 8
_HELD_BACK = 10
_SCALES, _LEAST_PROBABILITY = (1.0, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4), 1e-12


def fit_classifier(
    keys: NDArray[np.uint32],
    classes: NDArray[np.intp],
    outputs: int,
    description: str,
    most_features: int = 200_000,
    dropout: float = 0.35,
) -> Parameters:
    """A classifier, calibrated by how one trained without the last examples does on them."""
    settings = outputs, description, most_features, dropout
    scale, seen = 1.0, len(keys) - len(keys) // _HELD_BACK
    if seen < len(keys):
        _, trial = _trained(keys[:seen], classes[:seen], *settings)
        logs = np.log(trial.classify(keys[seen:]).clip(_LEAST_PROBABILITY))

        def loss(scale: float) -> float:
            right = logs[np.arange(len(logs)), classes[seen:]]
            return (np.log(np.exp(scale * logs).sum(axis=1)) - scale * right).sum()

        scale = min(_SCALES, key=loss)
    kept, network = _trained(keys, classes, *settings)
    weights = network.weights()
    return {"keys": kept, **packed({**weights, "outputs": scale * weights["outputs"]})}


def _trained(
    keys: NDArray[np.uint32],
    classes: NDArray[np.intp],
    outputs: int,
    description: str,
    most_features: int,
    dropout: float,
) -> tuple[NDArray[np.uint32], _native.FeatureNetwork]:
    random = np.random.default_rng(0)
    kept = frequent_keys(keys.ravel(), 2, most_features)
    network = untrained(kept, _WIDTH, outputs, random)
    passes = min(max(_EXAMPLES_READ // len(keys), 2), _MOST_PASSES)
    steps = schedule(len(keys), _BATCH, passes, _RATE, random, description)
    for number, (batch, step, _) in enumerate(steps):
        network.learn_classes(keys[batch], classes[batch], dropout, number)
        network.update(*step)
    return kept, network
