"""`glr parse`."""

from __future__ import annotations

import sys
from itertools import chain
from typing import Any

import click

from glr.cli import options
from glr.cli.outputs import OUTPUTS, Printer
from glr.errors import warn
from glr.files import STANDARD_INPUT, files_under
from glr.forest.decoders import DECODERS
from glr.lattice.readers import FORMATS, Reader, Sentence
from glr.parser import Parser, open_model
from glr.tagging.forest_tags import READINGS
from glr.tagging.tag_models import DEFAULT_TAG_MODEL, TAG_MODELS
from glr.trees.profile import Profile
from glr.workers import map_in_order


@click.command()
@click.argument("files", metavar="[FILE]...", nargs=-1)
@options.model
@click.option(
    "--input",
    "input_format",
    type=click.Choice(list(FORMATS)),
    help="tokens and tagged (word/TAG) have one sentence a line; conllu and trees give their words"
    " and tags.  [default: text; tokens for a hand-written grammar]",
)
@click.option("--lines", is_flag=True, help="In text, a line break always ends a sentence.")
@click.option(
    "--output",
    type=click.Choice([*OUTPUTS, "count"]),
    default="tree",
    show_default=True,
    help="json has probabilities; forest (JSON) and dot hold every reading.",
)
@click.option("--scorer", help="One that glr info lists, or a plug-in.  [default: the first]")
@click.option(
    "--decode",
    type=click.Choice(list(DECODERS)),
    default="best",
    show_default=True,
    help="The most probable trees, the most expected correct brackets, or random draws.",
)
@click.option("-k", type=click.IntRange(1, 10**9), default=1, metavar="N", help="Trees a sentence.")
@click.option("--seed", default=0, help="For --decode sample.")
@options.tagger
@click.option(
    "--tags",
    default=DEFAULT_TAG_MODEL,
    show_default=True,
    help=f"How many of the tagger's tags to parse: {', '.join(TAG_MODELS)}, or as in 0.95,100.",
)
@click.option(
    "--read-tags",
    type=click.Choice(list(READINGS)),
    help="For --output tags: read them back from the forest.",
)
@options.searching
@click.option(
    "--jobs", type=click.IntRange(1, 1024), default=1, metavar="N", help="Threads to use."
)
@options.reading_trees
def parse(
    files: tuple[str, ...],
    model_file: str | None,
    input_format: str | None,
    lines: bool,
    output: str,
    scorer: str | None,
    decode: str,
    k: int,
    seed: int,
    tagger: str | None,
    tags: str,
    read_tags: str | None,
    jobs: int,
    profile: Profile | None,
    skip_bad: bool,
    encoding: str | None,
    **search: Any,
) -> None:
    """Parse sentences from files, or from standard input."""
    if k > 1 and decode == "brackets":
        raise click.UsageError("--decode brackets gives one tree, so it takes no -k")
    model = open_model(model_file)
    parser = Parser(model, scorer, tagger=tagger, tags=tags, **options.search_settings(**search))
    printer = Printer(parser, output, decode, k, seed, read_tags)
    input_format = input_format or ("text" if model.backbone else "tokens")
    reader = Reader(input_format, encoding, profile or model.profile, skip_bad, lines)
    sources = files or (STANDARD_INPUT,)
    # The treebank reader opens folders itself, passing over files that hold no trees.
    readable = sources if input_format == "trees" else files_under(sources)
    sentences = chain.from_iterable(map(reader.read, readable))

    def work(sentence: Sentence) -> tuple[Sentence, str, str | None]:
        return sentence, *printer(sentence)

    # Whoever feeds a pipe may be waiting for each answer.
    eager = STANDARD_INPUT in sources and not sys.stdin.seekable()
    for sentence, text, problem in map_in_order(work, sentences, jobs):
        if problem:
            warn(sentence.source, sentence.line, problem)
        print(text, flush=eager)
