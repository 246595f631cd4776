"""`glr test`: regression suites, in which each sentence has its expected number of parses."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import click

from glr._util.files import Source, name_of, read_lines
from glr.cli import options
from glr.cli.streaming import trouble
from glr.errors import InputError, faults_at, located
from glr.io.models import open_model
from glr.io.sentences import split_tagged
from glr.parser import Input, Parser

_CASE = re.compile(r"([0-9]{1,4000})\s*:\s*(\S.*)")


class Case(NamedTuple):
    """One line of a suite."""

    source: str
    line: int
    expected: int
    text: str


def read_suite(source: Source, encoding: str | None = None) -> list[Case]:
    """Read `N: sentence` lines, skipping blank lines and `#` comments."""
    name, cases = name_of(source), []
    for number, line in read_lines(source, encoding):
        if match := _CASE.fullmatch(text := line.strip()):
            cases.append(Case(name, number, int(match[1]), match[2]))
        elif text and not text.startswith("#"):
            cause = "write the number of parses, a colon and the sentence: `2: owls hunt mice`"
            raise InputError(name, number, cause)
    if not cases:
        raise InputError(name, None, "there is no line such as `2: owls hunt mice`")
    return cases


@click.command("test")
@click.argument("model_file", metavar="GRAMMAR_OR_MODEL")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "--input",
    "input_format",
    type=click.Choice(["tokens", "tagged"]),
    help="Words, or word/TAG.  [default: tagged for a file in which most tokens look so]",
)
@options.searching
@options.encoding
def run_suites(
    model_file: str,
    files: tuple[str, ...],
    input_format: str | None,
    encoding: str | None,
    **search: Any,
) -> None:
    """Check that each sentence has as many parses as its line says, as in `2: owls hunt mice`."""
    suites = [read_suite(file, encoding) for file in files]
    parser = Parser(open_model(model_file), **options.search_settings(**search))
    failures = 0
    for cases in suites:
        is_tagged = input_format == "tagged" if input_format else _looks_tagged(cases)
        for case in cases:
            with faults_at(case.source, case.line):
                sentence = split_tagged(case.text) if is_tagged else case.text.split()
            if fault := _fault(parser, sentence, case.expected):
                failures += 1
                click.echo(f"{located(case.source, case.line, fault)}\n    {case.text}")
    total = sum(map(len, suites))
    click.echo(f"{total - failures:,} of {total:,} passed.")
    if failures:
        raise click.exceptions.Exit(1)


def _looks_tagged(cases: Sequence[Case]) -> bool:
    """Whether most tokens have a tag, so that one forgotten tag fails only its own line."""
    tokens = [token for case in cases for token in case.text.split()]
    return 2 * sum(any(mark in token[1:-1] for mark in "/_") for token in tokens) > len(tokens)


def _fault(parser: Parser, sentence: Input, expected: int) -> str | None:
    count, status = parser.count(sentence)
    # A search that was cut short proves nothing, even of a sentence that should have no parse.
    if count == expected and not status.limit:
        return None
    found = f"expected {expected}, found {count}"
    if not count:
        return f"{found}: {trouble(parser.parse(sentence).status)}"
    return f"{found} within the beam (try --exact)" if status.pruned else found
