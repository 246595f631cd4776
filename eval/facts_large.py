"""The accuracy part of `facts`, for `english-large`."""

from __future__ import annotations

from collections.abc import Iterator

import glr
from eval.common.bench import Bench
from eval.facts import accuracy


def run(bench: Bench) -> Iterator[str]:
    """It needs the `neural` extra."""
    yield from accuracy(bench, glr.load("english-large"))
