"""TOP as a stand-in for the narrow domains of OVIS and ATIS."""

from __future__ import annotations

import random
import warnings
from collections.abc import Sequence

import glr
from eval.common.bench import Bench


def split(bench: Bench, train: int, test: int) -> tuple[list[glr.Tree], list[glr.Tree]]:
    """Fixed samples of the training and dev sets."""
    parts = (glr.read_trees(bench.data / f"top/{x}.top.gz") for x in ("train", "dev"))
    sizes = bench.scaled(train, 300), bench.scaled(test, 20)
    first, second = (random.Random(0).sample(x, n) for x, n in zip(parts, sizes, strict=True))
    return first, second


def counted(trees: Sequence[glr.Tree]) -> glr.Parser:
    """A model with no network."""
    with warnings.catch_warnings(action="ignore", category=glr.GlrWarning):
        return glr.build(list(trees), counts_only=True)


def exact_match(gold: Sequence[glr.Tree], found: Sequence[glr.Parse]) -> float:
    """In percent of all sentences, parsed or not."""
    return 100 * sum(str(a) == str(b) for a, b in zip(gold, found, strict=True)) / len(gold)
