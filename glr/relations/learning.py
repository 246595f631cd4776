"""Learning heads and labels from trees paired with CoNLL-U."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.conllu import UNSPECIFIED, Row
from glr.errors import GlrError
from glr.forest.forest import NONE
from glr.forest.single import forest_of_tree
from glr.model.model import Parameters, under
from glr.network.bags import frequent_keys, untrained
from glr.network.schedule import schedule
from glr.network.storage import packed
from glr.progress import track
from glr.relations.learned import NETWORKS, ROOT_TYPE, Hashing, to_bytes, upos_keys
from glr.trees.tree import Tree

Pair = tuple[Tree, Sequence[Row]]
"""A tree, and dependencies over the same words."""


@dataclass(frozen=True)
class ConversionRecipe:
    """Sizes and rates, as chosen on GUM's dev set."""

    widths: tuple[int, int] = 32, 64
    """Of the hidden layers for attachments and for labels."""
    least_count: int = 3
    """A feature seen less often has no vector."""
    most_features: int = 30_000
    passes: int = 4
    batch_size: int = 32
    rate: float = 0.004
    dropout: float = 0.2
    sharpness: tuple[float, float] = 0.9, 0.9
    """For attachments and labels. A parser's trees are worse than those that are learned from."""
    seed: int = 0


def examples_of(pairs: Sequence[Pair], types: Sequence[str]) -> _native.ConversionExamples:
    """The decisions that turn each tree into its dependencies."""
    numbers = {name: i for i, name in enumerate(types)}
    examples, hashing = _native.ConversionExamples(), Hashing()
    for tree, rows in track(pairs, "Aligning dependencies"):
        heads = [row.head - 1 if row.head else NONE for row in rows]
        labels = [numbers.get(row.deprel, NONE) for row in rows]
        examples.add(hashing.native_input(forest_of_tree(tree)), heads, labels)
    return examples


def learn_conversion(pairs: Sequence[Pair], recipe: ConversionRecipe | None = None) -> Parameters:
    """The arrays that `LearnedScheme` reads."""
    recipe = recipe or ConversionRecipe()
    types = sorted({row.deprel for _, rows in pairs for row in rows if row.head} - {ROOT_TYPE})
    examples = examples_of(pairs, types)
    if not examples.label_count():
        raise GlrError("the trees and the dependencies agree on no relation to learn from")
    tags = sorted({tag for tree, _ in pairs for _, tag in tree.tagged() if tag})
    stored = {"types": to_bytes(types), "tags": to_bytes(tags), **_universal_tags(pairs)}
    stored["sharpness"] = np.array(recipe.sharpness)
    tasks = [
        (examples.attachment_keys(), 1, examples.attachment_count(), examples.learn_attachments),
        (examples.label_keys(), len(types), examples.label_count(), examples.learn_labels),
    ]
    for name, width, task in zip(NETWORKS, recipe.widths, tasks, strict=True):
        stored |= under(name, _learn(name, width, *task, recipe))
    return stored


def _learn(
    name: str,
    width: int,
    occurrences: NDArray[np.uint32],
    outputs: int,
    count: int,
    accumulate: Callable[[_native.FeatureNetwork, NDArray[np.intp], float, int], float],
    recipe: ConversionRecipe,
) -> Parameters:
    keys = frequent_keys(occurrences, recipe.least_count, recipe.most_features)
    random = np.random.default_rng(recipe.seed)
    network = untrained(keys, width, outputs, random)
    plan = count, recipe.batch_size, recipe.passes, recipe.rate
    for number, (batch, step) in enumerate(schedule(*plan, random, f"Learning {name}")):
        accumulate(network, batch, recipe.dropout, number)
        network.update(*step)
    return {"keys": keys, **packed(network.weights())}


def _universal_tags(pairs: Sequence[Pair]) -> Parameters:
    """The commonest universal tag under each key."""
    seen: dict[int, Counter[str]] = defaultdict(Counter)
    for tree, rows in pairs:
        for (word, tag), row in zip(tree.tagged(), rows, strict=True):
            for key in upos_keys(word, tag, row.deprel) if row.upos != UNSPECIFIED else ():
                seen[key][row.upos] += 1
    best = {key: counts.most_common(1)[0][0] for key, counts in sorted(seen.items())}
    names = sorted(set(best.values()))
    return {
        "upos_names": to_bytes(names),
        "upos_keys": np.array(list(best), np.int32),
        "upos_values": np.array([names.index(name) for name in best.values()], np.int16),
    }
