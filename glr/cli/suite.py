"""`glr test`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

from glr.cli import options
from glr.cli.streaming import trouble
from glr.core.lattice import Lattice
from glr.errors import GlrError, InputError, located
from glr.evaluation.suites import Case, read_suite
from glr.io.models import open_model
from glr.io.sentences import split_tagged
from glr.parser import Parser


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
            if fault := _fault(parser, _lattice(case, is_tagged), case.expected):
                failures += 1
                click.echo(f"{located(case.source, case.line, fault)}\n    {case.text}")
    total = sum(map(len, suites))
    click.echo(f"{total - failures:,} of {total:,} passed.")
    if failures:
        raise click.exceptions.Exit(1)


def _looks_tagged(cases: Sequence[Case]) -> bool:
    """By most tokens, so that one with its tag forgotten fails only its own line."""
    tokens = [token for case in cases for token in case.text.split()]
    return 2 * sum(any(mark in token[1:-1] for mark in "/_") for token in tokens) > len(tokens)


def _lattice(case: Case, is_tagged: bool) -> Lattice:
    try:
        return split_tagged(case.text) if is_tagged else Lattice.from_tokens(case.text.split())
    except GlrError as error:
        raise InputError(case.source, case.line, str(error)) from None


def _fault(parser: Parser, lattice: Lattice, expected: int) -> str | None:
    count, status = parser.count(lattice)
    # A search that was cut short proves nothing, even of a sentence that should have no parse.
    if count == expected and not status.limit:
        return None
    found = f"expected {expected}, found {count}"
    if not count:
        return f"{found}: {trouble(parser.parse(lattice).status)}"
    return f"{found} within the beam (try --exact)" if status.pruned else found
