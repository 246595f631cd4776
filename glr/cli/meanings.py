"""`glr meanings`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import click

from glr._util.escaping import json_line
from glr.analysis.meanings.interpreter import has_meanings, require_english
from glr.analysis.meanings.lfg_fragments import STORED_AS as LFG
from glr.analysis.meanings.lfg_search import COMPETITIONS
from glr.cli import options
from glr.cli.destination import deliver
from glr.cli.outputs import header
from glr.cli.streaming import Answer, Command, Constrain, Run, fault_record, from_forests
from glr.core.forest import Forest
from glr.core.sentence import Sentence
from glr.core.tree import MeaningTree
from glr.evaluation.meanings import NO_MEANING
from glr.grammar.model import NotDerivable
from glr.io.forests import finite
from glr.io.sentences import GRAPH_FORMATS

_SYSTEMS = "dop", "rmrs", "lfg"
_OUTPUTS = {
    "text": None,
    "json": None,
    "mrs": "rmrs",
    "rmrs": "rmrs",
    "fstructure": "lfg",
    "avm": "lfg",
}


@click.command()
@click.option(
    "--output",
    type=click.Choice(list(_OUTPUTS)),
    default="text",
    show_default=True,
    help="json has probabilities; mrs is SimpleMRS, and rmrs is XML; avm draws an fstructure.",
)
@click.option(
    "--system",
    type=click.Choice(_SYSTEMS),
    help="For text and json: the kind of meaning.  [default: the model's own, or rmrs]",
)
@click.option(
    "--competition",
    type=click.Choice(COMPETITIONS, case_sensitive=False),
    default=COMPETITIONS[0],
    metavar="M1|M2|M3",
    help="For LFG-DOP: which fragments compete at a node.  [default: M1]",
)
@options.destination
@options.parsing
def meanings(output: str, system: str | None, competition: str, **settings: Any) -> None:
    """Print each sentence's most probable meanings.

    A model built with --format top, funql or schemas gives them in its treebank's notation, and a
    feature grammar gives its SEM. Any English sentence has an RMRS and an f-structure.
    """
    if system and _OUTPUTS[output] not in (None, system):
        raise click.UsageError(f"--output {output} is for --system {_OUTPUTS[output]}")
    if output == "rmrs" and (settings["shards"] or settings["scheduler"]):
        raise click.UsageError("XML is one document: with --shards or --scheduler, use json or mrs")
    is_graph = settings["input_format"] in GRAPH_FORMATS
    chosen: dict[str, Any] = {
        "system": system or _OUTPUTS[output],
        "competition": competition,
        "is_graph": is_graph,
    }
    command = (_Listing if output == "rmrs" else Command)(
        partial(_Printer, output=output, **chosen), output
    )
    deliver(command, **settings, decode=None, scheme_name=None)


class _Listing(Command):
    def lines(self, texts: Iterable[str], is_first: bool = True) -> Iterator[str]:
        yield '<?xml version="1.0" encoding="UTF-8"?>\n<rmrs-list>\n'
        yield from (text + "\n" for text in texts if text)
        yield "</rmrs-list>\n"


@dataclass(frozen=True)
class _Printer:
    run: Run
    output: str
    system: str | None
    competition: str
    is_graph: bool

    def __post_init__(self) -> None:
        self.run.refuse_arcs()
        if self._system == "rmrs":
            require_english(self.run.parser.model)
            if self.run.k > 1 or self.is_graph:
                raise click.UsageError(
                    "an RMRS weighs all of a sentence's readings: give no -k and no word graphs"
                )

    @cached_property
    def _system(self) -> str:
        model = self.run.parser.model
        return self.system or (
            "dop" if has_meanings(model) else "lfg" if LFG in model.parameters else "rmrs"
        )

    def __call__(self, batch: list[Sentence]) -> Iterator[Answer]:
        if self.run.is_gold:
            return map(self._of_tree, batch)
        return from_forests(self.run, batch, self._write_all, self._stand_in)

    def _of_tree(self, sentence: Sentence) -> Answer:
        if not (sentence.tree and sentence.tokens):
            return "", None
        if isinstance(sentence.tree, MeaningTree) and (self.output, self._system) == (
            "text",
            "dop",
        ):
            return sentence.tree.meaning, None
        try:
            forest = self.run.parser.forest_of(sentence.tree)
        except NotDerivable as error:
            return "", f"the tree has no probability: {error}"
        return self._write(sentence, replace(forest, sentence=sentence)), None

    def _stand_in(self, sentence: Sentence) -> str:
        return fault_record(sentence, "meanings") if self.output == "json" else ""

    def _write_all(self, sentences: list[Sentence], constrain: Constrain) -> Iterator[str]:
        forests = self.run.parser._parse_batch(sentences, keep_encoding=self._system == "rmrs")
        return map(self._write, sentences, map(constrain, forests))

    def _write(self, sentence: Sentence, forest: Forest) -> str:
        parser, k = self.run.parser, self.run.k
        if self._system == "rmrs":
            rmrs = parser.rmrs(forest)
            if self.output != "json":
                return rmrs.to_xml() if self.output == "rmrs" else str(rmrs)
            more = {"text": rmrs.text, "mrs": str(rmrs), "rmrs": rmrs.to_json()}
            return json_line(header(sentence, forest) | more)
        if self._system == "dop":
            found: list[Any] = parser.meanings(forest, k)
        else:
            found = parser.f_structures(forest, k, competition=self.competition)
        if self.output == "json":
            describe = _meaning if self._system == "dop" else _analysis
            records = [
                {"meaning": str(x), "probability": x.probability, **describe(x)} for x in found
            ]
            best = records[0] if records else {"meaning": None, "probability": 0.0}
            first = {name: best[name] for name in ("meaning", "probability")}
            return json_line(header(sentence, forest) | first | {"meanings": records})
        if self.output == "avm":
            from glr.drawing.matrices import matrix

            return "\n".join(matrix(x.f_structure) + "\n" for x in found) or NO_MEANING + "\n"
        return ("\n".join(map(str, found)) or NO_MEANING) + "\n" * (k > 1)


def _meaning(meaning: Any) -> dict[str, Any]:
    return {"log_prob": finite(meaning.log_prob), "tree": str(meaning.parse)}


def _analysis(analysis: Any) -> dict[str, Any]:
    return {
        "tree": str(analysis.tree),
        "fstructure": analysis.f_structure,
        "grammatical": analysis.is_grammatical,
    }
