"""Going on with a trained network, on the trees of a new domain."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

import numpy as np

from glr.forest.forest import Floats, Forest
from glr.model.model import Model, Parameters
from glr.network.features import SLOTS, Vocabulary, count_features
from glr.network.learning import Recipe, example_of, make_trainer
from glr.network.network import STORED_AS, Network
from glr.network.schedule import schedule

PASSES = 3

# Smaller steps than the first training took, so that less of it is forgotten.
_RATE = Recipe.rate / 3
# The old counts are not stored. This one stops dropout from treating a known feature as rare.
_OLD_FEATURE_COUNT = 5.0


def adapt_network(model: Model, gold: Sequence[Forest], passes: int = PASSES) -> Parameters:
    """Train from the present weights, with vectors for the new words. The calibration is kept."""
    recipe = Recipe()
    old = Network.from_parameters(model.table, model.parameters[STORED_AS])
    vocabulary, counts = _extended(old.vocabulary, gold, recipe.most_features)
    weights = old.native.weights()
    new_rows = len(counts) - len(old.vocabulary.keys)
    weights["features"] = np.pad(weights["features"], [(0, new_rows), (0, 0)])
    network = Network(model.table, vocabulary, old.layout, weights)
    trainer = make_trainer(network, counts, recipe)
    examples = [example_of(forest, network) for forest in gold]
    plan = len(examples), recipe.batch_size, passes, _RATE, np.random.default_rng(recipe.seed)
    for batch, step in schedule(*plan, "Adapting the network", least_updates=0):
        trainer.accumulate([examples[i] for i in batch], SLOTS)
        trainer.update(*step)
    network.tag_sharpness, network.action_sharpness = old.tag_sharpness, old.action_sharpness
    return network.to_parameters()


def _extended(old: Vocabulary, gold: Sequence[Forest], most: int) -> tuple[Vocabulary, Floats]:
    """The old features and then the new ones, with a count for each."""
    new, seen = count_features(chain.from_iterable(forest.lattice.words for forest in gold), most)
    counts = dict.fromkeys(old.keys.tolist(), _OLD_FEATURE_COUNT)
    for key, count in zip(new.keys.tolist(), seen.tolist(), strict=True):
        counts[key] = counts.get(key, 0) + count
    return Vocabulary(np.array(list(counts), np.uint32)), np.array(list(counts.values()))
