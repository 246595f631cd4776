"""`glr compare`."""

from __future__ import annotations

import json
from dataclasses import fields
from typing import Any

import click

from glr.cli import options
from glr.core.tree import Tree
from glr.evaluation.comparison import OWN_GUIDE, SHOWN_COLUMNS, compare_scorers
from glr.evaluation.curves import AXES, DEPTH_SCORERS, depth_curve, plot_curve, size_curve
from glr.evaluation.plots import check_can_plot, plot_comparison
from glr.evaluation.tables import csv_text, table_text
from glr.evaluation.tag_comparison import COLUMNS as TAG_COLUMNS
from glr.evaluation.tag_comparison import compare_tag_models
from glr.grammar.model import Model
from glr.grammar.profile import Profile
from glr.io.models import open_model
from glr.parser import Parser
from glr.scorers.fragments.estimation import ESTIMATORS
from glr.scorers.registry import ready_scorers
from glr.tagging.stage import ready_taggers
from glr.tagging.tag_models import TAG_MODELS
from glr.training.building import Settings, Treebank
from glr.training.fragments.extraction import FragmentOptions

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
def compare(
    model_file: str,
    gold: tuple[str, ...],
    scorers: tuple[str, ...],
    tags: bool,
    tagger: str | None,
    curve: str | None,
    train: tuple[str, ...],
    steps: list[float],
    estimator: str | None,
    as_json: bool,
    as_csv: bool,
    plot: str | None,
    profile: Profile | None,
    skip_bad: bool,
    encoding: str | None,
    **search: Any,
) -> None:
    """Compare scorers on gold trees, parsing from their words and tags.

    Every scorer ranks the same forests: those that the model's default scorer, or --guide, finds.
    With --guide own, each scorer steers its own beam.
    """
    if as_json and as_csv:
        raise click.UsageError("choose one of --json and --csv")
    if tags and (plot or len(scorers) > 1):
        raise click.UsageError("--tags takes one scorer, and draws no plot")
    choice = {
        x.name: given for x in fields(FragmentOptions) if (given := search.pop(x.name)) is not None
    }
    if curve and (tags or not train):
        raise click.UsageError("--curve needs --train TREEBANK, and takes no --tags")
    if not curve and (train or steps or choice or estimator):
        raise click.UsageError("--train, --steps and the options for fragments are for --curve")
    if plot:
        check_can_plot(plot)
    model = open_model(model_file)
    if model.specialised:
        raise click.UsageError("the model is specialised: measure it with glr specialise --report")
    treebank = Treebank(gold, profile or model.profile or Profile.default(), skip_bad, encoding)
    trees = [located.tree for located in treebank.read()]
    names = [name for listed in scorers for name in listed.split(",")]
    names = names or (list(DEPTH_SCORERS) if curve == "depth" else ready_scorers(model))
    settings = options.search_settings(**search)
    if tags:
        result = _compare_tags(model, trees, names[0], tagger, settings)
    elif curve:
        data = Treebank(train, treebank.profile, skip_bad, encoding)
        learning = Settings(choice=FragmentOptions(**choice), estimator=estimator or ESTIMATORS[0])
        measure = depth_curve if curve == "depth" else size_curve
        result = measure(model, data, trees, names, steps, learning, **settings)
    else:
        result = compare_scorers(model, trees, names, **settings)
    if as_json:
        click.echo(json.dumps(result, indent=2))
    elif as_csv:
        click.echo(csv_text(result["rows"]), nl=False)
    elif tags:
        click.echo(f"{table_text(result['rows'], TAG_COLUMNS)}\n\n{_TAG_LEGEND.format(**result)}")
    elif curve:
        click.echo(_curve_text(result))
    else:
        click.echo(f"{table_text(result['rows'], SHOWN_COLUMNS)}\n\n{_legend(result)}")
    if plot and curve:
        plot_curve(result, plot)
    elif plot:
        plot_comparison(result["rows"], plot)


def _compare_tags(
    model: Model, trees: list[Tree], scorer: str, tagger: str | None, settings: dict[str, Any]
) -> dict[str, Any]:
    tagger = tagger or next(iter(ready_taggers(model)), "neural")
    parsers = {
        name: Parser(model, scorer, tagger=tagger, tags=name, **settings).parse
        for name in TAG_MODELS
    }
    rows = compare_tag_models(parsers, trees)
    return {"sentences": len(trees), "scorer": scorer, "tagger": tagger, "rows": rows}


def _curve_text(result: dict[str, Any]) -> str:
    axis = AXES[result["curve"]]
    columns = {axis: (axis.capitalize(), ",d"), "fragments": ("Fragments", ",d")}
    columns |= {key: SHOWN_COLUMNS[key] for key in ("scorer", "f1", "exact_match", "coverage")}
    columns |= {key: SHOWN_COLUMNS[key] for key in ("oracle_f1", "sentences_per_second")}
    return f"{table_text(result['rows'], columns)}\n\n{_forests_legend(result)}"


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
