"""`glr search` and `glr facts`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any

import click
from click.core import ParameterSource

from glr._util.files import InMemory, open_bytes
from glr.analysis.patterns import facts as finding
from glr.analysis.patterns import search as searching
from glr.analysis.patterns.fact_rules import read_rules
from glr.analysis.patterns.readings import Readings
from glr.cli import options
from glr.cli.destination import deliver, writing_to
from glr.cli.findings import FACT_COLUMNS, MATCH_COLUMNS, Counting, csv_line, fact_line, match_line
from glr.cli.streaming import Answer, Answerer, Command, Constrain, Run, from_forests
from glr.core.sentence import Sentence
from glr.corpus.corpus import Corpus
from glr.errors import InputError
from glr.grammar.profile import Profile
from glr.io.detection import is_corpus
from glr.io.sentences import DOCUMENTS, GRAPH_FORMATS

_FOR_A_CORPUS = "pattern", "files", "output", "threshold", "rules", "destination", "jobs"


def _shared(default: float) -> Callable[[Any], Any]:
    return options.together(
        click.option(
            "--output",
            type=click.Choice(["text", "json", "csv", "counts"]),
            default="text",
            show_default=True,
            help="counts sums the probabilities of like results into expected frequencies.",
        ),
        click.option(
            "--threshold",
            type=click.FloatRange(0, 1),
            default=default,
            show_default=True,
            metavar="P",
            help="Leave out what is less probable.",
        ),
        options.destination,
        options.parsing_every_reading,
    )


@click.command()
@click.argument("pattern")
@click.option("--function-tags", is_flag=True, help="With --gold: keep function tags and traces.")
@options.scheme
@_shared(searching.THRESHOLD)
def search(
    pattern: str, output: str, threshold: float, function_tags: bool, **settings: Any
) -> None:
    """Find a pattern in documents, in a stored corpus or, with --gold, in a treebank.

    \b
    A pattern of phrases is in Tregex:     'VP < (PP < (IN < with))'
    One of relations is in Semgrex:        '{lemma:buy} >nsubj {}=who >obj {}=what'

    Each match has the probability that the sentence's reading holds all of it.
    """
    read = searching.pattern_of(pattern)
    if function_tags:
        if not settings["gold"] or read.is_of_relations:
            raise click.UsageError("--function-tags is for a pattern of phrases, with --gold")
        settings["profile"] = (settings["profile"] or Profile.default()).keeping_functions()
    threshold = searching.checked_threshold(threshold, threshold)
    line = partial(match_line, output, read.names())
    find = partial(_matches, pattern, threshold)
    answerer = partial(_answerer, find, line, read.is_of_relations)
    answerer = partial(_checking, pattern, answerer) if read.is_of_relations else answerer
    command = _command(answerer, output, [*MATCH_COLUMNS, *read.names()])
    _run(command, lambda corpus: map(line, corpus.search(pattern, threshold)), settings)


@click.command()
@click.option("--rules", metavar="FILE", help="YAML that adds to the built-in rules.")
@_shared(finding.THRESHOLD)
def facts(rules: str | None, output: str, threshold: float, **settings: Any) -> None:
    """Print the facts in documents or in a stored corpus: subject, predicate, object and more.

    Each has the probability that the sentence's reading holds all of it.
    """
    threshold, own = searching.checked_threshold(threshold, threshold), None
    if rules:
        # Held whole, since a cluster's workers may not see the file.
        try:
            with open_bytes(rules) as file:
                own = InMemory(rules, file.read())
        except OSError as error:
            raise InputError(rules, None, f"cannot read it: {error.strerror}") from None
    line = partial(fact_line, output)
    find = partial(finding.facts, read_rules(own), threshold=threshold)
    command = _command(partial(_answerer, find, line, True), output, FACT_COLUMNS)
    settings["scheme_name"] = "ud"
    _run(command, lambda corpus: map(line, corpus.facts(threshold, rules=own)), settings)


def _checking(pattern: str, answerer: Callable[[Run], Answerer], run: Run) -> Answerer:
    if not run.is_gold:
        searching.warn_of_unknown(searching.pattern_of(pattern), run.parser.model, run.scheme)
    return answerer(run)


def _matches(pattern: str, threshold: float, readings: Readings) -> list[searching.Match]:
    return searching.matches(searching.pattern_of(pattern), readings, threshold)


def _command(answerer: Callable[[Run], Answerer], output: str, columns: Iterable[str]) -> Command:
    if output == "counts":
        return Counting(answerer, output)
    return Command(answerer, output, csv_line(columns) if output == "csv" else None, blanks=False)


def _run(
    command: Command, stored: Callable[[Corpus], Iterable[str]], settings: dict[str, Any]
) -> None:
    if settings["k"] > 1 or settings["input_format"] in GRAPH_FORMATS:
        raise click.UsageError(
            "every reading of a sentence counts here: give no -k and no word graphs"
        )
    if command.output == "counts" and (settings["shards"] or settings["scheduler"]):
        raise click.UsageError("--output counts does not go with --shards or --scheduler")
    corpora = list(filter(is_corpus, settings["files"]))
    if not corpora:
        deliver(command, **settings, decode=None, usual_format=DOCUMENTS)
        return
    if len(corpora) < len(settings["files"]):
        raise click.UsageError(f"{corpora[0]} is a corpus: search it apart from other files")
    context = click.get_current_context()
    for option in context.command.params:
        is_given = context.get_parameter_source(str(option.name)) != ParameterSource.DEFAULT
        if is_given and option.name not in _FOR_A_CORPUS:
            raise click.UsageError(f"a corpus is parsed already, so it takes no {option.opts[-1]}")
    with writing_to(settings["destination"]):
        sys.stdout.writelines(command.lines(chain.from_iterable(map(stored, map(Corpus, corpora)))))


def _answerer(
    find: Callable[[Readings], Iterable[Any]],
    line: Callable[[Any], str],
    with_relations: bool,
    run: Run,
) -> Answerer:
    run.refuse_arcs()
    # A gold treebank of dependencies has its own relations, whatever the model.
    analyser = run.parser._analyser(
        run.scheme if with_relations and not run.is_gold else run.scheme_name
    )

    def text(readings: Readings) -> str:
        return "\n".join(map(line, find(readings)))

    def write_all(sentences: list[Sentence], constrain: Constrain) -> Iterator[str]:
        forests = map(constrain, run.parser._parse_batch(sentences, keep_encoding=True))
        return (text(analyser.of_forest(forest, with_relations)) for forest in forests)

    def answer(batch: list[Sentence]) -> Iterator[Answer]:
        if run.is_gold:
            return ((text(analyser.of_tree(sentence, with_relations)), None) for sentence in batch)
        return from_forests(run, batch, write_all, lambda sentence: "")

    return answer
