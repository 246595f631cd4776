"""`glr build`, and what the commands that write or measure a model share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import click

from glr.cli import options
from glr.cli.destination import check_destination
from glr.cluster.mapping import mapper_for
from glr.grammar.backbone import Backbone
from glr.grammar.model import Model
from glr.grammar.table import MAX_STATES, METHODS
from glr.io.model_file import save_model
from glr.io.trees.notations import WITH_MEANINGS
from glr.training import building
from glr.training.options import OptionError


@contextmanager
def usage_errors() -> Iterator[None]:
    """Show a Python call's refusal of its options as a usage error."""
    try:
        yield
    except OptionError as error:
        raise click.UsageError(str(error)) from None


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="MODEL", required=True, help="The model file to write.")
@click.option(
    "--format",
    type=click.Choice(WITH_MEANINGS),
    help="The notation of a treebank with meanings.  [default: as its first line shows]",
)
@click.option(
    "--binarise/--flat",
    default=Backbone.binarise,
    show_default=True,
    help="Split long rules from the left, or keep them as the treebank has them.",
)
@click.option(
    "--markov",
    type=click.IntRange(0),
    help=f"Daughters that a binarised rule remembers.  [default: {Backbone.markov}]",
)
@click.option("--parents", is_flag=True, help="Add its mother's label to each phrase.")
@click.option("--min-count", type=click.IntRange(1), default=1, help="Drop rules seen less often.")
@click.option(
    "--table",
    type=click.Choice(METHODS),
    default=METHODS[0],
    show_default=True,
    help="The kind of LR table.",
)
@click.option(
    "--max-states",
    type=click.IntRange(1, building.MOST_STATES),
    default=MAX_STATES,
    show_default=True,
    help="Refuse a larger table.",
)
@click.option(
    "--passes",
    type=click.IntRange(1),
    help="Times that the network reads the trees.  [default: 6 to 12, by its kind]",
)
@options.pretrained
@click.option("--counts-only", is_flag=True, help="Much quicker: no neural scorer or tagger.")
@options.scheduler
@options.reading_trees
@usage_errors()
def build(sources: tuple[str, ...], output: str, scheduler: str | None, **given: Any) -> None:
    """Build a model from treebanks of trees or CoNLL-U, or from a grammar file."""
    # A wrong option is refused before any wait for a scheduler.
    building.check_options({**given, "mapper": None if scheduler is None else map})
    check_destination(output)
    with mapper_for(scheduler) as mapper:
        report = partial(click.echo, err=True)
        model = building.build(
            sources, **given, report=report, mapper=None if scheduler is None else mapper
        )
    save(model, output)


def save(model: Model, output: str) -> None:
    """Write the model, and say so."""
    save_model(model, output)
    sizes = f"{len(model.grammar.rules) - 1:,} rules, {model.table.states:,} states"
    click.echo(f"Wrote {output}: {sizes}.", err=True)
