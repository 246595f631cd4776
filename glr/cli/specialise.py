"""`glr specialise`."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any, TypeVar

import click

from glr.cli import options
from glr.cli.destination import check_destination
from glr.evaluation.specialisation import COLUMNS, compare_stages
from glr.evaluation.tables import table_text
from glr.io.model_file import save_model
from glr.io.models import open_model
from glr.scorers.specialised import COMBINATIONS, DEFAULT_SCORER
from glr.training.gold import Treebank
from glr.training.specialisation import specialiser
from glr.training.specialisation.covering import LEARNERS, MEASURES, Criterion

_Command = TypeVar("_Command", bound=Callable[..., Any])


def _limit(name: str, least: int, what: str) -> Callable[[_Command], _Command]:
    return click.option(
        f"--{name.replace('_', '-')}",
        type=click.IntRange(least),
        default=specialiser.SDOP_LIMITS[name],
        show_default=True,
        help=f"The most {what} in a fragment of SDOP.",
    )


@click.command()
@click.argument("model_file", metavar="MODEL")
@click.argument("sources", metavar="TREEBANK...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="MODEL2", required=True, help="The model file to write.")
@click.option(
    "--measure",
    type=click.Choice(MEASURES),
    default=Criterion.measure,
    show_default=True,
    help="Rank sequences by their global reduction factor, or by the entropy that they save.",
)
@click.option(
    "--threshold",
    type=click.FloatRange(0, 1, min_open=True),
    default=Criterion.threshold,
    show_default=True,
    help="Learn a sequence only if this share of its occurrences are constituents.",
)
@click.option(
    "--min-frequency",
    type=click.IntRange(1),
    default=Criterion.min_frequency,
    show_default=True,
    help="Learn a sequence only if it is a constituent this often.",
)
@click.option(
    "--max-length",
    type=click.IntRange(2),
    default=Criterion.max_length,
    show_default=True,
    help="The most symbols in a sequence.",
)
@click.option(
    "--context/--no-context",
    default=Criterion.context,
    show_default=True,
    help="Under grf, back off to a sequence's occurrences beside one particular symbol.",
)
@click.option(
    "--learner",
    type=click.Choice(LEARNERS),
    default=Criterion.learner,
    show_default=True,
    help="A sequence must beat its competitors in the whole treebank, or only in one tree.",
)
@click.option(
    "--classes", is_flag=True, help="Count sequences as one if they only repeat a sister."
)
@_limit("max_depth", 1, "levels of partial trees and words")
@_limit("max_sites", 0, "substitution sites")
@_limit("max_words", 0, "words")
@_limit("max_adjacent", 0, "words in a row")
@click.option("--no-sdop", is_flag=True, help="Quicker: if MODEL has dop, use it only as pardop.")
@click.option("--report", metavar="GOLD", help="Measure the trade on these trees, by threshold.")
@click.option(
    "--scorer",
    type=click.Choice([DEFAULT_SCORER, "dop", *COMBINATIONS]),
    help=f"For --report.  [default: {DEFAULT_SCORER}]",
)
@options.as_json
@options.reading_trees
def specialise(
    model_file: str,
    sources: tuple[str, ...],
    output: str,
    no_sdop: bool,
    report: str | None,
    scorer: str | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Learn a domain's grammar from its trees, to be tried before MODEL's own."""
    if (scorer or as_json) and not report:
        raise click.UsageError("--scorer and --json need --report")
    check_destination(output)
    model = open_model(model_file)
    specialiser.check_specialisable(model)
    if report:
        test = [found.tree for found in Treebank.of([report], given, model).read()]
        models = list(specialiser.stages(model, sources, sdop=not no_sdop, **given))
    else:
        models = [specialiser.specialise(model, sources, sdop=not no_sdop, **given)]
    save_model(models[-1], output)
    found = models[-1].specialised
    assert found
    sizes = f"{len(found.model.grammar.rules) - 1:,} rules, {found.model.table.states:,} states"
    trees = f"{found.facts['trees']:,} trees"
    click.echo(f"Wrote {output}: specialised on {trees} to {sizes}.", err=True)
    if report:
        rows = compare_stages(models, test, scorer or DEFAULT_SCORER)
        click.echo(json.dumps(rows, indent=2) if as_json else table_text(rows, COLUMNS))
