"""The order of the examples, and the size of Adam's steps."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from glr._util.progress import track

AdamStep = tuple[float, float, float, float]
"""The rate, the two decays, and epsilon."""

_BETAS = 0.9, 0.99
_EPSILON = 1e-6
_WARM_UP = 0.03


_BATCHES_SORTED_TOGETHER = 32


def schedule(
    examples: int,
    batch_size: int,
    passes: int,
    rate: float,
    random: np.random.Generator,
    description: str,
    least_updates: int = 300,
    lengths: Sequence[int] | None = None,
) -> Iterator[tuple[NDArray[np.intp], AdamStep, float]]:
    """Shuffled batches, each with Adam's step and the share of training done.

    The rate rises quickly and falls to 0. Few examples pass often. With `lengths`, a batch has
    examples of like length, and about as many words as any other.
    """
    count = math.ceil(examples / batch_size)
    batches: list[NDArray[np.intp]] = []
    for _ in range(max(passes, math.ceil(least_updates / count))):
        order = random.permutation(examples)
        if lengths is None:
            batches += np.array_split(order, count)
        else:
            batches += _by_length(order, np.array(lengths), count, random)
    for step, batch in enumerate(track(batches, description), 1):
        done = step / (len(batches) + 1)
        unbiased = math.sqrt(1 - _BETAS[1] ** step) / (1 - _BETAS[0] ** step)
        yield batch, (rate * min(done / _WARM_UP, 1 - done) * unbiased, *_BETAS, _EPSILON), done


def _by_length(
    order: NDArray[np.intp], lengths: NDArray[np.intp], count: int, random: np.random.Generator
) -> list[NDArray[np.intp]]:
    pools = np.array_split(order, math.ceil(count / _BATCHES_SORTED_TOGETHER))
    batches = []
    for pool in pools:
        pool = pool[np.argsort(lengths[pool], kind="stable")]
        words = np.cumsum(lengths[pool])
        cuts = np.linspace(0, words[-1], math.ceil(count / len(pools)) + 1)[1:-1]
        batches += [batch for batch in np.split(pool, np.searchsorted(words, cuts)) if len(batch)]
    return [batches[i] for i in random.permutation(len(batches))]
