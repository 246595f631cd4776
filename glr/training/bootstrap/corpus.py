"""Passes over a corpus, a lot at a time, and an account of the sentences left out."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from glr._util.files import Source, name_of
from glr._util.progress import track
from glr._util.spool import Spool
from glr._util.workers import Mapper
from glr.core.forest import NONE, VITERBI, Forest, Parse
from glr.core.grammar import SHIFT
from glr.core.lattice import Lattice
from glr.core.single_tree import restricted_to
from glr.errors import GlrError, InputError, located
from glr.grammar.model import Model
from glr.io.shards import Shard, shards_of
from glr.parser import Parser
from glr.training.bootstrap.batches import USABLE, Batch, Outcome, Outcomes
from glr.training.bootstrap.examples import Example, ExampleReader

R = TypeVar("R")

LOT_SIZE = 2**16
"""In characters. It fixes the order in which counts are added, and so their last bits."""


class Corpus:
    """Sentences that are parsed afresh at each pass, so that no forest need be kept."""

    def __init__(self, examples: Sequence[Example] = (), mapper: Mapper = map) -> None:
        self._mapper = mapper
        self._lots = Spool[Batch]()
        self._ledgers: list[Outcomes] = []
        if examples:
            self._add(Batch.of(examples))

    @classmethod
    def read(cls, sources: Sequence[Source], reader: ExampleReader, mapper: Mapper) -> Corpus:
        """The sentences of files and folders. `mapper` reads them, and later makes each pass."""
        corpus, shards = cls(mapper=mapper), shards_of(sources, reader.reader, LOT_SIZE)
        for lot in track(mapper(partial(_lot_of, reader), shards), "Reading sentences"):
            if lot:
                corpus._add(lot)
        if not corpus._ledgers:
            raise InputError(", ".join(map(name_of, sources)), None, "there are no sentences")
        return corpus

    def map(self, work: Callable[[Batch], R]) -> Iterator[R]:
        """One pass: the result of `work`, which parses a lot's `forests`, for each lot."""
        results = self._mapper(partial(_with_ledger, work), self._each_lot())
        for index, result in zip(track(range(len(self._lots)), "Parsing"), results, strict=True):
            self._ledgers[index] = result[1]
            yield result[0]
        self._check_usable()

    def forests(self, parser: Parser) -> Iterator[Forest]:
        """One pass in this process: the `forests` of all the lots."""
        for _, lot in zip(track(range(len(self._lots)), "Parsing"), self._each_lot(), strict=True):
            yield from (forest for forest, _ in lot.forests(parser))
        self._check_usable()

    def count(self, outcome: Outcome) -> int:
        """How many sentences had this outcome when they were last parsed."""
        return sum(ledger.count(outcome) for ledger in self._ledgers)

    def account(self, used: Sequence[Outcome] = USABLE) -> str:
        """How many sentences were used, and why the others were not."""
        kinds = ", ".join(f"{self.count(outcome):,} {outcome.value}" for outcome in used)
        size = sum(len(ledger.codes) for ledger in self._ledgers)
        heading = f"Used {sum(map(self.count, used)):,} of {size:,} sentences: {kinds}."
        return "\n".join([heading, *self._reasons(used)])

    def _add(self, lot: Batch) -> None:
        self._lots.append(lot)
        self._ledgers.append(lot.ledger)

    def _each_lot(self) -> Iterator[Batch]:
        return (replace(lot, ledger=self._ledgers[i]) for i, lot in enumerate(self._lots))

    def _check_usable(self) -> None:
        if not any(map(self.count, USABLE)):
            raise GlrError("\n".join(["no sentence can be trained on", *self._reasons()]))

    def _reasons(self, used: Sequence[Outcome] = USABLE) -> Iterator[str]:
        for outcome in Outcome:
            if outcome not in used and (count := self.count(outcome)):
                index, ledger = next(x for x in enumerate(self._ledgers) if x[1].count(outcome))
                first = self._lots[index].examples()[ledger.first(outcome)]
                cause = f"left out, the first of {count:,} {outcome.value}"
                if outcome is Outcome.UNKNOWN:
                    cause += f" (here {ledger.unknown!r}; see --retag)"
                yield located(first.source, first.line, cause)


def _lot_of(reader: ExampleReader, shard: Shard) -> Batch | None:
    examples = reader.read(shard)
    return Batch.of(examples) if examples else None


def _with_ledger(work: Callable[[Batch], R], lot: Batch) -> tuple[R, Outcomes]:
    return work(lot), lot.ledger


def best_forests(parser: Parser, corpus: Corpus) -> list[Forest]:
    """A one-tree forest of each usable sentence's best consistent derivation."""
    return [_replayed(parser.model, VITERBI.best(forest)) for forest in corpus.forests(parser)]


def _replayed(model: Model, parse: Parse) -> Forest:
    if parse.forest.categories:
        return restricted_to(parse.forest, list(parse.derivation))
    edges = parse.forest.edges[parse.derivation]
    symbols, rules = parse.forest.nodes["symbol"][edges["head"]], edges["rule"]
    terminals = symbols[(symbols != NONE) & (rules == SHIFT)]
    arrays = model.table.native.replay(terminals.tolist(), rules[symbols != NONE].tolist())
    words, tags = zip(*parse.tagged(), strict=True)
    return Forest(model.grammar, Lattice.from_tokens(words, tags), *arrays)
