"""How fast time grows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import linear_regression


def exponent(sizes: Sequence[float], times: Sequence[float]) -> float:
    """The least-squares slope on log scales, which is 1 for linear growth.

    >>> round(exponent([1, 2, 4], [3, 12, 48]), 6)
    2.0
    """
    return linear_regression(list(map(math.log, sizes)), list(map(math.log, times))).slope
