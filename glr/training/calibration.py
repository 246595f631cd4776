"""Making the network's probabilities mean what they say, on trees that it was not trained on.

Each softmax gets one inverse temperature, which its scores are multiplied by.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from glr.core.decoders import bracket_posteriors
from glr.core.forest import Forest
from glr.core.lattice import Lattice
from glr.encoders.encoder import Encoder
from glr.encoders.network import Network
from glr.grammar.model import Model
from glr.scorers.neural.lexical import Lexical
from glr.search.driver import Limits
from glr.search.plain import PlainSearch
from glr.tagging.stage import Tagging
from glr.tagging.tagger import Neural

_BLOCK = 100
_SHARE = 0.02
_MOST_BLOCKS = 8
_FEWEST_TREES = 500
_SCALE_RANGE = 0.3, 1.3
# The brackets' error is nearly flat around this, so without a pull towards it chance would decide.
_USUAL_ACTION_SCALE, _PULL = 0.8, 0.5
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


def hold_back(gold: Sequence[Forest]) -> tuple[list[Forest], list[Forest]]:
    """Split trees into those to train on and those to calibrate on; a tiny treebank spares none.

    Runs of neighbours are held back, since a new text's words are new in runs too.
    """
    if len(gold) < _FEWEST_TREES:
        return list(gold), []
    blocks = min(math.ceil(len(gold) * _SHARE / _BLOCK), _MOST_BLOCKS)
    stride = len(gold) // blocks
    size = min(_BLOCK, len(gold) // 10)
    is_held = [stride // 2 <= i % stride < stride // 2 + size for i in range(len(gold))]
    pairs = list(zip(gold, is_held, strict=True))
    return [tree for tree, held in pairs if not held], [tree for tree, held in pairs if held]


def calibrate(model: Model, network: Network, held: Sequence[Forest]) -> None:
    """Fit the network's temperatures on trees that were held back."""
    encoder = Encoder(model.grammar, network)
    scorer, tagging = Lexical(model, encoder), Tagging(model, Neural(model, encoder))
    search = PlainSearch(model, tagging, scorer, scorer, scorer.beam, Limits(seconds=math.inf))
    fit_tag_temperature(network, held)
    fit_action_temperature(network, held, lambda words: search.parse(Lattice.from_tokens(words)))


def fit_tag_temperature(network: Network, held: Sequence[Forest]) -> None:
    """Minimise the log loss of the tags."""
    network.tag_inverse_temperature = 1.0
    posteriors = network.encode([gold.lattice.words for gold in held]).tag_posteriors
    tags = np.concatenate([gold.nodes["symbol"][gold.leaf_edges()] for gold in held])

    def loss(scale: float) -> float:
        weights = posteriors**scale
        return -np.log(weights[np.arange(len(tags)), tags] / weights.sum(axis=1)).sum()

    network.tag_inverse_temperature = _minimise(loss)


def fit_action_temperature(
    network: Network, held: Sequence[Forest], parse: Callable[[Sequence[str]], Forest]
) -> None:
    """Minimise the squared error of the brackets' posteriors when parsing from words."""
    truths = [bracket_posteriors(gold) for gold in held]

    def loss(scale: float) -> float:
        network.action_inverse_temperature = scale
        total = 0.0
        for gold, truth in zip(held, truths, strict=True):
            found = bracket_posteriors(parse(gold.lattice.words))
            total += sum((found.get(b, 0) - truth.get(b, 0)) ** 2 for b in {**found, **truth})
        return total * (1 + _PULL * (scale - _USUAL_ACTION_SCALE) ** 2)

    network.action_inverse_temperature = _minimise(loss)


def _minimise(loss: Callable[[float], float], steps: int = 7) -> float:
    """Golden-section search."""
    low, high = _SCALE_RANGE
    inner = high - _GOLDEN_RATIO * (high - low)
    best = loss(inner)
    for _ in range(steps):
        other = low + high - inner
        if (value := loss(other)) < best:
            inner, other, best = other, inner, value
        low, high = (other, high) if other < inner else (low, other)
    return round(inner, 3)
