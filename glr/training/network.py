"""Training the network on correct derivations."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from glr import _native
from glr.core.forest import Floats, Forest, Ints
from glr.core.grammar import SHIFT
from glr.encoders.network import STORED_AS, Layout, Network
from glr.encoders.storage import Weights
from glr.encoders.word_features import SLOTS, Vocabulary, count_features
from glr.errors import GlrError
from glr.grammar.model import Model, Parameters
from glr.grammar.table import Table
from glr.training.calibration import calibrate, hold_back
from glr.training.schedule import schedule

_GATES = 3
_LONGEST_SPAN = 64


@dataclass(frozen=True)
class NetworkConfig:
    """The network's sizes and how it learns, as chosen on the dev sets of CRAFT and MASC.

    Sizes are multiples of 16.
    """

    word_size: int = 64
    tag_size: int = 16
    lstm_size: int = 64
    hidden_size: int = 64
    most_features: int = 80_000
    most_states: int = 2000
    """Rarer states have no vector of their own, only their symbol's."""
    passes: int = 8
    least_updates: int = 300
    """A small treebank gets more passes."""
    batch_size: int = 16
    rate: float = 0.006
    dropout: float = 0.15
    feature_dropout: float = 1.0
    """A feature seen n times is hidden with the probability x / (x + n)."""
    hide_all_tags: float = 0.6
    hide_one_tag: float = 0.05
    exploration: float = 0.7
    error_steps: int = 3
    seed: int = 0


def train_network(
    model: Model, gold: Sequence[Forest], config: NetworkConfig | None = None
) -> Parameters:
    """Train the encoder with the neural tagger and the lexical scorer; then calibrate both."""
    if not all(rule.rhs for rule in model.grammar.rules):
        raise GlrError("the lexical scorer needs a grammar with no empty rules")
    training, held = hold_back(gold)
    network = learn(model.table, training, config or NetworkConfig())
    if held:
        calibrate(model, network, held)
    return network.to_parameters()


def learn(table: Table, gold: Sequence[Forest], config: NetworkConfig) -> Network:
    """Minimise the log loss of the tags and the actions with Adam."""
    random = np.random.default_rng(config.seed)
    network, counts = untrained_network(table, gold, config, random)
    trainer = make_trainer(network, counts, config)
    examples = [example_of(forest, network) for forest in gold]
    plan = len(examples), config.batch_size, config.passes, config.rate
    for batch, step in schedule(*plan, random, "Training the network", config.least_updates):
        trainer.accumulate([examples[i] for i in batch], SLOTS)
        trainer.update(*step)
    return network


def untrained_network(
    table: Table, gold: Sequence[Forest], config: NetworkConfig, random: np.random.Generator
) -> tuple[Network, Floats]:
    """A network with random weights, and the count of each of its features."""
    words = chain.from_iterable(forest.lattice.words for forest in gold)
    vocabulary, counts = count_features(words, config.most_features)
    states = np.concatenate([forest.nodes["state"] for forest in gold])
    layout = _layout(table, states[states >= 0], config.most_states)
    weights = _random_weights(len(counts), layout, config, random)
    return Network(table, vocabulary, layout, weights), counts


def make_trainer(network: Network, counts: Floats, config: NetworkConfig) -> _native.Trainer:
    """What computes the network's gradients."""
    return _native.Trainer(
        network.native,
        config.dropout,
        config.feature_dropout / (config.feature_dropout + counts),
        config.hide_all_tags,
        config.hide_one_tag,
        config.exploration,
        config.error_steps,
        config.seed,
    )


def example_of(gold: Forest, network: Network) -> _native.Example:
    """A one-tree forest's features, tags and actions."""
    # It has one edge for each node, in the order in which an LR parser makes them.
    symbols, actions = gold.nodes["symbol"], gold.edges["rule"]
    features = network.vocabulary.features(gold.lattice.words)
    return _native.Example(features, symbols[actions == SHIFT], actions[symbols >= 0])


def _layout(table: Table, seen_states: Ints, most_states: int) -> Layout:
    grammar = table.grammar
    frequencies = np.bincount(seen_states, minlength=table.states)
    ranks = np.argsort(np.argsort(-frequencies, kind="stable"), kind="stable")
    own_rows = np.where(frequencies > 2, np.minimum(ranks, most_states), most_states)
    lengths = np.rint(3 * np.log1p(np.arange(_LONGEST_SPAN)))
    parts = [*[table.accessing_symbols, own_rows] * 2, np.arange(grammar.terminal_count), lengths]
    rows, used = [], 0
    for part in parts:
        distinct, numbers = np.unique(part, return_inverse=True)
        rows.append((used + numbers).astype(np.int32))
        used += len(distinct)
    # The state says what a reduction pops, so its mother and its length are all that is chosen.
    kinds: dict[object, int] = {}
    choices = ["error", "shift", *((lhs, len(rhs)) for lhs, rhs in grammar.rules)]
    actions = np.array([kinds.setdefault(choice, len(kinds)) for choice in choices], np.int32)
    return Layout(np.stack(rows[:4], axis=1), rows[4], rows[5], actions)


def _random_weights(
    features: int, layout: Layout, config: NetworkConfig, random: np.random.Generator
) -> Weights:
    weights: Weights = {}

    def add(name: str, rows: int, columns: int, deviation: float) -> None:
        padded = math.ceil(columns / _native.LANES) * _native.LANES
        weights[name] = random.standard_normal((rows, padded), np.float32) * np.float32(deviation)

    def add_linear(name: str, inputs: int, outputs: int) -> None:
        add(f"{name}_weights", inputs, outputs, inputs**-0.5)
        add(f"{name}_bias", 1, outputs, 0)

    size, terminals = config.lstm_size, len(layout.lookaheads)
    add("features", features, config.word_size, 0.03)
    add("tags", terminals, config.tag_size, 0.3)
    for layer, inputs in ("lower", config.word_size), ("upper", 2 * size + config.tag_size):
        for name in f"{layer}_right", f"{layer}_left":
            add_linear(name, inputs, _GATES * size)
            add(f"{name}_recurrent", size, _GATES * size, 0.5 * size**-0.5)
    for name in "tagger", "upper_tagger":
        add_linear(name, 2 * size, terminals)
    add_linear("own_tagger", config.word_size, terminals)
    add_linear("fences", 2 * size, 2 * config.hidden_size)
    add("stack", layout.lengths.max() + 1, config.hidden_size, 0.05)
    add("actions", layout.actions.max() + 1, config.hidden_size, 0.05)
    add("action_biases", 1, len(layout.actions), 0)
    return weights


PASSES = 3

# Smaller steps than the first training took, so that less of it is forgotten.
_RATE = NetworkConfig.rate / 3
# The old counts are not stored. This one stops dropout from treating a known feature as rare.
_OLD_FEATURE_COUNT = 5.0


def adapt_network(model: Model, gold: Sequence[Forest], passes: int = PASSES) -> Parameters:
    """Train from the present weights, with vectors for the new words. The calibration is kept."""
    config = NetworkConfig()
    old = Network.from_parameters(model.table, model.parameters[STORED_AS])
    vocabulary, counts = _extended(old.vocabulary, gold, config.most_features)
    weights = old.native.weights()
    new_rows = len(counts) - len(old.vocabulary.keys)
    weights["features"] = np.pad(weights["features"], [(0, new_rows), (0, 0)])
    network = Network(model.table, vocabulary, old.layout, weights)
    trainer = make_trainer(network, counts, config)
    examples = [example_of(forest, network) for forest in gold]
    plan = len(examples), config.batch_size, passes, _RATE, np.random.default_rng(config.seed)
    for batch, step in schedule(*plan, "Adapting the network", least_updates=0):
        trainer.accumulate([examples[i] for i in batch], SLOTS)
        trainer.update(*step)
    network.tag_inverse_temperature, network.action_inverse_temperature = (
        old.tag_inverse_temperature,
        old.action_inverse_temperature,
    )
    return network.to_parameters()


def _extended(old: Vocabulary, gold: Sequence[Forest], most: int) -> tuple[Vocabulary, Floats]:
    """The old features and then the new ones, with a count for each."""
    new, seen = count_features(chain.from_iterable(forest.lattice.words for forest in gold), most)
    counts = dict.fromkeys(old.keys.tolist(), _OLD_FEATURE_COUNT)
    for key, count in zip(new.keys.tolist(), seen.tolist(), strict=True):
        counts[key] = counts.get(key, 0) + count
    return Vocabulary(np.array(list(counts), np.uint32)), np.array(list(counts.values()))
