"""`glr compare`."""

from __future__ import annotations

import json
from typing import Any

import click

from glr.cli import options
from glr.evaluation.comparison import OWN_GUIDE, compare_scorers
from glr.evaluation.plots import check_can_plot, plot_comparison
from glr.evaluation.tables import csv_text, table_text
from glr.evaluation.tag_comparison import COLUMNS as TAG_COLUMNS
from glr.evaluation.tag_comparison import compare_tag_models
from glr.model.model import Model
from glr.parser import Parser, open_model
from glr.scorers.registry import ready_scorers
from glr.tagging.registry import ready_taggers
from glr.tagging.tag_models import TAG_MODELS
from glr.training.building import Treebank
from glr.trees.profile import Profile
from glr.trees.tree import Tree

_SHOWN = {
    "scorer": ("Scorer", ""),
    "guide": ("Guide", ""),
    "f1": ("F1", ".2f"),
    "exact_match": ("Exact", ".1f"),
    "coverage": ("Full", ".1f"),
    "oracle_f1": ("Oracle", ".2f"),
    "log_likelihood": ("Log-lik", ".2f"),
    "zero_probability": ("Zero", "d"),
    "sentences_per_second": ("Sent/s", ",.0f"),
    "p_value": ("p", ".2g"),
}
_TAG_LEGEND = """{sentences:,} sentences, tagged by {tagger} and parsed under {scorer}.
Tagger, Parse, Count, Weight: accuracy of the top tag before parsing, and read back in each way.
p: Wilcoxon signed-rank test on each sentence's F1, against the best row."""


@click.command()
@click.argument("model_file", metavar="MODEL")
@click.argument("gold", nargs=-1, required=True)
@click.option(
    "--scorer",
    "scorers",
    multiple=True,
    metavar="NAME[:SMOOTHING]",
    help="A row; repeat it, or separate names with commas.  [default: all the model has]",
)
@click.option("--tags", is_flag=True, help="Compare the tag models instead, parsing from words.")
@options.tagger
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
    if plot:
        check_can_plot(plot)
    model = open_model(model_file)
    treebank = Treebank(gold, profile or model.profile or Profile.default(), skip_bad, encoding)
    trees = [located.tree for located in treebank.read()]
    names = [name for listed in scorers for name in listed.split(",")] or ready_scorers(model)
    settings = options.search_settings(**search)
    if tags:
        result = _compare_tags(model, trees, names[0], tagger, settings)
    else:
        result = compare_scorers(model, trees, names, **settings)
    if as_json:
        click.echo(json.dumps(result, indent=2))
    elif as_csv:
        click.echo(csv_text(result["rows"]), nl=False)
    elif tags:
        click.echo(f"{table_text(result['rows'], TAG_COLUMNS)}\n\n{_TAG_LEGEND.format(**result)}")
    else:
        click.echo(f"{table_text(result['rows'], _SHOWN)}\n\n{_legend(result)}")
    if plot:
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


def _legend(result: dict[str, Any]) -> str:
    beams = ", ".join(
        f"{name} ({f'beam {beam:g}' if beam else 'exact'})"
        for name, beam in result["beams"].items()
    )
    own = result["guide"] == OWN_GUIDE
    lines = [
        f"{result['sentences']:,} sentences. "
        + (f"Forests guided by {beams}." if own else f"All rank the forests guided by {beams}."),
        "Oracle: F1 of each forest's best tree. uniform: a tree drawn from it at random.",
        f"Log-lik: mean over the {result['derivable']:,} gold trees that the grammar derives,"
        " less those of Zero probability.",
        f"p: Wilcoxon signed-rank test on each sentence's F1, against {result['best']}.",
    ]
    return "\n".join(lines)
