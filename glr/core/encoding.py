"""What an encoder hands to the tagger and the neural scorers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Encoding(NamedTuple):
    """A batch of inputs as vectors, end to end. An input has a fencepost at each lattice node."""

    fenceposts: NDArray[np.float32]
    offsets: list[int]
    """Each input's first fencepost, and then the number of them all."""
    tag_posteriors: NDArray[np.float64]
    """A row for each word and a column for each terminal; no rows if any tag was given."""

    def tags_of(self, index: int) -> NDArray[np.float64]:
        """One input's rows of `tag_posteriors`."""
        return self.tag_posteriors[
            self.offsets[index] - index : self.offsets[index + 1] - index - 1
        ]

    def of(self, index: int) -> Encoding:
        """One input's part."""
        start, end = self.offsets[index : index + 2]
        return Encoding(self.fenceposts[start:end], [0, end - start], self.tags_of(index))
