"""Passes over a corpus, a batch at a time, and a report of the sentences left out."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from glr._util.files import Source, name_of
from glr._util.progress import track
from glr._util.workers import Mapper
from glr.core.forest import Forest
from glr.errors import GlrError, InputError, located
from glr.io.shards import Shard, Spool, shards_of
from glr.scorers.assembly import ModelSearch
from glr.training.bootstrap.batches import USABLE, Batch, Outcome, Outcomes
from glr.training.bootstrap.examples import Example, ExampleReader

R = TypeVar("R")

BATCH_CHARACTERS = 2**16
"""Changing it changes the order in which counts are added, and so their rounding."""


class Corpus:
    """Sentences that are parsed afresh at each pass, so that no forest need be kept."""

    def __init__(self, examples: Sequence[Example] = (), mapper: Mapper = map) -> None:
        self._mapper = mapper
        self._batches = Spool[Batch]()
        self._outcomes: list[Outcomes] = []
        if examples:
            self._add(Batch.of(examples))

    @classmethod
    def read(cls, sources: Sequence[Source], reader: ExampleReader, mapper: Mapper) -> Corpus:
        """The sentences of files and folders. `mapper` reads them, and later makes each pass."""
        corpus, shards = cls(mapper=mapper), shards_of(sources, reader.reader, BATCH_CHARACTERS)
        for batch in track(mapper(partial(_batch_of, reader), shards), "Reading sentences"):
            if batch:
                corpus._add(batch)
        if not corpus._outcomes:
            raise InputError(", ".join(map(name_of, sources)), None, "there are no sentences")
        return corpus

    def map(self, work: Callable[[Batch], R]) -> Iterator[R]:
        """One pass: the result of `work`, which parses a batch's `forests`, for each batch."""
        results = self._mapper(partial(_with_outcomes, work), self._each_batch())
        for index, result in zip(track(range(len(self._batches)), "Parsing"), results, strict=True):
            self._outcomes[index] = result[1]
            yield result[0]
        self._check_usable()

    def forests(self, search: ModelSearch) -> Iterator[Forest]:
        """One pass in this process: the `forests` of all the batches."""
        for _, batch in zip(
            track(range(len(self._batches)), "Parsing"), self._each_batch(), strict=True
        ):
            yield from (forest for forest, _ in batch.forests(search))
        self._check_usable()

    def count(self, outcome: Outcome) -> int:
        """How many sentences had this outcome when they were last parsed."""
        return sum(outcomes.count(outcome) for outcomes in self._outcomes)

    def account(self, used: Sequence[Outcome] = USABLE) -> str:
        """How many sentences were used, and why the others were not."""
        kinds = ", ".join(f"{self.count(outcome):,} {outcome.value}" for outcome in used)
        size = sum(len(outcomes.codes) for outcomes in self._outcomes)
        heading = f"Used {sum(map(self.count, used)):,} of {size:,} sentences: {kinds}."
        return "\n".join([heading, *self._reasons(used)])

    def _add(self, batch: Batch) -> None:
        self._batches.append(batch)
        self._outcomes.append(batch.outcomes)

    def _each_batch(self) -> Iterator[Batch]:
        return (replace(batch, outcomes=self._outcomes[i]) for i, batch in enumerate(self._batches))

    def _check_usable(self) -> None:
        if not any(map(self.count, USABLE)):
            raise GlrError("\n".join(["no sentence can be trained on", *self._reasons()]))

    def _reasons(self, used: Sequence[Outcome] = USABLE) -> Iterator[str]:
        for outcome in Outcome:
            if outcome not in used and (count := self.count(outcome)):
                index, outcomes = next(x for x in enumerate(self._outcomes) if x[1].count(outcome))
                first = self._batches[index].examples()[outcomes.first(outcome)]
                cause = f"left out, the first of {count:,} {outcome.value}"
                if outcome is Outcome.UNKNOWN:
                    cause += f" (here {outcomes.unknown!r}; see --retag)"
                yield located(first.source, first.line, cause)


def _batch_of(reader: ExampleReader, shard: Shard) -> Batch | None:
    examples = reader.read(shard)
    return Batch.of(examples) if examples else None


def _with_outcomes(work: Callable[[Batch], R], batch: Batch) -> tuple[R, Outcomes]:
    return work(batch), batch.outcomes
