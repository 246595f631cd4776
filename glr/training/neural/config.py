"""The network's sizes, and how it learns."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from typing import Any

from glr.encoders.word_features import RICH_SLOTS, SLOTS

FEWEST_TREES = 500
"""A smaller treebank has too few trees to hold any back, and by default gets no CRF."""


@dataclass(frozen=True)
class NetworkConfig:
    """The defaults are for a small treebank. Sizes are multiples of 16."""

    word_size: int = 64
    tag_size: int = 16
    lstm_size: int = 64
    hidden_size: int = 64
    """Of the action head."""
    crf: bool = False
    slots: int = SLOTS
    column_size: int = 96
    pair_size: int = 96
    product_size: int = 32
    """Of the hidden layer and the dot product that score a span or an arc."""
    rule_size: int = 48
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
    action_share: float = 1.0
    """The share of the batches that train the action head."""
    forests_from: float = 0.4
    """The share of training after which the chart is sharp enough to parse with."""
    forest_beam: float = 7.0
    encoder: str | os.PathLike[str] | None = None
    encoder_layers: int | None = None
    fine_tune: bool = False
    encoder_rate: float = 5e-5
    seed: int = 0


WITH_CRF = NetworkConfig(
    crf=True, lstm_size=96, passes=12, rate=0.005, dropout=0.2, hide_all_tags=0.75
)
WITH_ENCODER = replace(
    WITH_CRF,
    word_size=256,
    lstm_size=160,
    pair_size=192,
    product_size=48,
    rule_size=96,
    most_features=20_000,
    passes=6,
    rate=0.002,
    dropout=0.15,
)
FOR_DEPENDENCIES = NetworkConfig(
    slots=RICH_SLOTS,
    word_size=96,
    lstm_size=128,
    pair_size=128,
    product_size=64,
    rate=0.006,
    feature_dropout=5,
    hide_all_tags=0.8,
    action_share=0.25,
    least_updates=150,
)
FOR_DEPENDENCIES_WITH_ENCODER = replace(
    FOR_DEPENDENCIES, word_size=256, lstm_size=160, pair_size=192, rate=0.002
)
FOR_MEANINGS = replace(
    WITH_CRF,
    word_size=96,
    lstm_size=112,
    passes=11,
    dropout=0.3,
    feature_dropout=3,
    hide_all_tags=0.9,
    action_share=0.25,
)
FOR_MEANINGS_WITH_ENCODER = replace(
    WITH_ENCODER, passes=7, dropout=0.25, feature_dropout=3, hide_all_tags=0.9, action_share=0.25
)

# A treebank of requests with fewer words than this gets more passes, up to a limit.
_REQUEST_WORDS, _MOST_REPEATS = 250_000, 3.5
# A network of dependencies reads about this many words, in as many passes as that takes.
_WORDS_READ, _FEWEST_PASSES, _MOST_PASSES = 2_000_000, 12, 60


def dependency_config(words: int, **chosen: Any) -> NetworkConfig:
    """As `config_for`, for a dependency treebank of so many words."""
    chosen = {name: value for name, value in chosen.items() if value is not None}
    usual = FOR_DEPENDENCIES_WITH_ENCODER if chosen.get("encoder") else FOR_DEPENDENCIES
    read = _WORDS_READ // (2 if chosen.get("encoder") else 1)
    passes = min(max(read // max(words, 1), _FEWEST_PASSES), _MOST_PASSES)
    # The more often it sees each word, the more it needs keeping from learning them by heart.
    dropout = 0.25 + 0.25 * passes / _MOST_PASSES
    return replace(usual, **{"passes": passes, "dropout": dropout, **chosen, "crf": False})


def meanings_config(words: int, **chosen: Any) -> NetworkConfig:
    """As `config_for`, for a treebank with meanings."""
    chosen = {name: value for name, value in chosen.items() if value is not None}
    usual = FOR_MEANINGS_WITH_ENCODER if chosen.get("encoder") else FOR_MEANINGS
    repeats = min(max(_REQUEST_WORDS / max(words, 1), 1), _MOST_REPEATS)
    if repeats == _MOST_REPEATS:
        usual = replace(usual, batch_size=8, feature_dropout=1)
    passes = int(usual.passes * repeats)
    return replace(usual, **{"passes": passes, **chosen, "crf": True})


def config_for(trees: int, crf: bool = False, **chosen: Any) -> NetworkConfig:
    """The usual settings for so many trees, but for the fields that are `chosen` and not None."""
    chosen = {name: value for name, value in chosen.items() if value is not None}
    if chosen.get("encoder"):
        return replace(WITH_ENCODER, **chosen)
    return replace(WITH_CRF if crf or trees >= FEWEST_TREES else NetworkConfig(), **chosen)
