"""RASP's relations on DepBank, from `english-large`."""

from __future__ import annotations

from collections.abc import Iterator

from eval.common.bench import Bench
from eval.depbank import scored


def run(bench: Bench) -> Iterator[str]:
    """It needs the `neural` extra."""
    yield from scored(bench, "english-large", ["Weights of 0.5 or more"])
