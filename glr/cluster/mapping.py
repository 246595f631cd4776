"""A `map` that runs here or on a cluster, so that the work is written once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Protocol, TypeVar

from glr.errors import GlrError

T = TypeVar("T")
R = TypeVar("R")


class Mapper(Protocol):
    """Gives results, warnings and errors in the order of the items.

    The work, the items and the results must pickle, and `str` of an item is its file and line.
    """

    def __call__(self, work: Callable[[T], R], items: Iterable[T], /) -> Iterator[R]: ...


@contextmanager
def mapper_for(scheduler: str | None) -> Iterator[Mapper]:
    """The workers of the Dask scheduler at this address, or without one this process."""
    if scheduler is None:
        yield map
        return
    if find_spec("distributed") is None:
        raise GlrError("--scheduler needs Dask: pip install distributed")
    from glr.cluster.client import connected

    with connected(scheduler) as cluster:
        yield cluster.map
