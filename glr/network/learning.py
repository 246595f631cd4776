"""Training the network on correct derivations."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from glr import _native
from glr.forest.forest import Floats, Forest, Ints
from glr.grammar.grammar import SHIFT
from glr.network.features import SLOTS, count_features
from glr.network.network import Layout, Network
from glr.network.schedule import schedule
from glr.network.storage import Weights
from glr.table.table import Table

_GATES = 3
_LONGEST_SPAN = 64


@dataclass(frozen=True)
class Recipe:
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


def learn(table: Table, gold: Sequence[Forest], recipe: Recipe) -> Network:
    """Minimise the log loss of the tags and the actions with Adam."""
    random = np.random.default_rng(recipe.seed)
    network, counts = untrained_network(table, gold, recipe, random)
    trainer = make_trainer(network, counts, recipe)
    examples = [example_of(forest, network) for forest in gold]
    plan = len(examples), recipe.batch_size, recipe.passes, recipe.rate
    for batch, step in schedule(*plan, random, "Training the network", recipe.least_updates):
        trainer.accumulate([examples[i] for i in batch], SLOTS)
        trainer.update(*step)
    return network


def untrained_network(
    table: Table, gold: Sequence[Forest], recipe: Recipe, random: np.random.Generator
) -> tuple[Network, Floats]:
    """A network with random weights, and the count of each of its features."""
    words = chain.from_iterable(forest.lattice.words for forest in gold)
    vocabulary, counts = count_features(words, recipe.most_features)
    states = np.concatenate([forest.nodes["state"] for forest in gold])
    layout = _layout(table, states[states >= 0], recipe.most_states)
    weights = _random_weights(len(counts), layout, recipe, random)
    return Network(table, vocabulary, layout, weights), counts


def make_trainer(network: Network, counts: Floats, recipe: Recipe) -> _native.Trainer:
    """What computes the network's gradients."""
    return _native.Trainer(
        network.native,
        recipe.dropout,
        recipe.feature_dropout / (recipe.feature_dropout + counts),
        recipe.hide_all_tags,
        recipe.hide_one_tag,
        recipe.exploration,
        recipe.error_steps,
        recipe.seed,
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
    features: int, layout: Layout, recipe: Recipe, random: np.random.Generator
) -> Weights:
    weights: Weights = {}

    def add(name: str, rows: int, columns: int, deviation: float) -> None:
        padded = math.ceil(columns / _native.LANES) * _native.LANES
        weights[name] = random.standard_normal((rows, padded), np.float32) * np.float32(deviation)

    def add_linear(name: str, inputs: int, outputs: int) -> None:
        add(f"{name}_weights", inputs, outputs, inputs**-0.5)
        add(f"{name}_bias", 1, outputs, 0)

    size, terminals = recipe.lstm_size, len(layout.lookaheads)
    add("features", features, recipe.word_size, 0.03)
    add("tags", terminals, recipe.tag_size, 0.3)
    for layer, inputs in ("lower", recipe.word_size), ("upper", 2 * size + recipe.tag_size):
        for name in f"{layer}_right", f"{layer}_left":
            add_linear(name, inputs, _GATES * size)
            add(f"{name}_recurrent", size, _GATES * size, 0.5 * size**-0.5)
    for name in "tagger", "upper_tagger":
        add_linear(name, 2 * size, terminals)
    add_linear("own_tagger", recipe.word_size, terminals)
    add_linear("fences", 2 * size, 2 * recipe.hidden_size)
    add("stack", layout.lengths.max() + 1, recipe.hidden_size, 0.05)
    add("actions", layout.actions.max() + 1, recipe.hidden_size, 0.05)
    add("action_biases", 1, len(layout.actions), 0)
    return weights
