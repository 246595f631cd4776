"""Running a function over a stream in batches, on several threads, in order and bounded memory."""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from numbers import Integral
from typing import Protocol, TypeVar

from glr.errors import GlrError

T = TypeVar("T")
R = TypeVar("R")

BATCH_SIZE = 256
# Each stage evicts the others' tables from the processor's cache, so large batches are faster.
BATCH_WORDS = 4000

_BATCHES_AHEAD_PER_JOB = 2


class Mapper(Protocol):
    """A parallel `map` that gives results, warnings and errors in the order of the items.

    The work, the items and the results must pickle, and `str` of an item is its file and line.
    """

    def __call__(self, work: Callable[[T], R], items: Iterable[T], /) -> Iterator[R]: ...


def map_in_batches(
    work: Callable[[list[T]], Iterable[R]],
    items: Iterable[T],
    jobs: int,
    may_wait: Callable[[], bool] = lambda: False,
    size: Callable[[T], int] = lambda item: 1,
) -> Iterator[R]:
    """The results of `work` on each batch. If reading fails, those so far come before the error.

    Whenever the next item `may_wait` for a person or a program, all results come first.
    `size` is an item's number of words.
    """
    if not isinstance(jobs, Integral) or jobs < 1:
        raise GlrError("the number of jobs must be at least 1")
    if jobs == 1:
        for batch, _ in _batches(items, may_wait, size):
            yield from work(batch)
        return
    from concurrent.futures import Future, ThreadPoolExecutor

    pending: deque[Future[list[R]]] = deque()
    pool = ThreadPoolExecutor(jobs)
    try:
        for batch, is_urgent in _batches(items, may_wait, size):
            try:
                pending.append(pool.submit(lambda batch: list(work(batch)), batch))
            except RuntimeError:
                raise GlrError(f"there is no room for {jobs} threads: use fewer jobs") from None
            while len(pending) > (0 if is_urgent else _BATCHES_AHEAD_PER_JOB * jobs):
                yield from pending.popleft().result()
    finally:
        # After Ctrl-C, waiting for a long sentence would hold up the cleaning of files.
        pool.shutdown(
            wait=sys.exc_info()[0] not in (KeyboardInterrupt, GeneratorExit), cancel_futures=True
        )


def _batches(
    items: Iterable[T], may_wait: Callable[[], bool], size: Callable[[T], int]
) -> Iterator[tuple[list[T], bool]]:
    """Each batch, and whether its results are due before anything more is read."""
    batch: list[T] = []
    words = 0
    try:
        for item in items:
            batch.append(item)
            words += size(item)
            if (is_urgent := may_wait()) or len(batch) == BATCH_SIZE or words >= BATCH_WORDS:
                yield batch, is_urgent
                batch, words = [], 0
    except GlrError:
        yield batch, True
        raise
    yield batch, True
