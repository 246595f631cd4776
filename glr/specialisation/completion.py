"""Completing composed ambiguity sets (Sima'an 4.4.2)."""

from __future__ import annotations

import numpy as np

from glr.specialisation.covering import Marks
from glr.specialisation.nodes import Flags, Nodes


def incomplete(nodes: Nodes, marks: Marks) -> Flags:
    """The inner nodes whose tags are elsewhere all the tags under a learned partial tree's root.

    The specialised grammar makes a constituent of those tags, so it must know this structure too.
    """
    tags, size = nodes.tags.tobytes(), nodes.tags.itemsize

    def yields(chosen: Flags) -> list[bytes]:
        starts, ends = (size * nodes.starts[chosen]).tolist(), (size * nodes.ends[chosen]).tolist()
        return [tags[start:end] for start, end in zip(starts, ends, strict=True)]

    recognised, unmarked = set(yields(marks.learned)), marks.inner & nodes.is_constituent
    found = np.zeros(len(unmarked), bool)
    found[unmarked] = [frontier in recognised for frontier in yields(unmarked)]
    return found
