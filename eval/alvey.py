"""Time the Alvey sentences beside NLTK's feature chart parser: `python -m eval.alvey DATA`."""

from __future__ import annotations

import inspect
import time
import warnings
from pathlib import Path

import click
import nltk

import glr
from eval.common import data_folder, fastest
from glr.driver.driver import PACKINGS
from glr.files import read_lines
from glr.parser import open_model

ENCODING = "latin-1"

Case = tuple[list[str], int]


def published_counts(path: Path) -> list[Case]:
    """Each test sentence with its number of parses."""
    lines = (line for _, line in read_lines(path, ENCODING))
    cases = (line.split(":", 1) for line in lines if line[:1].isdigit())
    return [(text.split(), int(count)) for count, text in cases]


def _glr_counts(parser: glr.Parser, cases: list[Case]) -> tuple[list[int], float]:
    return fastest(lambda: [parser.count(words)[0] for words, _ in cases], runs=1)


def _nltk_counts(grammar: str, cases: list[Case]) -> tuple[list[int], float]:
    """The time is for filling the charts alone."""
    # Recent versions give up on a sentence after a few seconds, which would spoil the timing.
    has_limit = "max_time" in inspect.signature(nltk.ChartParser).parameters
    rules = nltk.grammar.FeatureGrammar.fromstring(grammar)
    parser = nltk.FeatureChartParser(rules, **({"max_time": None} if has_limit else {}))
    counts, seconds = [], 0.0
    for words, _ in cases:
        started = time.process_time()
        chart = parser.chart_parse(words)
        seconds += time.process_time() - started
        counts.append(len(list(chart.parses(rules.start()))))
    return counts, seconds


def _nltk_recount(grammar: Path, parser: glr.Parser, case: Case) -> int:
    """With only the rules in glr's forest, since the whole grammar takes NLTK many minutes."""
    features, lines = parser.model.grammar.features, dict(read_lines(grammar, ENCODING))
    rules = set(parser.parse(case[0]).edges["rule"].tolist()) - {-1}
    used = sorted({features.lines[rule] for rule in rules}) if features else []
    return _nltk_counts("\n".join(lines[line] for line in used), [case])[0][0]


@click.command()
@data_folder
@click.option("--sample", default=4, show_default=True, help="Short sentences to give NLTK.")
@click.option("--disputed", is_flag=True, help="Have NLTK recount where counts differ.")
def main(data: Path, sample: int, disputed: bool) -> None:
    """Parse DATA/grammars/alvey_sentences.txt with DATA/grammars/alvey.fcfg."""
    grammar = data / "grammars" / "alvey.fcfg"
    try:
        cases = published_counts(data / "grammars" / "alvey_sentences.txt")
        with warnings.catch_warnings(action="ignore", category=glr.GlrWarning):
            model, seconds = fastest(lambda: open_model(grammar, ENCODING), runs=1)
    except glr.GlrError as error:
        raise click.ClickException(str(error)) from None
    click.echo(f"Processor seconds. Compiling to {model.table.states} states: {seconds:.2f}")
    for packing in PACKINGS:
        counts, seconds = _glr_counts(glr.Parser(model, packing=packing), cases)
        odd = [(case, n) for case, n in zip(cases, counts, strict=True) if n != case[1]]
        click.echo(
            f"{packing}: {seconds:.2f}, {len(cases) - len(odd)} of {len(cases)} as published"
        )
    for case, count in odd:
        second = f", NLTK {_nltk_recount(grammar, glr.Parser(model), case)}" if disputed else ""
        click.echo(f"  published {case[1]}, glr {count}{second}: {' '.join(case[0])}")

    # The file's short sentences come first. A new parser remembers no unifications.
    short = cases[: len(cases) // 2]
    chosen = short[:: max(1, len(short) // max(1, sample))][:sample]
    counts, ours = _glr_counts(glr.Parser(model), chosen)
    their_counts, theirs = _nltk_counts(grammar.read_text(ENCODING), chosen)
    if counts != their_counts:
        raise click.ClickException(f"glr counts {counts}, but NLTK {their_counts}")
    click.echo(
        f"{len(chosen)} short sentences, with equal counts: glr {ours:.3f},"
        f" NLTK {nltk.__version__} {theirs:.1f}, {theirs / ours:.0f} times as long"
    )


if __name__ == "__main__":
    main()
