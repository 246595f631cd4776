"""The ATIS sentences, beside NLTK's left-corner chart parser."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import nltk

import glr
from eval.common.bench import Bench
from eval.common.comparison_set import (
    ENCODING,
    Case,
    compiled,
    counts_of,
    patient,
    published_counts,
)
from eval.common.markdown import table
from eval.common.timing import RUNS, median_timed


def _fill_charts(parser: nltk.ChartParser, cases: list[Case]) -> None:
    for words, _ in cases:
        with suppress(ValueError):  # A word that the grammar lacks.
            parser.chart_parse(words)


def run(bench: Bench) -> Iterator[str]:
    """glr builds each forest and counts its trees. NLTK only fills its chart."""
    grammar = bench.data / "grammars" / "atis.cfg"
    cases = published_counts(grammar.with_name("atis_sentences.txt"))[: 2 if bench.quick else None]
    runs = bench.scaled(RUNS)
    parser, our_load = median_timed(lambda: glr.Parser(compiled(grammar)), runs)
    counts, ours = median_timed(lambda: counts_of(parser, cases), runs)
    for (words, expected), count in zip(cases, counts, strict=True):
        if count != expected:
            raise glr.GlrError(f"{count} parses, not {expected}: {' '.join(words)}")
    text = grammar.read_text(ENCODING)
    peer, their_load = median_timed(
        lambda: patient(nltk.LeftCornerChartParser, nltk.CFG.fromstring(text)), runs
    )
    _, theirs = median_timed(lambda: _fill_charts(peer, cases), runs)
    yield f"{len(cases)} sentences, with every count as published. Median processor seconds:"
    rows = [("`glr`", our_load, ours), (f"NLTK {nltk.__version__}", their_load, theirs)]
    yield table({"Parser": "", "Loading the grammar": ".2f", "Parsing": ".3f"}, rows)
    yield (
        f"Parsing is {theirs / ours:.0f} times as fast,"
        f" or {(their_load + theirs) / (our_load + ours):.1f} times with loading."
    )
