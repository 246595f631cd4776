"""The options of `glr train`, and which of them go together."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import click
from click.core import ParameterSource

from glr.cli import options
from glr.scorers.counts.action_counts import CountingScorer
from glr.scorers.neural.lexical import Lexical
from glr.scorers.scorer import Scorer
from glr.tagging.stage import TAGGERS
from glr.training.bootstrap import estimation as bootstrap
from glr.training.bootstrap.confidence import DERIVATIONS
from glr.training.bootstrap.examples import INPUTS
from glr.training.building import trainable
from glr.training.fragments import gibbs

FRAGMENTS = (
    *("kind", "max_depth", "max_sites", "max_words", "max_adjacent"),
    *("min_count", "roots", "heads", "max_fragments"),
)
SEARCH = (
    *("smoothing", "guide", "beam", "exact", "packing"),
    *("max_seconds", "max_memory", "max_tokens"),
)

_MOST_WEIGHT = 1e9


def _checked_weight(context: click.Context, option: click.Parameter, weight: float) -> float:
    if math.isnan(weight):
        raise click.BadParameter("it is not a number")
    return weight


declared = options.together(
    click.argument("model_file", metavar="MODEL"),
    click.argument("sources", metavar="DATA...", nargs=-1, required=True),
    click.option("-o", "--output", metavar="MODEL2", help="Write here, and leave MODEL as it is."),
    click.option("--scorer", help="The scorer to estimate.  [default: inui]"),
    click.option("--tagger", type=click.Choice(list(TAGGERS)), help="Or the tagger to estimate."),
    click.option(
        "--scheme", type=click.Choice(["ud"]), help="Or learn relations from trees and CoNLL-U."
    ),
    click.option(
        "--input",
        "input_format",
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
        type=click.Choice([*bootstrap.METHODS, *gibbs.METHODS]),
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
        "derivations",
        type=click.IntRange(1, 10**6),
        default=DERIVATIONS,
        show_default=True,
        metavar="N",
        help="Derivations to weigh in each sentence.",
    ),
    click.option("--passes", type=click.IntRange(1), help="Times to read the data."),
    click.option("--adapt", is_flag=True, help="Add to what the model has learned."),
    click.option(
        "--weight",
        type=click.FloatRange(0, _MOST_WEIGHT, min_open=True),
        default=1.0,
        callback=_checked_weight,
        help="With --adapt: what each new count is worth.  [default: 1]",
    ),
    options.searching,
    options.fragments,
    click.option("--increasing-depth", is_flag=True, help="For iis: learn one depth at a time."),
    click.option(
        "--folds",
        type=click.IntRange(1, 100),
        help=f"For gibbs: how many first passes to train.  [default: {gibbs.GibbsPlan.folds}]",
    ),
    options.scheduler,
    options.reading_trees,
)


@dataclass(frozen=True)
class Task:
    """What is to be learned, from what, and how."""

    scorer: str | None
    """None for the hmm tagger and for a scheme."""
    tagger: str | None
    input_format: str
    has_trees: bool
    """Whether the data's trees are taken whole."""
    method: str | None
    adapt: bool

    @classmethod
    def of(cls, context: click.Context) -> Task:
        """Read the command's options, and refuse any that would mean nothing."""
        given = context.params
        scorer, tagger, input_format = given["scorer"], given["tagger"], given["input_format"]
        if bool(scorer) + bool(tagger) + bool(given["scheme"]) > 1:
            raise click.UsageError("choose one of --scorer, --tagger and --scheme")
        if not given["scheme"] and tagger != "hmm":
            scorer = "lexical" if tagger else scorer or "inui"
        has_trees = input_format == "trees" and not given["unlabelled"]
        task = cls(scorer, tagger, input_format, has_trees, given["method"], given["adapt"])
        task._check_method()
        flags = {option.name: option.opts[-1] for option in context.command.params}
        for names, applies, use in task._uses():
            for name in names:
                if not applies and context.get_parameter_source(name) != ParameterSource.DEFAULT:
                    raise click.UsageError(f"{flags[name]} {use}")
        return task

    @property
    def kind(self) -> type[Scorer] | None:
        """The scorer's class."""
        return trainable(self.scorer) if self.scorer else None

    @property
    def counts_actions(self) -> bool:
        """Whether the scorer is one of those that share the action counts."""
        return self.kind is not None and issubclass(self.kind, CountingScorer)

    def _check_method(self) -> None:
        if self.method in gibbs.METHODS and self.scorer != "gibbs":
            raise click.UsageError(f"--method {self.method} is for --scorer gibbs")
        if self.has_trees:
            if self.method in bootstrap.METHODS:
                mend = "add --unlabelled, or name another --input"
                raise click.UsageError(f"full trees need no --method {self.method}: {mend}")
        elif self.tagger == "hmm":
            if self.input_format not in ("text", "tokens") or self.method:
                raise click.UsageError(
                    "--tagger hmm learns from trees, text or tokens, and takes no --method"
                )
        elif self.scorer is None:
            raise click.UsageError("--scheme takes no --input and no --unlabelled")
        elif not self.counts_actions and self.method != "self":
            raise click.UsageError(f"{self.scorer} learns from full trees, or by --method self")

    def _uses(self) -> Iterator[tuple[tuple[str, ...], bool, str]]:
        """Options, whether they apply to this task, and what they are for."""
        parses = self.scorer is not None and not self.has_trees
        bootstraps = parses and self.counts_actions
        reads_trees = self.input_format == "trees"
        yield ("unlabelled", "profile"), reads_trees, "is for --input trees"
        yield ("retag", *SEARCH), parses, "is for training a scorer without full trees"
        starts = bootstraps and self.method != "unambiguous"
        yield ("start",), starts, "is for counting actions by confidence or by em"
        weighs = bootstraps and self.method not in ("self", "unambiguous", "em")
        yield ("derivations",), weighs, "is for --method rank, equal and probability"
        repeats = self.kind is Lexical or self.scorer == "gibbs" or self.method == "em"
        repeats |= self.tagger == "hmm" and not self.has_trees
        yield ("passes",), repeats, "is for --method em, Baum-Welch, lexical and gibbs"
        adapts = self.counts_actions or self.kind is Lexical
        yield ("adapt",), adapts, "is for lexical and the scorers that count actions"
        merges = self.adapt and self.counts_actions
        yield ("weight",), merges, "is for --adapt with a scorer that counts actions"
        yield ("scheduler",), self.counts_actions, "is for the scorers that count actions"
        yield FRAGMENTS, self.scorer in ("dop", "gibbs"), "is for the fragments of dop and gibbs"
        yield ("estimator",), self.scorer == "dop", "is for dop"
        yield ("folds",), self.scorer == "gibbs", "is for gibbs"
        yield ("increasing_depth",), self.method == "iis", "needs --method iis"
