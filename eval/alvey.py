"""The Alvey sentences, beside NLTK's feature chart parser."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path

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
from glr._util.files import read_lines
from glr.search.driver import PACKINGS

SENTENCES_FOR_NLTK = 4


def _nltk_counts(grammar: str, cases: list[Case], runs: int = 1) -> tuple[list[int], float]:
    """The time is for filling the charts alone."""
    rules = nltk.grammar.FeatureGrammar.fromstring(grammar)
    parser = patient(nltk.FeatureChartParser, rules)
    counts, total = [], 0.0
    for words, _ in cases:
        chart, seconds = median_timed(partial(parser.chart_parse, words), runs)
        total += seconds
        counts.append(len(list(chart.parses(rules.start()))))
    return counts, total


def _nltk_recount(grammar: Path, parser: glr.Parser, case: Case) -> int:
    """With only the rules in glr's forest, since the whole grammar takes NLTK many minutes."""
    features, lines = parser.model.grammar.features, dict(read_lines(grammar, ENCODING))
    rules = set(parser.parse(case[0]).edges["rule"].tolist()) - {-1}
    used = sorted({features.lines[rule] for rule in rules}) if features else []
    return _nltk_counts("\n".join(lines[line] for line in used), [case])[0][0]


def run(bench: Bench) -> Iterator[str]:
    """Median processor seconds, and NLTK's recount wherever a count is not as published."""
    grammar = bench.data / "grammars" / "alvey.fcfg"
    cases = bench.some(published_counts(grammar.with_name("alvey_sentences.txt")))
    runs = bench.scaled(RUNS)
    model, seconds = median_timed(lambda: compiled(grammar), runs)

    def count(given: list[Case], packing: str = PACKINGS[0]) -> list[int]:
        # A new parser for each run, because a parser remembers its unifications.
        return counts_of(glr.Parser(model, packing=packing), given)

    yield (
        f"It compiles to {len(model.grammar.rules) - 1:,} rules and {model.table.states:,} states"
        f" in {seconds:.2f} s."
    )
    rows = []
    for packing in PACKINGS:
        counts, seconds = median_timed(partial(count, cases, packing), runs)
        odd = [(case, n) for case, n in zip(cases, counts, strict=True) if n != case[1]]
        rows.append((packing, len(cases), len(cases) - len(odd), seconds))
    yield table({"Packing": "", "Sentences": "d", "As published": "d", "Seconds": ".2f"}, rows)
    recount = partial(_nltk_recount, grammar, glr.Parser(model))
    yield table(
        {"Sentence": "", "Published": "d", "`glr`": "d", "NLTK, given the forest's rules": "d"},
        ((" ".join(case[0]), case[1], n, recount(case)) for case, n in odd),
    )

    # The file's short sentences come first.
    short, sample = cases[: len(cases) // 2], bench.scaled(SENTENCES_FOR_NLTK)
    chosen = short[:: max(1, len(short) // sample)][:sample]
    counts, ours = median_timed(partial(count, chosen), runs)
    their_counts, theirs = _nltk_counts(grammar.read_text(ENCODING), chosen, runs)
    if counts != their_counts:
        raise glr.GlrError(f"glr counts {counts}, but NLTK {their_counts}")
    yield (
        f"{len(chosen)} short sentences, with equal counts: `glr` {ours:.3f} s,"
        f" NLTK {nltk.__version__} {theirs:.1f} s, {theirs / ours:.0f} times as long."
    )
