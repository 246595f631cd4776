"""The integrated parser (Sima'an 4.4.3): a domain's grammar first, then the full one."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from glr import _native
from glr.core.forest import NONE, Forest
from glr.core.lattice import Lattice
from glr.core.single_tree import with_total
from glr.grammar.model import Specialised
from glr.search.plain import PlainSearch
from glr.search.strategy import Search


class SpecialisedSearch(Search):
    """Each forest's status says whether the specialised grammar recognised the whole input.

    `first` searches that grammar's own table, if its scorer was trained there.
    """

    def __init__(
        self, found: Specialised, first: PlainSearch | None, full: PlainSearch, falls_back: bool
    ) -> None:
        self.first, self.full = first, full
        self._falls_back = falls_back
        # Inner nodes and the helpers that binarise are not constituents, and close nothing.
        closes = [int(bool(x.labels)) for x in full.model.grammar.symbols] + [0] * len(
            found.origins
        )
        self._partial = _native.PartialParser(
            found.model.table.native, found.symbol_origins, closes
        )

    def parse_all(
        self, lattices: Sequence[Lattice], keep_encoding: bool = False
    ) -> Iterator[Forest]:
        if (first := self.first) is None:
            yield from self._by_spans(lattices, keep_encoding)
            return
        tried = first.search(lattices, fragments=not self._falls_back)
        for lattice, forest in zip(lattices, tried, strict=True):
            if forest.status.full or not self._falls_back:
                yield from first.scored([credited("specialised", forest)])
            else:
                yield from self._by_spans([lattice], keep_encoding)

    def unscored(self, lattice: Lattice) -> Forest:
        return self.full.unscored(lattice)

    def _by_spans(self, lattices: Sequence[Lattice], keep_encoding: bool) -> Iterator[Forest]:
        forests = self.full.search(lattices, keep_encoding=keep_encoding)
        return self.full.scored(map(self._narrowed, forests), keep_encoding)

    def _narrowed(self, forest: Forest) -> Forest:
        """Without the analyses that closed spans exclude; or whole, if that would leave none."""
        if not forest.status.full:
            return credited("full", forest)
        nodes, kept, is_whole = self._partial.narrow(forest.nodes, forest.edges, forest.weights)
        forest = credited("specialised" if is_whole else "full", forest)
        if len(kept) in (0, len(forest.edges)):
            return forest
        numbers, edges = np.full(len(forest.nodes) + 1, NONE), forest.edges[kept]
        numbers[nodes] = np.arange(len(nodes))
        for field in "head", "left", "right":
            edges[field] = numbers[edges[field]]
        found = replace(
            forest, nodes=forest.nodes[nodes], edges=edges, weights=forest.weights[kept]
        )
        if (lost := forest.status.pruned_mass) is None:
            return found
        # These weights were normalised over the wider forest.
        lost = 1 - (1 - lost) * min(1.0, math.exp(found.log_total))
        return with_total(replace(found, status=found.status._replace(pruned_mass=lost)), 0.0)


class SpecialisedGraphs(Search):
    """Word graphs under a generative scorer: the full grammar has those that the first fails on."""

    def __init__(self, first: Search, full: Search, falls_back: bool) -> None:
        self._first, self._full, self._falls_back = first, full, falls_back

    def parse_all(
        self, lattices: Sequence[Lattice], keep_encoding: bool = False
    ) -> Iterator[Forest]:
        for lattice, forest in zip(lattices, self._first.parse_all(lattices), strict=True):
            if forest.status.full or not self._falls_back:
                yield credited("specialised", forest)
            else:
                yield self._full.parse(lattice)

    def unscored(self, lattice: Lattice) -> Forest:
        return self._full.unscored(lattice)


def credited(grammar: str, forest: Forest) -> Forest:
    """The forest, with a status that says which grammar it is from."""
    return replace(forest, status=forest.status._replace(grammar=grammar))
