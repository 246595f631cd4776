"""The Wilcoxon signed-rank test (Watson 1.3.2)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np


def wilcoxon(first: Sequence[float], second: Sequence[float]) -> tuple[float, float]:
    """z and the two-sided p for paired scores, by the normal approximation corrected for ties.

    z is negative when `first` tends to be lower. Equal pairs are left out.
    """
    # Rounded, so that differences that are equal on paper tie.
    differences = np.round(np.subtract(first, second), 9)
    differences = differences[differences != 0]
    if not len(differences):
        return 0.0, 1.0
    _, group, sizes = np.unique(abs(differences), return_inverse=True, return_counts=True)
    ranks = (np.cumsum(sizes) - (sizes - 1) / 2)[group]
    z = float(np.sign(differences) @ ranks / math.sqrt(ranks @ ranks))
    return z, math.erfc(abs(z) / math.sqrt(2))
