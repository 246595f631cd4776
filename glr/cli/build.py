"""`glr build` and `glr train`."""

from __future__ import annotations

import os
from collections.abc import Sequence

import click

from glr.cli import options
from glr.errors import InputError
from glr.files import files_under
from glr.grammar.backbone import Backbone
from glr.lattice.readers import Reader
from glr.model.archive import is_model_file, save_model
from glr.model.model import Model
from glr.network.learning import Recipe
from glr.parser import open_model
from glr.table.table import MAX_STATES, METHODS
from glr.tagging.hmm import Hmm, baum_welch
from glr.tagging.registry import TAGGERS
from glr.training import Treebank, build_model, gold_forests, train_conversion, train_scorer
from glr.trees.profile import Profile

_BAUM_WELCH_PASSES = 3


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
@click.option("--table", type=click.Choice(METHODS), default=METHODS[0], show_default=True)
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
    default=Recipe.passes,
    show_default=True,
    help="Times that the network reads the trees.",
)
@click.option(
    "--counts-only", is_flag=True, help="Much quicker: no lexical scorer or neural tagger."
)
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
    profile: Profile | None,
    skip_bad: bool,
    encoding: str | None,
) -> None:
    """Build a model from treebank files or folders, or from a grammar file."""
    if markov is not None and not binarise:
        raise click.UsageError("--markov needs --binarise")
    _check_destination(output, sources)
    backbone = Backbone(binarise, Backbone.markov if markov is None else markov, parents, min_count)
    treebank = Treebank(sources, profile or Profile.default(), skip_bad, encoding)
    recipe = None if counts_only else Recipe(passes=passes)
    _save(build_model(treebank, backbone, table, max_states, recipe), output)


@click.command()
@click.argument("model_file", metavar="MODEL")
@click.argument("sources", metavar="DATA...", nargs=-1, required=True)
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
@click.option("--passes", type=click.IntRange(1), help="For the network, or for Baum-Welch.")
@click.option("-o", "--output", metavar="MODEL2", help="Write here, and leave MODEL as it is.")
@options.reading_trees
def train(
    model_file: str,
    sources: tuple[str, ...],
    scorer: str | None,
    tagger: str | None,
    scheme: str | None,
    input_format: str,
    passes: int | None,
    output: str | None,
    profile: Profile | None,
    skip_bad: bool,
    encoding: str | None,
) -> None:
    """Add a scorer, a tagger or a scheme of relations to a model, or estimate one again.

    The scorers pcfg, state, lookahead, briscoe-carroll and inui share their counts, so training
    one trains them all. The lexical scorer and the neural tagger share their network.
    """
    if bool(scorer) + bool(tagger) + bool(scheme) > 1:
        raise click.UsageError("choose one of --scorer, --tagger and --scheme")
    if input_format != "trees" and tagger != "hmm":
        raise click.UsageError("only --tagger hmm learns from anything but trees")
    model = open_model(model_file)
    if output is None and not is_model_file(model_file):
        raise click.UsageError("MODEL is a grammar file, so name the model to write with -o")
    if tagger and model.backbone is None:
        raise click.UsageError("only a model built from a treebank can have a tagger")
    _check_destination(output or model_file, sources)
    treebank = Treebank(sources, profile or model.profile or Profile.default(), skip_bad, encoding)
    if input_format != "trees":
        _adapt_hmm(model, Reader(input_format, encoding), sources, passes or _BAUM_WELCH_PASSES)
    elif scheme:
        train_conversion(model, treebank)
    elif tagger == "hmm":
        model.parameters[Hmm.stored_as] = Hmm.train(model, gold_forests(model, treebank))
    else:
        recipe = Recipe(passes=passes or Recipe.passes)
        train_scorer(model, treebank, "lexical" if tagger else scorer or "inui", recipe)
    _save(model, output or model_file)


def _adapt_hmm(model: Model, reader: Reader, sources: Sequence[str], passes: int) -> None:
    def report(number: int, entropy: float) -> None:
        click.echo(f"Pass {number}: cross-entropy {entropy:.4f} a word.", err=True)

    sentences = [s.lattice.words for source in files_under(sources) for s in reader.read(source)]
    model.parameters[Hmm.stored_as] = baum_welch(model, sentences, passes, report)


def _check_destination(output: str, sources: Sequence[str]) -> None:
    """Fail before the long work, not after it."""
    if not os.path.isdir(os.path.dirname(output) or "."):
        raise InputError(output, None, "cannot write it: there is no such folder")
    if os.path.isdir(output):
        raise InputError(output, None, "cannot write it: it is a folder")
    if os.path.realpath(output) in map(os.path.realpath, sources):
        raise InputError(output, None, "the model would overwrite its own source")


def _save(model: Model, output: str) -> None:
    save_model(model, output)
    sizes = f"{len(model.grammar.rules) - 1:,} rules, {model.table.states:,} states"
    click.echo(f"Wrote {output}: {sizes}.", err=True)
