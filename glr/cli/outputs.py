"""What `glr parse` prints for one sentence."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice
from typing import Any

from glr._util.escaping import json_line
from glr.analysis.registry import analysis_writer
from glr.cli.drawings import DRAWINGS, drawn_parses
from glr.cli.streaming import Answer, Constrain, Run, fault_record, from_forests, trouble
from glr.core.categories import LABELS
from glr.core.forest import Forest, Parse
from glr.core.head_words import with_arcs
from glr.core.sentence import Sentence
from glr.core.tree import ROOT, Tree
from glr.errors import GlrError, warn
from glr.grammar.model import NotDerivable
from glr.io.forests import finite, forest_to_json
from glr.io.sentences import format_tagged
from glr.io.trees.crossing import format_tree
from glr.parser import Parser
from glr.search.word_graphs.paths import distinct_paths
from glr.tagging.forest_tags import READINGS, lattice_tags

_NOTES = "limit", "unknown", "cyclic", "grammar", "constraints_ignored"


@dataclass(frozen=True)
class Printer:
    """Turns a sentence into text: one of `OUTPUTS`, an analysis, or a count."""

    run: Run
    output: str
    read_tags: str | None = None
    labels: str = LABELS[0]
    function_tags: bool = False
    traces: bool = False

    def __post_init__(self) -> None:
        self.run.refuse_arcs()
        if self.function_tags:
            self.run.parser.with_function_tags(Tree(ROOT))

    def __call__(self, batch: list[Sentence]) -> Iterator[Answer]:
        if self.output == "count":
            return map(self._count, batch)
        if self.run.is_gold:
            return map(self._weigh, batch)
        return self._best_trees(batch) if self._wants_only_trees else self._from_forests(batch)

    @property
    def _wants_only_trees(self) -> bool:
        run = self.run
        is_plain = self.output == "tree" and self.labels == LABELS[0] and not self.function_tags
        is_narrowed = run.require or run.forbid or any(run.arcs) or run.ignore_tags
        return is_plain and run.decode == "best" and run.k == 1 and not is_narrowed

    def _best_trees(self, batch: list[Sentence]) -> Iterator[Answer]:
        trees = self.run.parser._search.best_trees(batch)
        rest = self._from_forests([x for x, tree in zip(batch, trees, strict=True) if not tree])
        return ((tree, None) if tree else next(rest) for tree in trees)

    def _from_forests(self, batch: list[Sentence]) -> Iterator[Answer]:
        return from_forests(self.run, batch, self._write_all, self._stand_in)

    def _write_all(self, sentences: list[Sentence], constrain: Constrain) -> Iterator[str]:
        return map(self._write, sentences, map(constrain, self.run.parser.parse_all(sentences)))

    @cached_property
    def _write(self) -> Callable[[Sentence, Forest], str]:
        if self.output in OUTPUTS:
            return partial(OUTPUTS[self.output], self)
        write = analysis_writer(self.output)
        return lambda sentence, forest: write(forest)

    def _stand_in(self, sentence: Sentence) -> str:
        if self.output in ("json", "forest"):
            return fault_record(sentence, "parses")
        return _utterance(sentence) + "\n" * (self.run.k > 1) if self.output == "transcript" else ""

    def text(self, parse: Parse) -> str:
        """A parse in brackets."""
        return str(
            parse if self.labels == LABELS[0] and not self.function_tags else self.tree(parse)
        )

    def tree(self, parse: Parse) -> Tree:
        """A parse with the labels that were asked for."""
        tree = parse.labelled(self.labels)
        return self.run.parser.with_function_tags(tree, self.traces) if self.function_tags else tree

    def _weigh(self, sentence: Sentence) -> Answer:
        if not (sentence.tree and sentence.tokens):
            return "", None
        try:
            forest = self.run.parser.forest_of(sentence.tree)
        except NotDerivable as error:
            return "", f"the tree has no probability: {error}"
        return self._write(sentence, replace(forest, sentence=sentence)), None

    def _count(self, sentence: Sentence) -> Answer:
        if not sentence.tokens:
            return "", None
        if self.run.require or self.run.forbid or any(self.run.arcs):
            forest = self.run.parser.parse_unscored(sentence)
            if forest.status.full:
                try:
                    forest = forest.constrained(self.run.require, self.run.forbid)
                    forest = with_arcs(forest, *self.run.arcs) if any(self.run.arcs) else forest
                except GlrError as error:
                    return "0", str(error)
            count, status = forest.count(), forest.status
        else:
            count, status = self.run.parser.count(sentence)
        # A count of 0 needs a warning only if a limit or an unknown word caused it.
        return _digits(count), trouble(status) if status.limit or status.unknown else None


def _digits(count: int) -> str:
    sys.set_int_max_str_digits(0)
    return str(count)


def header(sentence: Sentence, forest: Forest) -> dict[str, Any]:
    """What every JSON record starts with."""
    status = forest.status
    notes = {name: getattr(status, name) for name in _NOTES}
    is_graph = forest.lattice.is_word_graph
    return {
        "line": sentence.line,
        "source": sentence.source,
        **({"utterance": sentence.utterance} if sentence.utterance else {}),
        **({"id": sentence.id} if sentence.id is not None and sentence.offsets else {}),
        "tokens": _tokens(forest.best()) if is_graph else forest.lattice.tokens,
        "status": "full" if status.full else "fragments",
        "pruned": status.pruned,
        **({} if status.pruned_mass is None else {"pruned_mass": round(status.pruned_mass, 6)}),
        **{name: value for name, value in notes.items() if value},
        **({"failure": status.failure.to_json()} if status.failure else {}),
    }


def _tokens(parse: Parse) -> list[str]:
    return [word for word, _ in parse.tagged()]


def _path(parse: Parse) -> dict[str, Any]:
    """Which path of a word graph a parse reads."""
    if not (graph := parse.forest.lattice).is_word_graph:
        return {}
    arcs = parse.arcs()
    spans = graph.spans([graph.heard[arc] for arc in arcs])
    recogniser = sum(graph.weights[arc] for arc in arcs)
    return {"words": graph.transcript(arcs), **spans, "recogniser_score": recogniser}


def _columns(sentence: Sentence, parse: Parse, parser: Parser) -> dict[str, Any]:
    """A parse's tags and lemmas; and for raw text, where its words are."""
    words = parser.annotate(parse)
    found: dict[str, Any] = {"offsets": sentence.offsets} if sentence.offsets else {}
    if any(words.tags):
        found |= {"tags": words.tags, "lemmas": words.lemmas}
    if parser.model.has_dependencies:
        more = "xpos", "features", "multiword_tokens", "token_weights"
        found |= {name: value for name in more if any(value := getattr(words, name) or ())}
    return found


def _trees(printer: Printer, sentence: Sentence, forest: Forest) -> str:
    lines = "\n".join(map(printer.text, printer.run.parses(sentence, forest)))
    return lines if printer.run.k == 1 else lines + "\n"


def _rejoined(printer: Printer, sentence: Sentence, forest: Forest) -> str:
    trees = map(printer.tree, printer.run.parses(sentence, forest))
    lines = "\n".join(format_tree(tree, printer.output, sentence.line) for tree in trees)
    return lines if printer.run.k == 1 else lines + "\n"


def _json(printer: Printer, sentence: Sentence, forest: Forest) -> str:
    chosen = printer.run.parses(sentence, forest)
    words = _columns(sentence, chosen[0], printer.run.parser)
    parses = [_described(printer, x) for x in chosen]
    total = {"log_total": finite(forest.log_total)}
    start = header(sentence, forest)
    if sentence.utterance:
        start["tokens"] = _tokens(chosen[0])
    return json_line({**start, **words, **total, "parses": parses})


def _described(printer: Printer, parse: Parse) -> dict[str, Any]:
    notes = {"estimate": parse.is_estimate or None, "error_bound": parse.error_bound}
    return {
        "tree": printer.text(parse),
        "log_prob": finite(parse.log_prob),
        "posterior": parse.posterior,
        **_path(parse),
        **{name: value for name, value in notes.items() if value is not None},
    }


def _utterance(sentence: Sentence) -> str:
    return "_".join((sentence.utterance or str(sentence.line)).split())


def _words(printer: Printer, sentence: Sentence, forest: Forest) -> str:
    run, graph = printer.run, forest.lattice.as_word_graph()
    parses = run.parses(sentence, forest)
    paths = [" ".join(graph.transcript(parse.arcs())) for parse in parses]
    if run.k > 1 and run.decode != "sample":
        # The best trees are mostly of one path.
        others = islice(distinct_paths(forest, graph.words), run.k)
        paths[1:] = (" ".join(graph.transcript(parse.arcs())) for parse in others)
        paths = list(dict.fromkeys(paths))[: run.k]
    prefix = _utterance(sentence) + "\t" if printer.output == "transcript" else ""
    return "\n".join(prefix + path for path in paths) + "\n" * (run.k > 1)


def _fragments(printer: Printer, sentence: Sentence, forest: Forest) -> str:
    lines = []
    for parse in printer.run.parses(sentence, forest):
        lines += [str(parse), *(f"{count:10,.0f}  {text}" for text, count in parse.fragments()), ""]
    return "\n".join(lines)


def _tags(printer: Printer, sentence: Sentence, forest: Forest) -> str:
    if forest.lattice.is_word_graph:
        pairs = forest.best().tagged()
        return format_tagged([word for word, _ in pairs], [{t: 1} if t else {} for _, t in pairs])
    read = printer.read_tags
    tags = READINGS[read](forest) if read else lattice_tags(forest.lattice)
    return format_tagged(forest.lattice.tokens, tags)


def _drawings(printer: Printer, sentence: Sentence, forest: Forest) -> str:
    from glr.drawing.terminal import draw

    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    drawn = []
    for tree in map(printer.tree, printer.run.parses(sentence, forest)):
        try:
            drawn.append(draw(tree, width=width) + "\n")
        except GlrError as error:
            warn(sentence.source, sentence.line, f"{error}, so it is in brackets")
            drawn.append(f"{tree}\n")
    return "\n".join(drawn)


def _picture(printer: Printer, sentence: Sentence, forest: Forest) -> str:
    parses = printer.run.parses(sentence, forest)
    return drawn_parses(printer.output, sentence, parses, printer.labels)


def _forest(printer: Printer, sentence: Sentence, forest: Forest) -> str:
    return json_line({**header(sentence, forest), "forest": forest_to_json(forest)})


OUTPUTS: dict[str, Callable[[Printer, Sentence, Forest], str]] = {
    "tree": _trees,
    "discbracket": _rejoined,
    "export": _rejoined,
    "draw": _drawings,
    **dict.fromkeys(DRAWINGS, _picture),
    "json": _json,
    "fragments": _fragments,
    "tags": _tags,
    "words": _words,
    "transcript": _words,
    "forest": _forest,
}
"""The outputs that depend on the command's options. Those that do not are analyses."""
