"""Runs the native GLR driver over a lattice."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING

from glr import _native
from glr.core.categories import Categories
from glr.core.forest import NONE, Forest
from glr.core.lattice import Lattice
from glr.core.status import Status
from glr.errors import GlrError
from glr.grammar.analysis import cycle_numbers
from glr.grammar.table import Table
from glr.search.diagnosis import dead_end, growth

if TYPE_CHECKING:
    from glr._native import ArcColumns, Outcome

EXACT = math.inf
"""The beam that prunes nothing."""

PACKINGS = ("equality", "subsumption")


@dataclass(frozen=True)
class Limits:
    """What one sentence may take. Past a limit it gets a fragmentary parse, flagged as such."""

    seconds: float = 10.0
    megabytes: float = 192.0
    """For the stack and its packed analyses."""
    tokens: int = 2000
    """A longer input is parsed in pieces of this length."""

    def __post_init__(self) -> None:
        if not all(isinstance(x, Real) and float(x) > 0 for x in vars(self).values()):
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
        sizes = int(min(limits.megabytes, 2**15) * 2**20), min(limits.tokens, 2**30)
        self._searches = [_native.Search(beam, limits.seconds, *sizes, x) for x in (False, True)]
        self._exact_search = _native.Search(EXACT, limits.seconds, *sizes, False)

    def parse(
        self,
        lattice: Lattice,
        contextual_guide: _native.ContextualGuide | None = None,
        fragments: bool = True,
    ) -> Forest:
        """The forest under the guide's weights.

        With no full parse it holds fragments; or, if those are not wanted, may have no nodes.
        """
        return next(self.parse_all([lattice], contextual_guide, fragments))

    def parse_all(
        self,
        lattices: Sequence[Lattice],
        contextual_guide: _native.ContextualGuide | None,
        fragments: bool,
    ) -> Iterator[Forest]:
        """The same for a batch, most often in one call that leaves other threads free to run."""
        grammar, search = self._grammar, self._searches[fragments]
        inputs = [
            (x.starts, x.ends, grammar.terminals_of(x.words, x.tags), x.weights) for x in lattices
        ]
        done = 0
        while done < len(inputs):
            outcomes = self._native().parse(inputs[done:], done, search, contextual_guide)
            yield from [
                self._forest(lattices[i], inputs[i], outcome, fragments)
                for i, outcome in enumerate(outcomes, done)
            ]
            done += len(outcomes)

    def _native(self) -> _native.Driver:
        try:
            return self._threads.driver
        except AttributeError:
            self._threads.driver = _native.Driver(self._guide, self._cycles, *self._features)
            return self._threads.driver

    def _forest(
        self, lattice: Lattice, arcs: ArcColumns, outcome: Outcome, fragments: bool
    ) -> Forest:
        (nodes, edges, weights), full, pruned, cyclic, limit, features = outcome
        grammar, failure = self._grammar, None
        if features and limit == "features":
            failure = growth(grammar, lattice, *features[3:])
        elif fragments and grammar.reads_words and not (full or pruned or limit):
            diagnosis = self._native().diagnose(arcs, self._exact_search)
            failure = dead_end(grammar, lattice, *diagnosis) if diagnosis else None
        unknown = _unknown(lattice, arcs[2]) if NONE in arcs[2] else ()
        status = Status(full, pruned, cyclic, limit, unknown, failure)
        categories = features and Categories(*features[:3])
        return Forest(grammar, lattice, nodes, edges, weights, status, categories)


def _unknown(lattice: Lattice, terminals: Sequence[int]) -> tuple[str, ...]:
    arcs = zip(terminals, lattice.words, lattice.tags, strict=True)
    return tuple(dict.fromkeys(tag or word for known, word, tag in arcs if known == NONE))
