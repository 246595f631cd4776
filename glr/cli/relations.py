"""`glr relations`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import click

from glr.cli import options
from glr.cli.streaming import Answer, Run, from_forests
from glr.forest.forest import Forest
from glr.forest.single import forest_of_tree
from glr.lattice.readers import Sentence
from glr.relations.analyses import analysis_of, with_universal_tags
from glr.relations.selection import over_parses
from glr.relations.writers import HEADERS, WRITERS

# A blank line would spoil these formats.
_WITHOUT_BLANKS = ("conllu", "csv")


@click.command()
@options.scheme
@click.option("--output", type=click.Choice(list(WRITERS)), default="text", show_default=True)
@click.option(
    "--threshold",
    type=click.FloatRange(0, 1),
    metavar="P",
    help="Leave out lighter relations.  [default: 0.01 for ud, and otherwise 0]",
)
@click.option(
    "--decode",
    type=click.Choice(options.DECODER_NAMES),
    help="Read only the trees that this decoder chooses.  [default: the whole forest]",
)
@options.parsing
def relations(output: str, threshold: float | None, decode: str | None, **settings: Any) -> None:
    """Print the grammatical relations of every reading, each with its probability."""
    if settings["gold"] and decode:
        raise click.UsageError("--gold leaves no trees to choose between")
    if settings["k"] > 1 and decode is None:
        raise click.UsageError("-k needs --decode, since by default every tree counts")
    run = Run.of(**settings, decode=decode)
    scheme = run.scheme()

    def write(sentence: Sentence, forest: Forest) -> str:
        if decode:
            parses = run.parses(sentence, forest)
            shares = [1 if decode == "sample" else parse.posterior for parse in parses]
            weighted = over_parses(scheme, parses, shares, threshold)
        else:
            weighted = scheme.weigh(forest, threshold)
        where = {"line": sentence.line, "source": sentence.source, "offsets": sentence.offsets}
        analysis = analysis_of(forest, weighted, **where)
        return WRITERS[output](
            with_universal_tags(analysis, scheme) if output == "conllu" else analysis
        )

    def answer(batch: list[Sentence]) -> Iterator[Answer]:
        if not run.is_gold:
            return from_forests(run.parser, batch, write)
        return (
            (write(s, forest_of_tree(s.tree)) if s.tree and s.lattice.words else "", None)
            for s in batch
        )

    if output in HEADERS:
        print(HEADERS[output])
    run.answer_all(answer, blanks=output not in _WITHOUT_BLANKS)
