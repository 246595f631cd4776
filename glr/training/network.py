"""Training the network, from nothing or from what it already knows."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glr.core.forest import Floats, Forest
from glr.core.sentence import Sentence
from glr.encoders.network import STORED_AS, Network
from glr.encoders.pretrained import Pretrained, Sentences
from glr.encoders.word_features import Vocabulary, count_features
from glr.errors import GlrError
from glr.grammar.model import Model, Parameters
from glr.training.neural.calibration import calibrate, hold_back
from glr.training.neural.config import NetworkConfig, config_for, dependency_config, meanings_config
from glr.training.neural.examples import examples_of
from glr.training.neural.initialisation import untrained_network
from glr.training.neural.inputs import Frozen, Inputs, WordVectors, spread
from glr.training.neural.loop import Report, learn

ADAPTATION_PASSES = 3

# Adaptation takes smaller steps than the first training did, so that less of it is forgotten.
_ADAPTATION_RATE = 1 / 3
# The old counts are not stored. This one stops dropout from treating a known feature as rare.
_OLD_FEATURE_COUNT = 5.0
# The last training, once the trees that were held back have served: its share of the passes and of
# the rate, and how often each of those trees is in a pass.
_LATE_SHARE, _LATE_RATE, _LATE_REPEATS = 0.12, 0.3, 3
# With fewer, it is quick to start again instead.
_FEW_WORDS = 5000


def train_network(
    model: Model,
    targets: Sequence[Forest],
    config: NetworkConfig | None = None,
    *,
    held: Sequence[Forest] | None = None,
    dependencies: Sequence[Sentence] = (),
    word_vectors: Mapping[str, NDArray[Any]] | None = None,
    report: Report | None = None,
) -> Parameters:
    """Train the encoder and its heads, and then calibrate them.

    Calibration is on the `held` trees, by default a few of `targets`. With `dependencies`,
    whose relations may be weighted, it also scores arcs.
    `word_vectors` teach more words to one with no pretrained encoder.
    """
    if not all(rule.rhs for rule in model.grammar.rules):
        raise GlrError("the lexical scorer needs a grammar with no empty rules")
    config = config or usual_config(model, targets)
    if not (model.backbone and model.backbone.binarise):
        config = replace(config, crf=False)
    whole = targets
    # These treebanks are often small, so what was held back is learned from in the end.
    for_now = model.has_dependencies or bool(model.semantics)
    if held is None:
        targets, held = hold_back(targets, for_now)
    whole = whole if for_now else targets
    sentences: list[Sequence[str]] = [target.lattice.tokens for target in whole]
    with_trees = set(map(tuple, sentences))
    sentences += [x.tokens for x in dependencies if tuple(x.tokens) not in with_trees]
    inputs = WordVectors(word_vectors) if word_vectors else _inputs(config, sentences)
    types = sorted({r.type for sentence in dependencies for r in sentence.relations if r.head})
    random = np.random.default_rng(config.seed)
    words = list(chain.from_iterable(sentences))
    shape = words, config, random, types, inputs.width, model.backbone

    def trained(data: Sequence[Forest], plan: NetworkConfig, start: Network | None) -> Network:
        fresh, counts = untrained_network(model.table, whole, *shape)
        examples = examples_of(model.grammar, start or fresh, data, dependencies)
        found = learn(model.table, start or fresh, counts, examples, inputs, plan, random, report)
        return inputs.finished(model.table, found)

    network = trained(targets, config, None)
    calibrate(model, network, held)
    if len(whole) == len(targets) or inputs.learns:
        return network.to_parameters()
    if len(words) < _FEW_WORDS:
        return _calibrated_as(network, trained(whole, config, None)).to_parameters()
    passes, rate = math.ceil(config.passes * _LATE_SHARE), config.rate * _LATE_RATE
    late = replace(config, passes=passes, least_updates=0, rate=rate)
    mixed = [*targets, *list(held) * _LATE_REPEATS]
    return _calibrated_as(network, trained(mixed, late, network)).to_parameters()


def usual_config(model: Model, targets: Sequence[Forest], **chosen: Any) -> NetworkConfig:
    """The settings that suit a model and its data, but for the fields that are `chosen`."""
    words = sum(target.lattice.length for target in targets)
    if model.has_dependencies:
        return dependency_config(words, **chosen)
    if model.semantics:
        return meanings_config(words, **chosen)
    return config_for(len(targets), **chosen)


def _calibrated_as(old: Network, network: Network) -> Network:
    for kind in "tag", "action", "crf", "label":
        name = f"{kind}_inverse_temperature"
        setattr(network, name, getattr(old, name))
    network.crf_tag_power, network.ceiling = old.crf_tag_power, old.ceiling
    return network


def _inputs(config: NetworkConfig, sentences: Sentences) -> Inputs:
    if not config.encoder:
        return Inputs()
    pretrained = Pretrained.named(config.encoder, config.encoder_layers)
    if config.fine_tune:
        from glr.training.neural.fine_tuning import FineTuned

        pretrained.fit_scale(spread(sentences))
        return FineTuned(pretrained, config.encoder_rate)
    frozen = Frozen(pretrained)
    frozen.prepare(sentences, fit_scale=True)
    return frozen


def adapt_network(
    model: Model, targets: Sequence[Forest], passes: int = ADAPTATION_PASSES
) -> Parameters:
    """Train from the present weights, with vectors for the new words. The calibration is kept."""
    old = Network.from_parameters(model.table, model.parameters[STORED_AS])
    encoder = old.pretrained and old.pretrained.spec.name
    config = usual_config(model, [], crf=old.has_crf, encoder=encoder)
    rate = config.rate * _ADAPTATION_RATE
    config = replace(config, passes=passes, least_updates=0, rate=rate, forests_from=0)
    sentences = [target.lattice.tokens for target in targets]
    inputs = Inputs()
    if old.pretrained:
        inputs = Frozen(old.pretrained)
        inputs.prepare(sentences, fit_scale=False)
    vocabulary, counts = _extended(old.vocabulary, sentences, config.most_features)
    weights = old.native.weights()
    new_rows = len(counts) - len(old.vocabulary.keys)
    weights["features"] = np.pad(weights["features"], [(0, new_rows), (0, 0)])
    network = Network(model.table, vocabulary, old.layout, weights, old.heads)
    examples = examples_of(model.grammar, network, targets)
    random = np.random.default_rng(config.seed)
    network = learn(model.table, network, counts, examples, inputs, config, random)
    return _calibrated_as(old, inputs.finished(model.table, network)).to_parameters()


def _extended(old: Vocabulary, sentences: Sentences, most: int) -> tuple[Vocabulary, Floats]:
    """The old features and then the new ones, with a count for each."""
    new, seen = count_features(chain.from_iterable(sentences), most, old.slots)
    counts = dict.fromkeys(old.keys.tolist(), _OLD_FEATURE_COUNT)
    for key, count in zip(new.keys.tolist(), seen.tolist(), strict=True):
        counts[key] = counts.get(key, 0) + count
    return Vocabulary(np.array(list(counts), np.uint32), old.slots), np.array(list(counts.values()))
