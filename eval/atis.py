"""Time the ATIS sentences beside NLTK's left-corner chart parser: `python -m eval.atis DATA`."""

from __future__ import annotations

import inspect
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import click
import nltk

import glr
from eval.common import data_folder
from glr.files import read_lines

ENCODING = "latin-1"


def published_counts(path: Path) -> list[tuple[list[str], int]]:
    """Each test sentence with its number of parses."""
    lines = (line for _, line in read_lines(path, ENCODING))
    cases = (line.split(" : ", 1) for line in lines if line[:1].isdigit())
    return [(text.split(), int(count)) for count, text in cases]


def _glr_counter(grammar: Path) -> Callable[[list[str]], int]:
    with warnings.catch_warnings(action="ignore", category=glr.GlrWarning):
        parser = glr.load(grammar)
    return lambda words: parser.count(words)[0]


def _nltk_charter(grammar: Path) -> Callable[[list[str]], object]:
    # Recent versions give up on a sentence after a few seconds, which would spoil the timing.
    has_limit = "max_time" in inspect.signature(nltk.ChartParser).parameters
    rules = nltk.CFG.fromstring(grammar.read_text(ENCODING))
    parser = nltk.LeftCornerChartParser(rules, **({"max_time": None} if has_limit else {}))

    def chart(words: list[str]) -> object:
        try:
            return parser.chart_parse(words)
        except ValueError:  # A word that the grammar lacks.
            return None

    return chart


def _timed(
    prepare: Callable[[Path], Callable[[list[str]], object]],
    grammar: Path,
    sentences: list[list[str]],
) -> tuple[float, float, list[int]]:
    """Processor seconds to load and to parse, and the results that are counts."""
    started = time.process_time()
    parse = prepare(grammar)
    loaded = time.process_time()
    counts = [result for result in map(parse, sentences) if isinstance(result, int)]
    return loaded - started, time.process_time() - loaded, counts


@click.command()
@data_folder
def main(data: Path) -> None:
    """Parse DATA/grammars/atis_sentences.txt with DATA/grammars/atis.cfg.

    glr builds each forest and counts its trees. NLTK only fills its chart.
    """
    grammar = data / "grammars" / "atis.cfg"
    try:
        cases = published_counts(data / "grammars" / "atis_sentences.txt")
        sentences = [words for words, _ in cases]
        our_load, ours, counts = _timed(_glr_counter, grammar, sentences)
    except glr.GlrError as error:
        raise click.ClickException(str(error)) from None
    for (words, expected), count in zip(cases, counts, strict=True):
        if count != expected:
            raise click.ClickException(f"{count} parses, not {expected}: {' '.join(words)}")
    their_load, theirs, _ = _timed(_nltk_charter, grammar, sentences)
    click.echo(
        f"{len(cases)} sentences, every count as published. Processor seconds:\n"
        f"  glr          load {our_load:5.2f}  parse {ours:6.3f}\n"
        f"  NLTK {nltk.__version__:<7} load {their_load:5.2f}  parse {theirs:6.3f}"
        f"  {theirs / ours:.0f} times as long"
    )


if __name__ == "__main__":
    main()
