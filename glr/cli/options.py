"""Options that several commands share."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click

from glr.cascade import TOLERANCE
from glr.core.constraints import Constraint
from glr.core.dependencies import Arc
from glr.grammar.profile import DIALECTS, Profile
from glr.io.plug_ins import plug_in_names
from glr.io.sentences import FORMAT_GROUP, FORMATS
from glr.scorers.counts.action_counts import SMOOTHINGS
from glr.scorers.fragments.estimation import ESTIMATORS
from glr.scorers.fragments.fragment_set import KINDS
from glr.search.driver import PACKINGS, Limits
from glr.tagging.stage import TAGGERS
from glr.tagging.tag_models import TAG_MODELS
from glr.training.fragments.extraction import FragmentOptions

Command = TypeVar("Command", bound=Callable[..., Any])

# A sentence's trees are all held until they are printed.
MOST_TREES = 10_000

_POSITIVE = click.FloatRange(0, min_open=True)


def together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """Several option decorators as one."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def choice_with_plug_ins(ours: list[str], group: str) -> click.Choice[str]:
    """A choice that also takes the names in an entry-point group. Help lists only ours."""

    class Choice(click.Choice):  # type: ignore[type-arg]
        def convert(
            self, value: Any, param: click.Parameter | None, ctx: click.Context | None
        ) -> Any:
            names = ours if value in ours else [*ours, *plug_in_names(group)]
            return click.Choice(names).convert(value, param, ctx)

    return Choice(ours)


as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")

encoding = click.option(
    "--encoding", metavar="NAME", help="The input's encoding, if it is not recognised."
)


def _read_profile(context: click.Context, option: click.Parameter, path: str | None) -> Any:
    context.meta["profile"] = path
    return Profile.read(path) if path else None


profile = click.option(
    "--profile",
    metavar="FILE",
    callback=_read_profile,
    help=f"YAML that says what to strip or repair in trees; or a dialect: {', '.join(DIALECTS)}.",
)

reading_trees = together(
    profile,
    click.option(
        "--skip-bad", is_flag=True, help="Warn of a malformed tree or an overlong line, and go on."
    ),
    encoding,
)

model = click.option(
    "-m",
    "--model",
    "model_file",
    metavar="MODEL",
    help="A model file, a grammar file or a built-in model.  [default: english]",
)

tagger = click.option(
    "--tagger", type=click.Choice(list(TAGGERS)), help="For words without tags.  [default: neural]"
)

searching = together(
    click.option(
        "--smoothing",
        type=click.Choice(SMOOTHINGS),
        help=f"For scorers estimated from counts.  [default: {SMOOTHINGS[0]}]",
    ),
    click.option("--guide", metavar="SCORER", help="The scorer that steers the beam."),
    click.option(
        "--beam",
        type=_POSITIVE,
        metavar="NATS",
        help="Drop readings this far below the best. A treebank's grammar has a beam by default.",
    ),
    click.option("--exact", is_flag=True, help="No beam: the default for a hand-written grammar."),
    click.option(
        "--packing",
        type=click.Choice(PACKINGS),
        default=PACKINGS[0],
        show_default=True,
        help="When a unification grammar's constituents share a node.",
    ),
    click.option(
        "--max-seconds",
        type=_POSITIVE,
        default=Limits.seconds,
        show_default=True,
        help="Time for one sentence; past a limit it gets fragments.",
    ),
    click.option(
        "--max-memory",
        type=_POSITIVE,
        default=Limits.megabytes,
        show_default=True,
        metavar="MB",
        help="Memory for one sentence's stack.",
    ),
    click.option(
        "--max-tokens",
        type=click.IntRange(1),
        default=Limits.tokens,
        show_default=True,
        help="A longer sentence is parsed in pieces.",
    ),
)

pretrained = together(
    click.option(
        "--encoder",
        metavar="NAME",
        help="A pretrained encoder, from huggingface.co or a folder. It needs the neural extra.",
    ),
    click.option(
        "--encoder-layers",
        type=click.IntRange(1),
        help="How many of its layers to run.  [default: two thirds]",
    ),
    click.option("--fine-tune", is_flag=True, help="Train the encoder too: slow without a GPU."),
)

fragments = together(
    click.option(
        "--fragments",
        "kind",
        type=click.Choice(KINDS),
        help=f"For dop and gibbs: which fragments to take.  [default: {KINDS[0]}]",
    ),
    click.option("--max-depth", type=click.IntRange(1), help="The greatest depth of a fragment."),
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
        help=f"Refuse limits that yield more.  [default: {FragmentOptions.max_fragments:,}]",
    ),
    click.option(
        "--mismatch",
        is_flag=True,
        default=None,
        help="For dop: let unknown words match rare ones inside fragments of any depth.",
    ),
    click.option(
        "--estimator", type=click.Choice(ESTIMATORS), help=f"For dop.  [default: {ESTIMATORS[0]}]"
    ),
)

scheme = click.option(
    "--scheme",
    "scheme_name",
    metavar="ud|rasp|FILE",
    help="The kind of relations, or a spec of your own.  [default: the grammar's own, or ud]",
)

_WEIGHT = click.FloatRange(0)

word_graphs = together(
    click.option("--words", "word_list", metavar="FILE", help="For kaldi: the word list."),
    click.option("--silence", metavar="WORD,...", help="More labels in graphs that are no words."),
    click.option(
        "--acoustic-weight",
        type=_WEIGHT,
        help="Of a graph's acoustic scores.  [default: slf, acscale/lmscale; kaldi, 0.1]",
    ),
    click.option("--lm-weight", type=_WEIGHT, help="Of a graph's language model.  [default: 1]"),
    click.option("--parser-weight", type=_WEIGHT, help="Of the parser, on a graph.  [default: 1]"),
    click.option(
        "--word-penalty",
        type=float,
        help="Added to a path's log score for each word.  [default: wdpenalty/lmscale, or 0]",
    ),
)

scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Work on a Dask cluster, as in tcp://HOST:8786."
)

destination = together(
    click.option(
        "-o", "destination", metavar="FILE", help="Write to a file.  [default: standard output]"
    ),
    click.option(
        "--shards", metavar="FOLDER", help="Write to numbered files, and resume a stopped job."
    ),
    click.option(
        "--shard-size",
        type=click.IntRange(1),
        metavar="N",
        help="Characters of input in a shard.  [default: 1000000]",
    ),
    scheduler,
    click.option(
        "--cascade",
        metavar="MODEL",
        help="A larger model, for the sentences that the first doubts.",
    ),
    click.option(
        "--tolerance",
        type=click.FloatRange(0),
        metavar="X",
        help="For --cascade: the wrong brackets a word that the first may expect."
        f"  [default: {TOLERANCE}]",
    ),
)

_ARC = re.compile(r"(?:(.*):)?([0-9]{1,9})>([1-9][0-9]{0,8})")
_SPAN = re.compile(r"(?:(.*):)?([0-9]{1,9})(?:-([0-9]{1,9}))?")


def _read_constraints(
    context: click.Context, option: click.Parameter, texts: Sequence[str]
) -> list[Constraint]:
    """An `Arc`; or from words counted from 1, a span between gaps counted from 0."""
    found: list[Constraint] = []
    for text in texts:
        if arc := _ARC.fullmatch(text):
            found.append(Arc(arc[1] or "", int(arc[2]), int(arc[3])))
            continue
        match = _SPAN.fullmatch(text)
        if not (match and 1 <= int(match[2]) <= int(match[3] or match[2])):
            raise click.BadParameter(
                f"{text!r} is not LABEL:FIRST-LAST with words counted from 1, as in NP:3-7"
            )
        found.append((match[1] or None, int(match[2]) - 1, int(match[3] or match[2])))
    return found


constraints = together(
    click.option(
        "--require",
        multiple=True,
        metavar="LABEL:FIRST-LAST",
        callback=_read_constraints,
        help="Keep only readings with this constituent, as in NP:3-7; or this arc, as in 'obj:2>4'."
        " Words count from 1. Repeatable.",
    ),
    click.option(
        "--forbid",
        multiple=True,
        metavar="LABEL:FIRST-LAST",
        callback=_read_constraints,
        help="Keep only trees without this one. In both, leave out LABEL: for any label.",
    ),
)

fields = together(
    click.option("--text-field", metavar="NAME", help="For jsonl and csv.  [default: text]"),
    click.option("--id-field", metavar="NAME", help="For jsonl and csv.  [default: id, if any]"),
)

parsing = together(
    click.argument("files", metavar="[FILE]...", nargs=-1),
    click.option(
        "-k",
        type=click.IntRange(1, MOST_TREES),
        default=1,
        show_default=True,
        help="Trees to decode.",
    ),
    click.option(
        "--ignore-tags", is_flag=True, help="For -k: trees that differ only in tags count as one."
    ),
    click.option("--seed", default=0, help="For --decode sample and mpp-sample."),
    model,
    click.option(
        "--input",
        "input_format",
        type=choice_with_plug_ins(list(FORMATS), FORMAT_GROUP),
        help="tokens and tagged (word/TAG) have one sentence a line; conllu and trees give their"
        " words and tags; slf and kaldi are word graphs; documents goes by each file's name."
        "  [default: documents; text in parse and relations; tokens for a hand-written grammar]",
    ),
    click.option("--gold", is_flag=True, help="The input is trees: take them in place of parses."),
    click.option(
        "--trust",
        metavar="COLUMN,...",
        help="For conllu: which of lemma, upos, xpos and feats to keep where they are given, or"
        " none. The others are predicted.  [default: all]",
    ),
    fields,
    click.option("--lines", is_flag=True, help="In text, a line break always ends a sentence."),
    click.option(
        "--scorer",
        metavar="NAME",
        help="One that glr info lists, a plug-in, or a product: inui*0.3+lexical."
        "  [default: the first; inui on word graphs]",
    ),
    tagger,
    click.option(
        "--tags",
        metavar="NAME",
        help=f"How many of the tagger's tags to parse: {', '.join(TAG_MODELS)}, or as in 0.95,100."
        "  [default: the scorer's own]",
    ),
    constraints,
    word_graphs,
    searching,
    click.option(
        "--jobs",
        type=click.IntRange(1, 1024),
        default=1,
        show_default=True,
        help="Threads to use. The output is the same.",
    ),
    reading_trees,
)


def search_settings(
    smoothing: str | None,
    guide: str | None,
    beam: float | None,
    exact: bool,
    max_seconds: float,
    max_memory: float,
    max_tokens: int,
    packing: str = PACKINGS[0],
) -> dict[str, Any]:
    """The `searching` options as keyword arguments of `Parser`."""
    if exact and beam is not None:
        raise click.UsageError("choose one of --beam and --exact")
    return {
        "smoothing": smoothing,
        "guide": guide,
        "packing": packing,
        "beam": math.inf if exact else beam,
        "limits": Limits(max_seconds, max_memory, max_tokens),
    }


def parsing_every_reading(command: Command, hidden: Sequence[str] = ()) -> Command:
    """`parsing`, with no help for what chooses among trees or weighs a word graph."""
    for option in vars(parsing(command))["__click_params__"]:
        option.hidden = option.name in (*_NOT_FOR_EVERY_READING, *hidden)
    return command


def parsing_whole_forests(command: Command) -> Command:
    """Nor for what narrows a forest."""
    return parsing_every_reading(command, ("gold", "require", "forbid"))


_NOT_FOR_EVERY_READING = (
    *("k", "ignore_tags", "seed", "word_list", "silence", "word_penalty"),
    *("acoustic_weight", "lm_weight", "parser_weight"),
)
