"""Spending memory to save time: a cache for loops over words, and a pause in collection."""

from __future__ import annotations

import gc
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


class Memo(dict[K, V]):
    """A function's results by argument. It starts afresh when full. Threads may share one.

    `lru_cache` keeps an order of use, and so takes several trips to memory where this takes one.

    >>> lengths = Memo(len, most=2)
    >>> lengths.all(["owls", "owls", "hunt", "bats!"]), lengths
    ([4, 4, 4, 5], {'bats!': 5})
    """

    def __init__(self, function: Callable[[K], V], most: int = 50_000) -> None:
        self._function, self._most = function, most

    def __missing__(self, key: K) -> V:
        if len(self) >= self._most:
            self.clear()
        self[key] = value = self._function(key)
        return value

    def all(self, keys: Iterable[K]) -> list[V]:
        """The result for each."""
        return list(map(self.__getitem__, keys))


@contextmanager
def without_cycle_collection() -> Iterator[None]:
    """Trees have no cycles, and scanning a million nodes for them doubles the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
