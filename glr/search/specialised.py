"""The integrated parser (Sima'an 4.4.3): a domain's grammar first, and then the full one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from glr.core.forest import Forest
from glr.core.lattice import Lattice
from glr.search.plain import PlainSearch
from glr.search.strategy import Search


class SpecialisedSearch(Search):
    """Each forest's status names the grammar that it came from."""

    def __init__(self, first: PlainSearch | None, full: PlainSearch, falls_back: bool) -> None:
        self.first, self.full = first, full
        self._falls_back = falls_back

    def parse_all(
        self, lattices: Sequence[Lattice], keep_encoding: bool = False
    ) -> Iterator[Forest]:
        if (first := self.first) is None:
            yield from (credited("full", forest) for forest in self.full.parse_all(lattices))
            return
        tried = first.search(lattices, fragments=not self._falls_back)
        for lattice, forest in zip(lattices, tried, strict=True):
            if forest.status.full or not self._falls_back:
                yield from first.scored([credited("specialised", forest)])
            else:
                yield credited("full", self.full.parse(lattice))

    def unscored(self, lattice: Lattice) -> Forest:
        return self.full.unscored(lattice)


def credited(grammar: str, forest: Forest) -> Forest:
    """The forest, with a status that says which grammar it is from."""
    return replace(forest, status=forest.status._replace(grammar=grammar))
