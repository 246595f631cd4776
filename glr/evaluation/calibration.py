"""Whether probabilities mean what they say."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

BINS = 10


class Bin(NamedTuple):
    """Predictions of about the same probability."""

    size: int
    mean_weight: float
    share_correct: float


def reliability(weights: ArrayLike, correct: ArrayLike, bins: int = BINS) -> list[Bin]:
    """The bins, of equal width, that hold any prediction.

    >>> reliability([0.25, 0.25, 1.0], [True, False, True])[0]
    Bin(size=2, mean_weight=0.25, share_correct=0.5)
    """
    given = np.asarray(weights, float)
    which = np.clip((given * bins).astype(int), 0, bins - 1)
    sums = (np.bincount(which, x, bins).tolist() for x in (given, np.asarray(correct, float)))
    rows = zip(np.bincount(which, minlength=bins).tolist(), *sums, strict=True)
    return [Bin(size, weight / size, right / size) for size, weight, right in rows if size]


def calibration_error(weights: ArrayLike, correct: ArrayLike) -> float:
    """The expected calibration error: the mean gap between a bin's weight and its share correct.

    >>> round(calibration_error([0.25, 0.25, 1.0], [True, False, True]), 4)
    0.1667
    """
    found = reliability(weights, correct)
    gaps = sum(b.size * abs(b.mean_weight - b.share_correct) for b in found)
    return gaps / max(sum(b.size for b in found), 1)
