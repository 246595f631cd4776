"""`glr train`."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import click
from click.core import ParameterSource

from glr.cli import options
from glr.cli.build import save, usage_errors
from glr.cli.destination import check_destination
from glr.cluster.mapping import mapper_for
from glr.io.model_file import is_model_file
from glr.io.models import is_built_in, open_model
from glr.tagging.stage import TAGGERS
from glr.training import train as training
from glr.training.bootstrap import estimation as bootstrap
from glr.training.bootstrap.confidence import DERIVATIONS
from glr.training.bootstrap.examples import INPUTS
from glr.training.fragments import gibbs


def _checked_weight(context: click.Context, option: click.Parameter, weight: float) -> float:
    if math.isnan(weight):
        raise click.BadParameter("it is not a number")
    return weight


_OPTIONS = options.together(
    click.argument("model_file", metavar="MODEL"),
    click.argument("sources", metavar="DATA...", nargs=-1, required=True),
    click.option("-o", "--output", metavar="MODEL2", help="Write here, and leave MODEL as it is."),
    click.option("--scorer", metavar="NAME", help="The scorer to estimate.  [default: inui]"),
    click.option("--tagger", type=click.Choice(list(TAGGERS)), help="Or the tagger to estimate."),
    click.option(
        "--scheme",
        type=click.Choice(training.SCHEMES),
        help="Or learn relations from trees and CoNLL-U.",
    ),
    click.option("--function-tags", is_flag=True, help="Or learn function tags and traces."),
    click.option("--f-structures", is_flag=True, help="Or learn the fragments of LFG-DOP."),
    click.option(
        "--input",
        type=click.Choice(INPUTS),
        default=INPUTS[0],
        show_default=True,
        help="brackets and susanne constrain the parses; the later ones are bare sentences.",
    ),
    click.option(
        "--unlabelled", is_flag=True, help="The trees are in another scheme: use their brackets."
    ),
    click.option("--retag", is_flag=True, help="Tag with the model's tagger, or the English one."),
    click.option(
        "--method",
        type=click.Choice(training.METHODS),
        help="Without full trees, how to weigh derivations. The last two are for gibbs."
        f"  [default: {bootstrap.METHODS[0]}; {gibbs.METHODS[0]} for gibbs]",
    ),
    click.option(
        "--start",
        type=click.Choice(bootstrap.STARTS),
        help="What ranks the derivations at first.  [default: model if trained, or unambiguous]",
    ),
    click.option(
        "-k",
        type=click.IntRange(1, training.MOST_DERIVATIONS),
        default=DERIVATIONS,
        show_default=True,
        metavar="N",
        help="Derivations to weigh in each sentence.",
    ),
    click.option("--passes", type=click.IntRange(1), help="Times to read the data."),
    options.pretrained,
    click.option("--adapt", is_flag=True, help="Add to what the model has learned."),
    click.option(
        "--weight",
        type=click.FloatRange(0, training.MOST_WEIGHT, min_open=True),
        default=1.0,
        callback=_checked_weight,
        help="With --adapt: what each new count is worth.  [default: 1]",
    ),
    options.searching,
    options.fragments,
    click.option("--increasing-depth", is_flag=True, help="For iis: learn one depth at a time."),
    click.option(
        "--folds",
        type=click.IntRange(1, training.MOST_FOLDS),
        help=f"For gibbs: how many first passes to train.  [default: {gibbs.GibbsPlan.folds}]",
    ),
    options.scheduler,
    options.reading_trees,
)


@click.command()
@_OPTIONS
@usage_errors()
def train(
    model_file: str,
    sources: tuple[str, ...],
    output: str | None,
    scheduler: str | None,
    **values: Any,
) -> None:
    """Add a scorer, a tagger or a scheme of relations to a model, or estimate one again.

    The scorers pcfg, state, lookahead, briscoe-carroll and inui share their counts, so training
    one trains them all. They learn from trees, brackets or bare sentences. The lexical scorer and
    the neural tagger share their network.
    """
    # An option that does not apply is refused, so the defaults must not be passed on.
    source_of = click.get_current_context().get_parameter_source
    given = {
        "fragments" if name == "kind" else name: value
        for name, value in values.items()
        if source_of(name) != ParameterSource.DEFAULT
    }
    # A wrong option is refused before any wait for the model or a scheduler.
    training.choose_learner(given if scheduler is None else {**given, "mapper": map})
    model = open_model(model_file)
    if output is None and is_built_in(model_file):
        raise click.UsageError("MODEL is the built-in model, so name the model to write with -o")
    if output is None and not is_model_file(model_file):
        raise click.UsageError("MODEL is a grammar file, so name the model to write with -o")
    # Training may rewrite a model file, which it only adds to, but not a grammar.
    check_destination(
        output or model_file, with_model=is_built_in(model_file) or not is_model_file(model_file)
    )
    with mapper_for(scheduler) as mapper:
        given["mapper"] = None if scheduler is None else mapper
        model = training.train(model, sources, report=partial(click.echo, err=True), **given)
    save(model, output or model_file)
