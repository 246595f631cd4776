"""Choosing among a tokeniser's rival cuts, by how well each rival word fits its sentence.

A generative parser would compare the paths in one step, but it chooses worse than the tokeniser
alone: it knows too little of words that it has not seen.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from glr.core.lattice import Lattice
from glr.encoders.encoder import encoder_of
from glr.grammar.model import Model

_CONTEXT = 3
# Each word gains the log probability of its best tag, times this; and what a usual word loses so.
_POWER, _USUAL_LOSS = 0.6, 0.6


def likeliest_path(model: Model, lattice: Lattice) -> list[int]:
    """The arcs to parse. A word that was cut wrongly is one that the network cannot tag surely."""
    path = lattice.best_path()
    crossing = Counter(
        x for span in zip(lattice.starts, lattice.ends, strict=True) for x in range(*span)
    )
    rivals = [arc for arc, start in enumerate(lattice.starts) if crossing[start] > 1]
    windows, places = list[list[str]](), list[int]()
    for arc in rivals:
        before = [x for x in path if lattice.ends[x] <= lattice.starts[arc]][-_CONTEXT:]
        after = [x for x in path if lattice.starts[x] >= lattice.ends[arc]][:_CONTEXT]
        places.append(sum(map(len, windows)) + len(before))
        windows.append([lattice.words[x] for x in (*before, arc, *after)])
    if not rivals:
        return path
    best = encoder_of(model).network.encode(windows).tag_posteriors[places].max(axis=1)
    weights = np.array(lattice.weights)
    weights[rivals] += _POWER * (np.log(best) + _USUAL_LOSS)
    return replace(lattice, weights=weights.tolist()).best_path()
