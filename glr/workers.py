"""Running a function over a stream on several threads, in order and in bounded memory."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from glr.errors import GlrError

T = TypeVar("T")
R = TypeVar("R")

_AHEAD_PER_JOB = 16


def map_in_order(work: Callable[[T], R], items: Iterable[T], jobs: int) -> Iterator[R]:
    """Like `map`. If reading the items fails, the results so far come before the error."""
    if jobs == 1:
        yield from map(work, items)
        return
    from concurrent.futures import Future, ThreadPoolExecutor

    pending: deque[Future[R]] = deque()
    pool = ThreadPoolExecutor(jobs)
    failure = None
    try:
        try:
            for item in items:
                pending.append(pool.submit(work, item))
                if len(pending) > _AHEAD_PER_JOB * jobs:
                    yield pending.popleft().result()
        except GlrError as error:
            failure = error
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
    if failure:
        raise failure
