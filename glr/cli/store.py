"""`glr store` and `glr rank`: the commands that go over a whole corpus before they answer."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain, islice
from typing import Any

import click

from glr._util.escaping import json_line
from glr._util.files import Source
from glr.analysis.patterns.passages import Text, source_of
from glr.cli import options
from glr.cli.destination import check_destination, writing_to
from glr.cli.streaming import Answer, Constrain, Run, from_forests
from glr.cluster.mapping import mapper_for
from glr.core.decoders import doubt
from glr.core.forest import Forest
from glr.core.sentence import Sentence
from glr.corpus.corpus import Corpus, rows_of_file, rows_of_sentences
from glr.corpus.store import Row
from glr.grammar.model import Model
from glr.io.detection import is_corpus
from glr.io.sentences import DOCUMENTS, GRAPH_FORMATS
from glr.io.shards import Shard, shards_of

_SHARD_SIZE = 50_000


def _run_of(settings: dict[str, Any], model: Model | None = None) -> Run:
    if settings["k"] > 1 or settings["gold"] or settings["require"] or settings["forbid"]:
        raise click.UsageError(
            "this takes whole forests: give no -k, --gold, --require or --forbid"
        )
    if settings["input_format"] in GRAPH_FORMATS:
        raise click.UsageError("this takes sentences, not word graphs")
    return Run.of(model, **settings, decode=None, scheme_name=None, usual_format=DOCUMENTS)


@dataclass(frozen=True)
class _Work:
    """A shard's rows, on a cluster's worker."""

    model: Model
    settings: dict[str, Any]

    def __call__(self, shard: Shard) -> list[Row]:
        sentences = (x for piece in shard.pieces for x in piece.sentences(self._run.reader))
        return list(rows_of_sentences(self._run.parser, sentences))

    @cached_property
    def _run(self) -> Run:
        return _run_of(self.settings, self.model)


@click.command()
@click.option("-o", "destination", metavar="CORPUS", required=True, help="The file to add to.")
@options.scheduler
@options.parsing_whole_forests
def store(destination: str, scheduler: str | None, **settings: Any) -> None:
    """Parse documents into a corpus, forests included, for glr search and glr facts.

    Run it again to add files, to take in those that have changed, or to resume.
    """
    if not is_corpus(destination):
        check_destination(destination)
    run, corpus = _run_of(settings), Corpus(destination)
    with mapper_for(scheduler) as mapper:
        work = _Work(run.parser.model, {**settings, "files": ()})

        def on_cluster(file: Source, done: int) -> Iterable[Row]:
            rows = mapper(work, shards_of([file], run.reader, _SHARD_SIZE))
            return islice(chain.from_iterable(rows), done, None)

        rows_of: Callable[[Source, int], Iterable[Row]]
        rows_of = (
            on_cluster if scheduler else partial(rows_of_file, run.parser, run.reader, run.jobs)
        )
        try:
            corpus._fill(list(run.sources), run.parser, run.reader, rows_of)
        except KeyboardInterrupt:
            click.echo("\nStopped: run the same command to resume.", err=True)
            raise click.exceptions.Exit(1) from None
    sizes = corpus.sizes()
    click.echo(
        f"{destination} has {sizes['sentences']:,} sentences, of {sizes['words']:,} words.",
        err=True,
    )


@click.command()
@click.option(
    "--output",
    type=click.Choice(["text", "json"]),
    default="text",
    show_default=True,
    help="json also has each sentence's place.",
)
@click.option(
    "-o", "destination", metavar="FILE", help="Write to a file.  [default: standard output]"
)
@options.parsing_whole_forests
def rank(output: str, destination: str | None, **settings: Any) -> None:
    """List the sentences of documents or of a corpus, those whose parses are most in doubt first.

    The doubt is one less the F1 that the best tree can expect against the right one.
    """
    check_destination(destination)
    files = settings["files"]
    if files and all(map(is_corpus, files)):
        found = [_ranked(forest) for file in files for forest in Corpus(file)]
    else:
        run = _run_of(settings)

        def write(sentences: list[Sentence], constrain: Constrain) -> Iterator[str]:
            return map(_ranked, map(constrain, run.parser.parse_all(sentences)))

        def answer(batch: list[Sentence]) -> Iterator[Answer]:
            return from_forests(run, batch, write, lambda sentence: "")

        found = list(filter(None, run.answers(answer, run.reader.read_all(run.sources))))
    found.sort(key=lambda line: -json.loads(line)["doubt"])
    with writing_to(destination):
        for line in found:
            record = json.loads(line)
            text = f"{record['doubt']:.3f}  {' '.join(record['text'].split())}"
            sys.stdout.write((line if output == "json" else text) + "\n")


def _ranked(forest: Forest) -> str:
    assert forest.sentence
    text = Text(forest.sentence)
    whole = text.passage(1, len(forest.sentence.tokens))
    place = {"text": whole.text, "start": whole.start, "end": whole.end}
    return json_line({**source_of(forest.sentence), **place, "doubt": doubt(forest)})
