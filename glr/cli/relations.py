"""`glr relations`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import starmap
from typing import Any

import click

from glr.analysis.relations.selection import over_parses
from glr.analysis.relations.sentences import with_best_tags, with_times
from glr.cli import options
from glr.cli.destination import deliver
from glr.cli.drawings import DRAWINGS, drawn_relations
from glr.cli.streaming import Answer, Answerer, Command, Constrain, Run, fault_record, from_forests
from glr.core.constraints import Unsatisfiable
from glr.core.forest import Forest, Parse
from glr.core.relation import Relation
from glr.core.sentence import Sentence, with_tokens
from glr.core.single_tree import forest_of_tree
from glr.errors import warn
from glr.io.relations.writers import HEADERS, WRITERS
from glr.io.sentences import GRAPH_FORMATS
from glr.parser import DECODER_NAMES
from glr.search.word_graphs.paths import confined

# A blank line would spoil these formats.
_WITHOUT_BLANKS = ("conllu", "csv")


@click.command()
@options.scheme
@click.option(
    "--output",
    type=click.Choice([*WRITERS, *DRAWINGS]),
    default="text",
    show_default=True,
    help="rasp is bracketed relations; conllu is one dependency tree; the last three draw.",
)
@click.option(
    "--threshold",
    type=click.FloatRange(0, 1),
    metavar="P",
    help="Leave out lighter relations.  [default: 0.01 for ud, and otherwise 0]",
)
@click.option(
    "--decode",
    type=click.Choice(DECODER_NAMES),
    help="Read only the trees that this decoder chooses.  [default: the whole forest]",
)
@click.option(
    "--enhanced", is_flag=True, help="Enhanced UD: in DEPS, or else in place of the basic."
)
@options.destination
@options.parsing
def relations(
    output: str, threshold: float | None, decode: str | None, enhanced: bool, **settings: Any
) -> None:
    """Print the grammatical relations of every reading, each with its probability."""
    if settings["gold"] and decode:
        raise click.UsageError("--gold leaves no trees to choose between")
    if settings["k"] > 1 and decode is None:
        raise click.UsageError("-k needs --decode, since by default every tree counts")
    if enhanced and settings["scheme_name"] not in (None, "ud"):
        raise click.UsageError("--enhanced is for the scheme ud")
    answerer = partial(_answerer, output, threshold, decode, enhanced)
    command = Command(answerer, output, HEADERS.get(output), output not in _WITHOUT_BLANKS)
    deliver(command, **settings, decode=decode)


def _answerer(
    output: str, threshold: float | None, decode: str | None, enhanced: bool, run: Run
) -> Answerer:
    scheme, parser = run.scheme, run.parser
    lemma = parser.language.lemma
    # A dependency model's arcs have been constrained in its forest.
    arcs = ([], []) if parser.model.has_dependencies else run.arcs
    is_joint = any(arcs) or (enhanced and output != "conllu")
    if is_joint and (decode or run.reader.format in GRAPH_FORMATS):
        raise click.UsageError("--enhanced and arcs to require take no --decode and no word graphs")

    def jointly(forest: Forest) -> str:
        least = scheme.default_threshold if threshold is None else threshold
        weigh = partial(
            parser._analyser(scheme).relations, forest, least, enhanced and output != "conllu"
        )
        try:
            return text(forest, weigh(*arcs))
        except Unsatisfiable as error:
            place = forest.sentence or Sentence()
            warn(place.source, place.line, f"{error} (constraints ignored)")
            return text(forest, weigh()._replace(constraints_ignored=True))

    def write(sentence: Sentence, forest: Forest) -> str:
        if is_joint:
            return jointly(forest)
        graph = forest.lattice
        best = forest.best() if graph.is_word_graph else None
        if best and output == "conllu":
            steps = list(zip(graph.starts, graph.ends, graph.heard, strict=True))
            path = {steps[arc] for arc in best.arcs()}
            forest = confined(forest, [step in path for step in steps])
        if decode:
            parses = run.parses(sentence, forest)
            shares = [1 if decode == "sample" else parse.posterior for parse in parses]
            return text(forest, over_parses(scheme, parses, shares, threshold), best)
        return text(forest, scheme.weigh(forest, threshold), best)

    def write_all(sentences: list[Sentence], constrain: Constrain) -> Iterator[str]:
        if decode or run.reader.format in GRAPH_FORMATS:
            return map(write, sentences, map(constrain, parser.parse_all(sentences)))
        if is_joint:
            return map(jointly, map(constrain, parser._parse_batch(sentences, keep_encoding=True)))
        found = parser.parse_with_relations(sentences, scheme, threshold, constrain=constrain)
        return starmap(text, found)

    def text(forest: Forest, sentence: Sentence, best: Parse | None = None) -> str:
        if best or output != "text":
            sentence = with_best_tags(sentence, forest)
        if best:
            sentence = with_times(sentence, best.forest.lattice, best)
        if output in DRAWINGS:
            return drawn_relations(output, sentence)
        if output == "conllu":
            return parser._annotator.conllu(
                sentence, forest, scheme, _enhanced_tree if enhanced else None, arcs[1]
            )
        if output == "json" and sentence.offsets:
            sentence = parser._annotator.with_columns(sentence, forest)
        return WRITERS[output](sentence, lemma)

    def stand_in(sentence: Sentence) -> str:
        if output in DRAWINGS:
            return ""
        if output == "json":
            return fault_record(sentence, "relations")
        # CoNLL-U has no sentences without words.
        tokens = ["_"] if output == "conllu" else []
        nothing = with_tokens(sentence, tokens)._replace(source="", line=1, path=[])
        return WRITERS[output](nothing, lemma).replace("\n1\t", "\n# status = error\n1\t", 1)

    def from_gold(sentence: Sentence) -> Answer:
        if not (sentence.tree and sentence.tokens):
            return "", None
        return write(sentence, replace(forest_of_tree(sentence.tree), sentence=sentence)), None

    def answer(batch: list[Sentence]) -> Iterator[Answer]:
        if run.is_gold:
            return map(from_gold, batch)
        return from_forests(run, batch, write_all, stand_in)

    return answer


def _enhanced_tree(sentence: Sentence, tree: list[Relation]) -> list[Relation]:
    # Importing the patterns would slow the start of every other run.
    from glr.analysis.patterns.readings import enhanced_tree

    return enhanced_tree(sentence, tree)
