"""The cascade, beside each of its two models."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.parsing import f1
from eval.common.timing import RUNS, median_seconds

_TIMED_SHARE = 3


def run(bench: Bench) -> Iterator[str]:
    """On MASC's dev set, from words. It needs the `neural` extra."""
    gold = bench.some([tree for tree in bench.trees("masc/dev") if tree.leaves()])
    sentences = [tree.leaves() for tree in gold]
    small, large = glr.load(), glr.load("english-large")
    parsers = {"`english`": small, "`english-large`": large, "Cascade": glr.Cascade(small, large)}

    def trees(name: str, given: list[list[str]]) -> list[glr.Tree]:
        return [forest.best().tree for forest in parsers[name].parse_all(given)]

    scores = {name: f1(gold, trees(name, sentences)) for name in parsers}
    sample = sentences[::_TIMED_SHARE]
    seconds = median_seconds({x: partial(trees, x, sample) for x in parsers}, bench.scaled(RUNS))
    rows = ((name, scores[name], sum(map(len, sample)) / seconds[name]) for name in parsers)
    yield table({"Parser": "", "F1": ".2f", "Words/s": ",.0f"}, rows)
