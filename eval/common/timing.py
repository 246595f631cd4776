"""Timing on a machine whose speed drifts."""

from __future__ import annotations

import gc
import time
from collections.abc import Callable, Mapping
from functools import partial
from statistics import median
from typing import TypeVar

K = TypeVar("K")
T = TypeVar("T")

RUNS = 3
"""The fewest that give a median."""


def timed(work: Callable[[], T]) -> tuple[T, float]:
    """The result, and its processor time."""
    # A parser at work has no treebank in memory for the collector to scan.
    gc.freeze()
    started = time.process_time()
    result = work()
    return result, time.process_time() - started


def seconds_of(work: Callable[[], object]) -> float:
    """Processor time."""
    return timed(work)[1]


def in_turns(works: Mapping[K, Callable[[], T]], runs: int) -> dict[K, list[T]]:
    """Each work's results. They take turns, so that a slow spell falls on all alike."""
    rounds = [{key: work() for key, work in works.items()} for _ in range(runs)]
    return {key: [each[key] for each in rounds] for key in works}


def median_seconds(works: Mapping[K, Callable[[], object]], runs: int) -> dict[K, float]:
    """Each work's median processor time over its turns."""
    timers = {key: partial(seconds_of, work) for key, work in works.items()}
    return {key: median(times) for key, times in in_turns(timers, runs).items()}


def median_timed(work: Callable[[], T], runs: int) -> tuple[T, float]:
    """The result, and the median processor time of several runs."""
    result, first = timed(work)
    return result, median([first, *(seconds_of(work) for _ in range(runs - 1))])
