"""`glr train`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

from glr.cli import options
from glr.cli.build import check_destination, save
from glr.files import files_under
from glr.fragments.estimation import ESTIMATORS
from glr.fragments.extraction import Choice
from glr.fragments.fragment_set import KINDS
from glr.lattice.readers import Reader
from glr.model.archive import is_model_file
from glr.model.model import Model
from glr.network.learning import Recipe
from glr.parser import open_model
from glr.tagging.hmm import Hmm, baum_welch
from glr.tagging.registry import TAGGERS
from glr.training.building import (
    Settings,
    Treebank,
    gold_forests,
    train_conversion,
    train_scorer,
    trainable,
)
from glr.training.gibbs import METHODS, GibbsPlan
from glr.trees.profile import Profile

_BAUM_WELCH_PASSES = 3

_fragment_options = options.together(
    click.option(
        "--fragments",
        "kind",
        type=click.Choice(KINDS),
        help=f"For dop and gibbs: which fragments to take.  [default: {KINDS[0]}]",
    ),
    click.option("--max-depth", type=click.IntRange(1), help="Of a fragment."),
    click.option("--max-sites", type=click.IntRange(0), help="Substitution sites in a fragment."),
    click.option("--max-words", type=click.IntRange(0), help="Words in a fragment."),
    click.option("--max-adjacent", type=click.IntRange(0), help="Words in a row in a fragment."),
    click.option("--min-count", type=click.IntRange(1), help="Drop fragments seen less often."),
    click.option(
        "--roots",
        metavar="LABEL,...",
        callback=lambda context, option, text: text and text.split(","),
        help="The only phrases to root fragments in.",
    ),
    click.option(
        "--heads", metavar="SPEC", help="Head rules, from a relation spec.  [default: rasp's]"
    ),
    click.option(
        "--max-fragments",
        type=click.IntRange(1),
        help=f"Refuse limits that yield more.  [default: {Choice.max_fragments:,}]",
    ),
)


@click.command()
@click.argument("model_file", metavar="MODEL")
@click.argument("sources", metavar="DATA...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="MODEL2", help="Write here, and leave MODEL as it is.")
@click.option("--scorer", help="The scorer to estimate.  [default: inui]")
@click.option("--tagger", type=click.Choice(list(TAGGERS)), help="Or the tagger to estimate.")
@click.option(
    "--scheme", type=click.Choice(["ud"]), help="Or learn relations from trees and CoNLL-U."
)
@click.option(
    "--input",
    "input_format",
    type=click.Choice(["trees", "text", "tokens"]),
    default="trees",
    show_default=True,
    help="Text or tokens adapt the hmm tagger by Baum-Welch.",
)
@click.option("--passes", type=click.IntRange(1), help="Times to read the data.")
@_fragment_options
@click.option(
    "--estimator", type=click.Choice(ESTIMATORS), help=f"For dop.  [default: {ESTIMATORS[0]}]"
)
@click.option("--method", type=click.Choice(METHODS), help=f"For gibbs.  [default: {METHODS[0]}]")
@click.option("--increasing-depth", is_flag=True, help="For iis: learn one depth at a time.")
@click.option(
    "--folds",
    type=click.IntRange(1, 100),
    help=f"For gibbs: how many first passes to train.  [default: {GibbsPlan.folds}]",
)
@options.reading_trees
def train(
    model_file: str,
    sources: tuple[str, ...],
    output: str | None,
    scorer: str | None,
    tagger: str | None,
    scheme: str | None,
    input_format: str,
    passes: int | None,
    profile: Profile | None,
    skip_bad: bool,
    encoding: str | None,
    **fragment_options: Any,
) -> None:
    """Add a scorer, a tagger or a scheme of relations to a model, or estimate one again.

    The scorers pcfg, state, lookahead, briscoe-carroll and inui share their counts, so training
    one trains them all. The lexical scorer and the neural tagger share their network.
    """
    if bool(scorer) + bool(tagger) + bool(scheme) > 1:
        raise click.UsageError("choose one of --scorer, --tagger and --scheme")
    if input_format != "trees" and tagger != "hmm":
        raise click.UsageError("only --tagger hmm learns from anything but trees")
    settings = _settings(scorer, passes, **fragment_options)
    model = open_model(model_file)
    if output is None and not is_model_file(model_file):
        raise click.UsageError("MODEL is a grammar file, so name the model to write with -o")
    if tagger and model.backbone is None:
        raise click.UsageError("only a model built from a treebank can have a tagger")
    check_destination(output or model_file, sources)
    treebank = Treebank(sources, profile or model.profile or Profile.default(), skip_bad, encoding)
    if input_format != "trees":
        _adapt_hmm(model, Reader(input_format, encoding), sources, passes or _BAUM_WELCH_PASSES)
    elif scheme:
        train_conversion(model, treebank)
    elif tagger == "hmm":
        model.parameters[Hmm.stored_as] = Hmm.train(model, gold_forests(model, treebank))
    else:
        trainable(scorer := "lexical" if tagger else scorer or "inui")
        train_scorer(model, gold_forests(model, treebank), scorer, settings)
    save(model, output or model_file)


def _settings(
    scorer: str | None,
    passes: int | None,
    estimator: str | None,
    method: str | None,
    increasing_depth: bool,
    folds: int | None,
    **choice: Any,
) -> Settings:
    given = {name: value for name, value in choice.items() if value is not None}
    if given and scorer not in ("dop", "gibbs"):
        raise click.UsageError("only --scorer dop and --scorer gibbs take options for fragments")
    if (estimator and scorer != "dop") or ((method or folds) and scorer != "gibbs"):
        raise click.UsageError("--estimator is for dop, and --method and --folds are for gibbs")
    if increasing_depth and method != "iis":
        raise click.UsageError("--increasing-depth needs --method iis")

    def report(number: int, likelihood: float) -> None:
        click.echo(f"Pass {number}: log-likelihood {likelihood:.4f} a tree.", err=True)

    plan = GibbsPlan(method or METHODS[0], passes, increasing_depth, folds or GibbsPlan.folds)
    recipe = Recipe(passes=passes or Recipe.passes)
    return Settings(recipe, Choice(**given), estimator or ESTIMATORS[0], plan, report)


def _adapt_hmm(model: Model, reader: Reader, sources: Sequence[str], passes: int) -> None:
    def report(number: int, entropy: float) -> None:
        click.echo(f"Pass {number}: cross-entropy {entropy:.4f} a word.", err=True)

    sentences = [s.lattice.words for source in files_under(sources) for s in reader.read(source)]
    model.parameters[Hmm.stored_as] = baum_welch(model, sentences, passes, report)
