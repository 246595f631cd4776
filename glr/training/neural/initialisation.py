"""An untrained network that fits a grammar and its training data."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from glr import _native
from glr.core.dependencies import ROOT_TYPE
from glr.core.forest import Floats, Forest, Ints
from glr.core.grammar import Grammar, Symbol
from glr.core.tree import ROOT
from glr.encoders.network import Heads, Layout, Network
from glr.encoders.storage import Weights
from glr.encoders.word_features import count_features
from glr.grammar.backbone import Backbone
from glr.grammar.table import Table
from glr.training.neural.columns import columns_of
from glr.training.neural.config import NetworkConfig

_GATES = 3
# The chart is too sure of itself once the grammar has made its labels agree.
_FIRST_POWER = 0.7
_LONGEST_SPAN = 64
_DISTANCE_BUCKETS = 33
# Label 0 is for a bare word, and 1 is shared by the rare labels.
_RARE_LABEL, _MOST_LABELS = 1, 96


def untrained_network(
    table: Table,
    gold: Sequence[Forest],
    words: Iterable[str],
    config: NetworkConfig,
    random: np.random.Generator,
    arc_labels: Sequence[str] = (),
    vector_width: int = 0,
    backbone: Backbone | None = None,
) -> tuple[Network, Floats]:
    """A network with random weights, and the count of each of its features."""
    vocabulary, counts = count_features(words, config.most_features, config.slots)
    states = np.concatenate([forest.nodes["state"] for forest in gold])
    layout = _layout(table, states[states >= 0], config.most_states)
    heads = Heads(arc_labels=arc_labels)
    if backbone and backbone.dependencies:
        labels = {x.labels[0] for x in table.grammar.symbols if x.labels} - {ROOT, ROOT_TYPE}
        heads = Heads(columns=columns_of(table.grammar, gold))
        if backbone.binarise:
            heads = heads._replace(arc_labels=sorted(labels or ["dep"]), arcs_are_phrases=True)
    elif config.crf:
        heads = heads._replace(span_labels=_span_labels(table.grammar, gold))
    weights = _random_weights(len(counts), layout, heads, vector_width, config, random)
    return Network(table, vocabulary, layout, weights, heads), counts


def _span_labels(grammar: Grammar, gold: Sequence[Forest]) -> Ints:
    """Each symbol's label in the CRF. A phrase's helper symbols share one."""

    def name(symbol: Symbol) -> object:
        return symbol.labels or symbol.name.partition("<")[0].partition("^")[0]

    symbols = np.concatenate([forest.nodes["symbol"] for forest in gold])
    uses = np.bincount(symbols[symbols >= 0], minlength=len(grammar.symbols)).tolist()
    counts = Counter[object]()
    for symbol, count in zip(grammar.symbols, uses, strict=True):
        if not symbol.terminal:
            counts[name(symbol)] += count
    frequent = counts.most_common(_MOST_LABELS - _RARE_LABEL - 1)
    numbers = {label: i for i, (label, _) in enumerate(frequent, _RARE_LABEL + 1)}
    labels = [0 if x.terminal else numbers.get(name(x), _RARE_LABEL) for x in grammar.symbols]
    return np.array(labels, np.int32)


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
    features: int,
    layout: Layout,
    heads: Heads,
    vector_width: int,
    config: NetworkConfig,
    random: np.random.Generator,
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
    if vector_width:
        add("pretrained_weights", vector_width, config.word_size, 0.3 * vector_width**-0.5)
        add("pretrained_bias", 1, config.word_size, 0)

    def add_pair_head(name: str, labels: int) -> None:
        add_linear(f"{name}_ends", 2 * size, 2 * (config.pair_size + config.product_size))
        add(f"{name}_distances", _DISTANCE_BUCKETS, config.pair_size, 0.05)
        add(f"{name}_output", 1, config.pair_size, 0.1)
        add_linear(f"{name}_labels", config.pair_size, labels)

    if len(heads.span_labels):
        labels = heads.span_labels.max() + 1
        add_pair_head("span", labels)
        add_linear("rule_ends", 2 * size, 3 * config.rule_size)
        add("rule_symbols", 3 * (terminals + labels), config.rule_size, 0.1)
        add("rule_output", 1, config.rule_size, 0.03)
        weights["rule_powers"] = np.full((1, _native.LANES), _FIRST_POWER, np.float32)
        add("rule_biases", 1, len(layout.actions), 0)
    if heads.arc_labels:
        add_pair_head("arc", len(heads.arc_labels))
    if heads.columns:
        add_linear("column_input", 2 * size + config.word_size, config.column_size)
        add("column_tags", terminals, config.column_size, 0.1)
        add("column_classes", len(heads.columns.values), config.column_size, 0.05)
    return weights
