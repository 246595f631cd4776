"""The search that prunes by marginals: see `native/crf/crf.hpp`."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Protocol

from glr import _native
from glr.core.encoding import Encoding
from glr.core.forest import Forest
from glr.core.lattice import Lattice
from glr.core.status import Status
from glr.grammar.table import Table
from glr.search.driver import EXACT, Limits
from glr.search.strategy import Scoring

# What an edge takes in the driver and then in the forest, with its share of the nodes.
_BYTES_IN_AN_EDGE = 96


class Estimating(Scoring, Protocol):
    """A scorer that knows every constituent's probability before the driver builds it."""

    @property
    def is_lexicalised(self) -> bool: ...

    def marginals(self, encoding: Encoding) -> _native.MarginalGuide: ...


class MarginalDriver:
    """Builds the constituents whose marginal probability is above exp(-beam), and weighs them.

    So a reading is dropped because it is improbable, and not because it began badly. Threads may
    share one.
    """

    def __init__(self, table: Table, scorer: Estimating, beam: float, limits: Limits) -> None:
        self._table, self.scorer, self.beam = table, scorer, beam
        self.longest = limits.tokens
        self.most_edges = int(min(limits.megabytes, 2**15) * 2**20) // _BYTES_IN_AN_EDGE
        self._threads = threading.local()

    @property
    def native(self) -> _native.SpanDriver:
        """This thread's."""
        if not hasattr(self._threads, "driver"):
            self._threads.driver = _native.SpanDriver(self._table.native)
        return self._threads.driver

    def parse_all(self, lattices: Sequence[Lattice], encoding: Encoding) -> Iterator[Forest | None]:
        """Each input's forest; None where this driver finds no full parse, or has no beam."""
        # Split by LR states as well as by heads, a whole forest would be far too large.
        if self.beam == EXACT and not self.scorer.is_lexicalised:
            yield from [None] * len(lattices)
            return
        driver, grammar = self.native, self._table.grammar
        settings = self.scorer.marginals(encoding), self.beam, self.most_edges
        inputs = [
            (x.starts, x.ends, grammar.terminals_of(x.words, x.tags), x.weights) for x in lattices
        ]
        done = 0
        while done < len(inputs):
            outcomes = driver.parse(inputs[done:], done, *settings)
            for lattice, ((nodes, edges, weights), lost, tags) in zip(
                lattices[done:], outcomes, strict=False
            ):
                if not len(nodes) or lattice.length > self.longest:
                    yield None
                    continue
                kept = 1 - lost * (self.beam != EXACT)
                kept *= math.exp(min(tags, 0)) if lattice.guessed_tags else 1
                status = Status(pruned=self.beam != EXACT, pruned_mass=1 - kept)
                yield Forest(grammar, lattice, nodes, edges, weights, status)
            done += len(outcomes)

    def rescored(self, forest: Forest, encoding: Encoding) -> Forest:
        """Another driver's forest, under the weights that this one gives."""
        if not len(forest.nodes):
            return forest
        status = forest.status
        if status.full and not status.pruned:
            status = status._replace(pruned_mass=1 - _kept_tag_mass(forest.lattice))
        return self.scorer.score(replace(forest, encoding=encoding, status=status))


def _kept_tag_mass(lattice: Lattice) -> float:
    """The tagger's probability for all the tag sequences that the lattice holds."""
    if not lattice.guessed_tags:
        return 1.0
    kept = [0.0] * lattice.length
    for start, probability in zip(lattice.starts, map(math.exp, lattice.weights), strict=True):
        kept[start] += probability
    return min(1.0, math.prod(kept))
