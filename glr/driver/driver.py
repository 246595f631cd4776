"""Runs the native GLR driver over a lattice."""

from __future__ import annotations

import math
import threading
import time
from dataclasses import dataclass

from glr import _native
from glr.driver.diagnosis import dead_end, growth
from glr.errors import GlrError
from glr.forest.features import FeatureForest
from glr.forest.forest import Forest, Status
from glr.grammar.analysis import cycle_numbers
from glr.lattice.lattice import Lattice
from glr.table.table import Table

EXACT = math.inf
"""The beam that prunes nothing."""

PACKINGS = ("equality", "subsumption")

# A beam that loses every full parse is widened by these factors before fragments are accepted.
_WIDENINGS = (1.0, 1.5, 2.25)


@dataclass(frozen=True)
class Limits:
    """What one sentence may take. Past a limit it gets a fragmentary parse, flagged as such."""

    seconds: float = 10.0
    megabytes: float = 256.0
    """For the stack and its packed analyses."""
    tokens: int = 2000
    """A longer input is parsed in pieces of this length."""

    def __post_init__(self) -> None:
        if not (self.seconds > 0 and self.megabytes > 0 and self.tokens > 0):
            raise GlrError("each limit must be above 0")


class Driver:
    """A table, a guide and a beam. Threads may share one."""

    def __init__(
        self,
        table: Table,
        guide: _native.Guide,
        beam: float,
        limits: Limits,
        packing: str = PACKINGS[0],
    ) -> None:
        if packing not in PACKINGS:
            raise GlrError(f"there is no packing {packing!r}: choose from {', '.join(PACKINGS)}")
        if not beam > 0:
            raise GlrError("the beam must be above 0")
        self._grammar = table.grammar
        self._guide = guide
        self._cycles = cycle_numbers(table.grammar)
        self._features = table.features, packing == "subsumption"
        self._threads = threading.local()
        self._beams = [beam] if beam == EXACT else [beam * factor for factor in _WIDENINGS]
        self._seconds = limits.seconds
        self._sizes = int(min(limits.megabytes, 2**15) * 2**20), min(limits.tokens, 2**30)

    def parse(
        self, lattice: Lattice, link_guide: _native.LinkGuide | None = None, fragments: bool = True
    ) -> Forest:
        """The forest under the guide's weights.

        With no full parse it holds fragments; or, if those are not wanted, may have no nodes.
        """
        try:
            native = self._threads.driver
        except AttributeError:
            native = self._threads.driver = _native.Driver(
                self._guide, self._cycles, *self._features
            )
        terminals = self._grammar.terminals_of(lattice.words, lattice.tags)
        unknown = self._unknown(lattice, terminals)
        arcs = lattice.starts, lattice.ends, terminals, lattice.weights
        deadline = time.monotonic() + self._seconds
        # No beam is wide enough for a word that the grammar lacks.
        beams = self._beams[:1] if unknown else self._beams
        for beam in beams:
            recover = fragments and beam == beams[-1]
            search = _native.Search(beam, deadline - time.monotonic(), *self._sizes, recover)
            arrays, full, pruned, cyclic, limit, features = native.parse(*arcs, search, link_guide)
            if len(arrays[0]):
                break
        grammar, failure = self._grammar, None
        if features and limit == "features":
            failure = growth(grammar, lattice, *features[3:])
        elif fragments and grammar.reads_words and not (full or pruned or limit):
            search = _native.Search(EXACT, deadline - time.monotonic(), *self._sizes, False)
            if diagnosis := native.diagnose(*arcs, search):
                failure = dead_end(grammar, lattice, *diagnosis)
        status = Status(full, pruned, cyclic, limit, unknown, failure)
        nodes, edges, weights = arrays
        if features is None:
            return Forest(grammar, lattice, nodes, edges, weights, status)
        parts = grammar, lattice, nodes, edges, weights, status
        categories, tokens, offsets = features[:3]
        return FeatureForest(*parts, categories=categories, tokens=tokens, offsets=offsets)

    @staticmethod
    def _unknown(lattice: Lattice, terminals: list[int]) -> tuple[str, ...]:
        if -1 not in terminals:
            return ()
        arcs = zip(terminals, lattice.words, lattice.tags, strict=True)
        return tuple(dict.fromkeys(tag or word for known, word, tag in arcs if known == -1))
