"""The order of the examples, and the size of Adam's steps."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from glr._util.progress import track

AdamStep = tuple[float, float, float, float]
"""The rate, the two decays, and epsilon."""

_BETAS = 0.9, 0.99
_EPSILON = 1e-6
_WARM_UP = 0.03


def schedule(
    examples: int,
    batch_size: int,
    passes: int,
    rate: float,
    random: np.random.Generator,
    description: str,
    least_updates: int = 300,
) -> Iterator[tuple[NDArray[np.intp], AdamStep]]:
    """Shuffled batches, with a rate that rises quickly and falls to 0. Few examples pass often."""
    count = math.ceil(examples / batch_size)
    batches = [
        batch
        for _ in range(max(passes, math.ceil(least_updates / count)))
        for batch in np.array_split(random.permutation(examples), count)
    ]
    for step, batch in enumerate(track(batches, description), 1):
        done = step / (len(batches) + 1)
        unbiased = math.sqrt(1 - _BETAS[1] ** step) / (1 - _BETAS[0] ** step)
        yield batch, (rate * min(done / _WARM_UP, 1 - done) * unbiased, *_BETAS, _EPSILON)
