"""`glr eval`."""

from __future__ import annotations

import json
import math

import click

from glr.cli import options
from glr.evaluation.alignment import score_files
from glr.evaluation.brackets import summarise
from glr.evaluation.parameters import DEFAULT, Parameters
from glr.evaluation.plots import check_can_plot
from glr.evaluation.relation_files import compare_files, hold_relations
from glr.evaluation.relation_reports import plot_relations, relations_text
from glr.evaluation.relations import THRESHOLD
from glr.evaluation.report import evalb_report, summary_text
from glr.evaluation.tags import score_tag_files, tags_text
from glr.evaluation.word_errors import score_transcripts, word_errors_text
from glr.grammar.profile import Profile


@click.command("eval")
@click.argument("gold")
@click.argument("test")
@options.as_json
@click.option("-p", "--params", metavar="FILE", help="An EVALB parameter file; implies --evalb.")
@click.option("--evalb", is_flag=True, help="Print EVALB's report, with a row for each sentence.")
@click.option("--tags", is_flag=True, help="Score tags: of trees, tagged text or CoNLL-U.")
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
def evaluate(
    gold: str,
    test: str,
    as_json: bool,
    params: str | None,
    evalb: bool,
    tags: bool,
    wer: bool,
    ids: bool | None,
    relations: bool,
    threshold: float | None,
    plot: str | None,
    profile: Profile | None,
    encoding: str | None,
) -> None:
    """Score the trees, relations or words in TEST against those in GOLD, a file or folder."""
    for_relations = relations or threshold is not None or plot is not None
    for_trees = bool(tags or evalb or params)
    if wer or ids is not None:
        if for_relations or for_trees:
            raise click.UsageError(
                "--wer does not go with the options for trees, tags or relations"
            )
        figures = score_transcripts(gold, test, ids, profile or Profile.default(), encoding)
        click.echo(json.dumps(figures, indent=2) if as_json else word_errors_text(figures))
        return
    if for_relations and for_trees:
        raise click.UsageError(
            "--relations, --threshold and --plot do not go with --tags, --evalb or --params"
        )
    if for_relations or (not for_trees and hold_relations(gold, test, encoding)):
        _score_relations(gold, test, as_json, threshold, plot, encoding)
        return
    if tags:
        measures = score_tag_files(gold, test, profile or Profile.default(), encoding)
        click.echo(json.dumps(measures, indent=2) if as_json else tags_text(measures).rstrip())
        return
    parameters = Parameters.read(params) if params else DEFAULT
    # EVALB takes trees as they are written.
    cleaning = profile or (None if params else Profile.default())
    scores = score_files(gold, test, cleaning, parameters, encoding=encoding)
    if as_json:
        click.echo(json.dumps(summarise(scores), indent=2))
    elif evalb or params:
        click.echo(evalb_report(scores, parameters), nl=False)
    else:
        click.echo(summary_text(summarise(scores)), nl=False)


def _score_relations(
    gold: str,
    test: str,
    as_json: bool,
    threshold: float | None,
    plot: str | None,
    encoding: str | None,
) -> None:
    if threshold is not None and math.isnan(threshold):
        raise click.BadParameter("it must be a number from 0 to 1", param_hint="--threshold")
    if plot is not None:
        check_can_plot(plot)
    comparison, counts = compare_files(gold, test, encoding)
    measures = counts | comparison.measures(THRESHOLD if threshold is None else threshold)
    click.echo(json.dumps(measures, indent=2) if as_json else relations_text(measures).rstrip())
    if plot is not None:
        plot_relations(comparison, plot)
