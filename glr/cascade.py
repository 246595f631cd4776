"""A cascade: a small model answers where it is sure, and a large one elsewhere."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from numbers import Real
from typing import TypeVar

from glr.core.decoders import bracket_posteriors
from glr.core.forest import Forest
from glr.core.sentence import Sentence
from glr.errors import GlrError, require
from glr.parser import Input, Parser

T = TypeVar("T")

TOLERANCE = 0.175
"""Chosen on MASC's dev set, where it leaves `english-large` half of the words."""


class Cascade:
    """`large` gets each sentence in which `small` expects over `tolerance` wrong brackets a word.

    Text is split and tokenised by `small`. Threads may share one.
    """

    def __init__(self, small: Parser, large: Parser, tolerance: float = TOLERANCE) -> None:
        for parser in small, large:
            require(parser, Parser, "two parsers, such as glr.load() returns")
        if not (isinstance(tolerance, Real) and tolerance >= 0):
            raise GlrError(f"pass the tolerance as a number from 0 up, not {tolerance!r}")
        self._parsers: tuple[Parser, Parser] = small, large
        self._tolerance: float = tolerance

    def parse_all(self, sentences: Iterable[Input], jobs: int = 1) -> Iterator[Forest]:
        """As `Parser.parse_all`."""
        return self.map(Parser.parse_all, sentences, jobs)

    def map(
        self,
        work: Callable[[Parser, list[Sentence]], Iterable[T]],
        sentences: Iterable[Input],
        jobs: int = 1,
    ) -> Iterator[T]:
        """Each sentence's result, in order. `work` gives one for each, from the parser it gets."""
        if not callable(work):
            raise GlrError("pass a function of a parser and sentences: glr.Parser.relations_all")
        small = self._parsers[0]

        def routed(batch: list[Sentence]) -> Iterator[T]:
            # The small model's first pass is not kept, since it is a sliver of the time.
            forests = small.parse_all(x for x in batch if x.tokens)
            hard = [bool(x.tokens) and _errors(next(forests)) > self._tolerance for x in batch]
            groups: tuple[list[Sentence], list[Sentence]] = [], []
            for sentence, is_hard in zip(batch, hard, strict=True):
                groups[is_hard].append(sentence)
            pairs = zip(self._parsers, groups, strict=True)
            results = [_one_each(work(parser, own) if own else ()) for parser, own in pairs]
            return (next(results[is_hard]) for is_hard in hard)

        return small._in_batches(routed, sentences, jobs)


def _one_each(results: Iterable[T]) -> Iterator[T]:
    """Asking for a result that is not there is an error."""
    if isinstance(results, Iterable):
        yield from results
    raise GlrError("pass a function that gives one result for each of its sentences")


def _errors(forest: Forest) -> float:
    """The brackets that any tree must expect to get wrong, for each word and each end."""
    if not forest.status.full:
        return float("inf")
    shares = bracket_posteriors(forest).values()
    return sum(min(x, 1 - x) for x in shares if x < 1) / (forest.lattice.length + 2)
