"""`glr eval`."""

from __future__ import annotations

import json
import math
from typing import Any

import click

from glr.cli import options
from glr.cli.build import usage_errors
from glr.cli.destination import check_destination
from glr.evaluation.evaluate import scores_and_plot
from glr.evaluation.relations import THRESHOLD
from glr.grammar.semantics.registry import NOTATIONS


@click.command("eval")
@click.argument("gold")
@click.argument("test")
@options.as_json
@click.option("-p", "--params", metavar="FILE", help="An EVALB parameter file; implies --evalb.")
@click.option("--evalb", is_flag=True, help="Print EVALB's report, with a row for each sentence.")
@click.option("--tags", is_flag=True, help="Score tags: of trees, tagged text or CoNLL-U.")
@click.option("--function-tags", is_flag=True, help="Score function tags and traces.")
@click.option(
    "--format",
    type=click.Choice(list(NOTATIONS)),
    help="Score meanings in this notation.  [default: as GOLD's first line shows]",
)
@click.option("--wer", is_flag=True, help="Word error rate: of transcripts, or the words of trees.")
@click.option(
    "--ids/--no-ids", default=None, help="For --wer: whether lines have ids.  [default: guess]"
)
@click.option("--relations", is_flag=True, help="Score relations, where the files leave it open.")
@click.option(
    "--threshold",
    type=click.FloatRange(0, 1),
    help=f"The least weight at which a relation counts as found.  [default: {THRESHOLD}]",
)
@click.option("--plot", metavar="FILE", help="Draw relations' precision, recall and calibration.")
@options.profile
@options.encoding
@usage_errors()
def evaluate(gold: str, test: str, as_json: bool, **given: Any) -> None:
    """Score the trees, relations, meanings or words in TEST against GOLD, a file or folder."""
    if math.isnan(given["threshold"] or 0):
        raise click.BadParameter("it must be a number from 0 to 1", param_hint="--threshold")
    check_destination(given["plot"])
    scores, draw = scores_and_plot(gold, test, given)
    click.echo(json.dumps(scores, indent=2) if as_json else str(scores))
    if draw:
        draw()
