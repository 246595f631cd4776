"""`glr compare`."""

from __future__ import annotations

import json
from typing import Any

import click

from glr.cli import options
from glr.cli.build import usage_errors
from glr.cli.destination import check_destination
from glr.evaluation.compare import comparison_of, draw
from glr.evaluation.comparison import OWN_GUIDE
from glr.evaluation.curves import AXES
from glr.evaluation.tables import csv_text

_TAG_LEGEND = """{sentences:,} sentences, tagged by {tagger} and parsed under {scorer}.
Tagger, Parse, Count, Weight: accuracy of the top tag before parsing, and read back in each way.
p: Wilcoxon signed-rank test on each sentence's F1, against the best row."""


def _steps(context: click.Context, option: click.Parameter, text: str | None) -> list[float]:
    try:
        return [float(step) for step in text.split(",")] if text else []
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a valid list of numbers") from None


@click.command()
@click.argument("model_file", metavar="MODEL")
@click.argument("gold", nargs=-1, required=True)
@click.option(
    "--scorer",
    "scorers",
    multiple=True,
    metavar="NAME[:SMOOTHING]",
    help="A row, which may be a product; repeat it, or separate names with commas."
    "  [default: all the model has]",
)
@click.option("--tags", is_flag=True, help="Compare the tag models instead, parsing from words.")
@options.tagger
@click.option(
    "--curve",
    type=click.Choice(list(AXES)),
    help="Train again and compare, at each size of the treebank or depth of the fragments.",
)
@click.option("--train", multiple=True, metavar="TREEBANK", help="The trees for --curve.")
@click.option(
    "--steps",
    metavar="N,...",
    callback=_steps,
    help="Percentages of the treebank, or depths.  [default: 6.25 to 100, doubling; 1 to 6]",
)
@options.fragments
@options.as_json
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
@click.option("--plot", metavar="FILE", help="Also draw a PNG, SVG or PDF.")
@options.searching
@options.reading_trees
@usage_errors()
def compare(
    model_file: str,
    gold: tuple[str, ...],
    as_json: bool,
    as_csv: bool,
    kind: str | None,
    **given: Any,
) -> None:
    """Compare scorers on gold trees, parsing from their words and tags.

    Every scorer ranks the same forests: those that --guide finds, by default lexical or inui.
    With --guide own, each scorer steers its own beam.
    """
    check_destination(given["plot"])
    if as_json and as_csv:
        raise click.UsageError("choose one of --json and --csv")
    rows = comparison_of(model_file, gold, {**given, "fragments": kind})
    if as_json:
        click.echo(json.dumps({**rows.summary, "rows": rows}, indent=2))
    elif as_csv:
        click.echo(csv_text(rows), nl=False)
    elif given["tags"]:
        click.echo(f"{rows}\n\n{_TAG_LEGEND.format(**rows.summary)}")
    else:
        legend = _forests_legend if given["curve"] else _legend
        click.echo(f"{rows}\n\n{legend(rows.summary)}")
    if given["plot"]:
        draw(rows, given["plot"])


def _forests_legend(result: dict[str, Any]) -> str:
    beams = ", ".join(
        f"{name} ({f'beam {beam:g}' if beam else 'exact'})"
        for name, beam in result["beams"].items()
    )
    own = result["guide"] == OWN_GUIDE
    forests = "Forests" if own else "All rank the forests"
    return f"{result['sentences']:,} sentences. {forests} guided by {beams}."


def _legend(result: dict[str, Any]) -> str:
    lines = [
        _forests_legend(result),
        "Oracle: F1 of each forest's best tree. uniform: a tree drawn from it at random.",
        f"Log-lik: mean over the {result['derivable']:,} gold trees that the grammar derives,"
        " less those of Zero probability.",
        f"p: Wilcoxon signed-rank test on each sentence's F1, against {result['best']}.",
    ]
    if result["conditional"]:
        lines.insert(
            -1,
            f"For {', '.join(result['conditional'])} it is of the tree's share of its forest,"
            " and Zero counts those that the beam lost.",
        )
    return "\n".join(lines)
