"""The same as `languages`, on a multilingual encoder."""

from __future__ import annotations

from collections.abc import Iterator

from eval.common.bench import Bench
from eval.languages import tested


def run(bench: Bench) -> Iterator[str]:
    """The encoder knows no Wolof."""
    encoder = "--encoder", "FacebookAI/xlm-roberta-base"
    yield from tested(bench, ("korean", "afrikaans", "vietnamese"), *encoder)
