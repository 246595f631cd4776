"""A `map` that runs here or on a cluster, so that the work is written once."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from glr._util.workers import Mapper
from glr.errors import GlrError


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
