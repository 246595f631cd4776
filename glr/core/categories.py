"""The feature structures on the nodes of a unification grammar's forest."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

LABELS = ("categories", "features", "rules")
"""What a tree's phrases can be labelled with."""


class Categories(NamedTuple):
    """A node has the features that its own subtrees give it, which are the same for all of them."""

    ids: NDArray[np.int32]
    """For each node, a number that is equal where the features are; -1 between partial parses."""
    tokens: NDArray[np.int32]
    offsets: NDArray[np.int32]
    """Where each category's term starts in `tokens`."""

    def term(self, node: int) -> Sequence[int]:
        """A node's features, as `Features` reads them."""
        category = self.ids[node]
        return self.tokens[self.offsets[category] : self.offsets[category + 1]].tolist()

    def of_nodes(self, nodes: NDArray[np.integer]) -> Categories:
        """For a forest that is made of these nodes."""
        return self._replace(ids=self.ids[nodes])

    @classmethod
    def joined(cls, parts: Sequence[Categories]) -> Categories:
        """For several forests laid end to end under the first one's root."""
        ids, offsets, terms, tokens = [], [parts[0].offsets[:1]], 0, 0
        for part in parts:
            own = part.ids[:-1]
            ids.append(np.where(own < 0, own, own + terms))
            offsets.append(part.offsets[1:] + tokens)
            terms += len(part.offsets) - 1
            tokens += len(part.tokens)
        return cls(
            np.concatenate([*ids, parts[0].ids[-1:]]),
            np.concatenate([part.tokens for part in parts]),
            np.concatenate(offsets),
        )
