"""`glr parse`."""

from __future__ import annotations

from functools import partial
from typing import Any

import click

from glr.analysis.registry import ANALYSES, ANALYSIS_GROUP
from glr.cli import options
from glr.cli.destination import deliver
from glr.cli.outputs import OUTPUTS, Printer
from glr.cli.streaming import Command
from glr.core.categories import LABELS
from glr.parser import DECODER_NAMES
from glr.tagging.forest_tags import READINGS


@click.command()
@click.option(
    "--output",
    type=options.choice_with_plug_ins([*OUTPUTS, *ANALYSES, "count"], ANALYSIS_GROUP),
    default="tree",
    show_default=True,
    help="json has probabilities; forest (JSON) and dot hold every reading.",
)
@click.option(
    "--decode",
    type=click.Choice(DECODER_NAMES),
    default="best",
    show_default=True,
    help="The most probable trees, or another choice: see docs/parsing.md.",
)
@options.scheme
@click.option(
    "--read-tags",
    type=click.Choice(list(READINGS)),
    help="For --output tags: read them back from the forest.",
)
@click.option(
    "--labels",
    type=click.Choice(LABELS),
    default=LABELS[0],
    show_default=True,
    help="What a unification grammar's trees show.",
)
@click.option(
    "--function-tags", is_flag=True, help="Add function tags, as in NP-SBJ, to the trees."
)
@click.option("--traces", is_flag=True, help="Add those, and empty elements too.")
@options.destination
@options.parsing
def parse(
    output: str,
    read_tags: str | None,
    labels: str,
    function_tags: bool,
    traces: bool,
    **settings: Any,
) -> None:
    """Parse sentences from files, or from standard input."""
    if (function_tags or traces) and output not in ("tree", "json", "draw"):
        raise click.UsageError("--function-tags and --traces are for --output tree, json and draw")
    shown: dict[str, Any] = {
        "labels": labels,
        "function_tags": function_tags or traces,
        "traces": traces,
    }
    printer = partial(Printer, output=output, read_tags=read_tags, **shown)
    deliver(Command(printer, output), **settings)
