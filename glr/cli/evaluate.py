"""`glr eval`."""

from __future__ import annotations

import json

import click

from glr.cli import options
from glr.evaluation.alignment import score_files
from glr.evaluation.brackets import summarise
from glr.evaluation.parameters import DEFAULT, Parameters
from glr.evaluation.report import evalb_report, summary_text
from glr.evaluation.tags import score_tag_files, tags_text
from glr.trees.profile import Profile


@click.command("eval")
@click.argument("gold")
@click.argument("test")
@options.as_json
@click.option("-p", "--params", metavar="FILE", help="An EVALB parameter file; implies --evalb.")
@click.option("--evalb", is_flag=True, help="Print EVALB's report, with a row for each sentence.")
@click.option("--tags", is_flag=True, help="Score tags: of trees, tagged text or CoNLL-U.")
@options.profile
@options.encoding
def evaluate(
    gold: str,
    test: str,
    as_json: bool,
    params: str | None,
    evalb: bool,
    tags: bool,
    profile: Profile | None,
    encoding: str | None,
) -> None:
    """Score the trees in TEST against those in GOLD, a treebank file or folder."""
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
