"""`glr build`."""

from __future__ import annotations

import os
from collections.abc import Sequence

import click

from glr.cli import options
from glr.cluster.mapping import mapper_for
from glr.errors import InputError
from glr.grammar.backbone import Backbone
from glr.grammar.model import Model
from glr.grammar.profile import Profile
from glr.grammar.table import MAX_STATES, METHODS
from glr.io.model_file import save_model
from glr.training.building import Treebank, build_model
from glr.training.counting import build_from_counts
from glr.training.network import NetworkConfig


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="MODEL", required=True, help="The model file to write.")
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
    type=click.IntRange(1, 2**31 - 1),
    default=MAX_STATES,
    show_default=True,
    help="Refuse a larger table.",
)
@click.option(
    "--passes",
    type=click.IntRange(1),
    default=NetworkConfig.passes,
    show_default=True,
    help="Times that the network reads the trees.",
)
@click.option(
    "--counts-only", is_flag=True, help="Much quicker: no lexical scorer or neural tagger."
)
@options.scheduler
@options.reading_trees
def build(
    sources: tuple[str, ...],
    output: str,
    binarise: bool,
    markov: int | None,
    parents: bool,
    min_count: int,
    table: str,
    max_states: int,
    passes: int,
    counts_only: bool,
    scheduler: str | None,
    profile: Profile | None,
    skip_bad: bool,
    encoding: str | None,
) -> None:
    """Build a model from treebank files or folders, or from a grammar file."""
    if markov is not None and not binarise:
        raise click.UsageError("--markov needs --binarise")
    if scheduler is not None and not counts_only:
        raise click.UsageError("--scheduler needs --counts-only: a network learns on one machine")
    check_destination(output, sources)
    backbone = Backbone(binarise, Backbone.markov if markov is None else markov, parents, min_count)
    treebank = Treebank(sources, profile or Profile.default(), skip_bad, encoding)
    if scheduler is None:
        config = None if counts_only else NetworkConfig(passes=passes)
        model = build_model(treebank, backbone, table, max_states, config)
    else:
        with mapper_for(scheduler) as mapper:
            model = build_from_counts(treebank, backbone, table, max_states, mapper)
    save(model, output)


def check_destination(output: str, sources: Sequence[str]) -> None:
    """Fail before the long work, not after it."""
    if not os.path.isdir(os.path.dirname(output) or "."):
        raise InputError(output, None, "cannot write it: there is no such folder")
    if os.path.isdir(output):
        raise InputError(output, None, "cannot write it: it is a folder")
    if os.path.realpath(output) in map(os.path.realpath, sources):
        raise InputError(output, None, "the model would overwrite its own source")


def save(model: Model, output: str) -> None:
    """Write the model, and say so."""
    save_model(model, output)
    sizes = f"{len(model.grammar.rules) - 1:,} rules, {model.table.states:,} states"
    click.echo(f"Wrote {output}: {sizes}.", err=True)
