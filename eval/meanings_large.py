"""Semantic DOP on a pretrained encoder."""

from __future__ import annotations

from collections.abc import Iterator

from eval.common.bench import Bench
from eval.meanings import geoquery, top

ENCODER = "FacebookAI/roberta-base"


def run(bench: Bench) -> Iterator[str]:
    """It needs the `neural` extra."""
    yield from top(bench, ["crf"], "--encoder", ENCODER)
    yield from geoquery(bench, encoder=ENCODER)
