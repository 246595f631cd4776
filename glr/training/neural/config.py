"""The network's sizes, and how it learns."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from typing import Any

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


def config_for(trees: int, crf: bool = False, **chosen: Any) -> NetworkConfig:
    """The usual settings for so many trees, but for the fields that are `chosen` and not None."""
    chosen = {name: value for name, value in chosen.items() if value is not None}
    if chosen.get("encoder"):
        return replace(WITH_ENCODER, **chosen)
    return replace(WITH_CRF if crf or trees >= FEWEST_TREES else NetworkConfig(), **chosen)
