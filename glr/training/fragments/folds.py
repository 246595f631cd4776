"""Forests of the training sentences, from first passes that were not trained on them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glr._util.progress import track
from glr.core.decoders import constituents, tree_of_most_gain
from glr.core.forest import Forest
from glr.core.lattice import Lattice
from glr.core.projection import project
from glr.grammar.model import Model, Parameters
from glr.scorers.assembly import ModelSearch
from glr.scorers.fragments.dop import FragmentScorer
from glr.scorers.neural.lexical import Lexical
from glr.scorers.registry import default_guide, scorer_class
from glr.search.driver import Limits
from glr.training.neural.config import NetworkConfig

Refit = Callable[[str, Sequence[Forest], NetworkConfig], Parameters]
"""Trains what the model stores under a key again, on other targets."""

# If the forest lacks the gold tree, the nearest one stands in. Hidden nodes only break ties.
_HIDDEN_NODE_WEIGHT = 0.1


class RerankingExample(NamedTuple):
    """A forest without states, under the first pass, and the edges of its most correct tree."""

    trees: Forest
    is_wanted: NDArray[np.bool_]
    fold: int


def cut(gold: Sequence[Forest], folds: int) -> list[Sequence[Forest]]:
    """Contiguous folds, so that a held-out fold has as many unknown words as a new text would."""
    folds = min(folds, len(gold))
    return [gold[i * len(gold) // folds : (i + 1) * len(gold) // folds] for i in range(folds)]


def first_passes(
    model: Model, parts: Sequence[Sequence[Forest]], config: NetworkConfig, refit: Refit
) -> list[Model]:
    """For each part, the model with its default guide trained on the other parts alone."""
    key = scorer_class(default_guide(model)).stored_as
    if len(parts) == 1 or key is None or key not in model.parameters:
        return [model] * len(parts)
    models = []
    for held in range(len(parts)):
        rest = [forest for i, part in enumerate(parts) if i != held for forest in part]
        own = replace(config, seed=config.seed + 1 + held)
        models.append(replace(model, parameters={key: refit(key, rest, own)}))
    return models


def examples_from(
    models: Sequence[Model], parts: Sequence[Sequence[Forest]]
) -> list[RerankingExample]:
    """Parse each part with its own model: half from words alone, where the model can tag."""
    examples = []
    for fold, (model, part) in enumerate(zip(models, parts, strict=True)):
        beam = FragmentScorer.least_beam if model.backbone else None
        search = ModelSearch(
            model, default_guide(model), beam=beam, limits=Limits(seconds=math.inf)
        )
        can_tag = model.backbone and Lexical.is_ready(model)
        inputs = (
            Lattice.from_tokens(gold.lattice.words) if can_tag and i % 2 else gold.lattice
            for i, gold in enumerate(part)
        )
        pairs = zip(track(part, "Parsing the training trees"), search.stream(inputs), strict=True)
        examples += [_example(forest, gold, fold) for gold, forest in pairs if forest.status.full]
    return examples


def _example(forest: Forest, gold: Forest, fold: int) -> RerankingExample:
    trees = project(forest)[0]
    _, groups = constituents(replace(trees, nodes=np.concatenate([trees.nodes, gold.nodes])))
    is_right = np.isin(groups[: len(trees.nodes)], groups[len(trees.nodes) :])
    shown = np.array([*(bool(symbol.labels) for symbol in trees.grammar.symbols), False])
    is_bracket = shown[trees.nodes["symbol"]]
    gains = np.where(is_right, 1, -1) * np.where(is_bracket, 1, _HIDDEN_NODE_WEIGHT)
    is_wanted = np.zeros(len(trees.edges), bool)
    is_wanted[tree_of_most_gain(trees, gains).derivation] = True
    return RerankingExample(trees, is_wanted, fold)
