"""How `glr search` and `glr facts` print what they find in one sentence."""

from __future__ import annotations

import csv
import io
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from glr._util.escaping import inert, json_line
from glr.analysis.patterns.facts import Fact
from glr.analysis.patterns.passages import Passage, Text
from glr.analysis.patterns.search import Match
from glr.cli.streaming import Command
from glr.core.sentence import Sentence

MATCH_COLUMNS = "source", "line", "id", "probability", "error", "text", "start", "end", "sentence"
FACT_COLUMNS = (
    *("source", "line", "id", "probability", "error", "negated", "modality", "speaker"),
    *(f"{x}{part}" for x in ("subject", "predicate", "object") for part in ("", "_start", "_end")),
    *("arguments", "sentence"),
)

_CONTEXT = 32


def _shown(text: str) -> str:
    """On one line, and with nothing that a terminal would obey."""
    text = " ".join(text.split())
    return (
        text
        if text.isprintable()
        else "".join(x if x.isprintable() else repr(x)[1:-1] for x in text)
    )


def _place(sentence: Sentence) -> str:
    return _shown(f"{sentence.source}:{sentence.line}" if sentence.id is None else str(sentence.id))


def _figure(found: Match | Fact) -> str:
    return f"{' ' if found.error is None else '~'}{found.probability:.3f}"


def csv_line(cells: Iterable[object]) -> str:
    """No cell can be run as a spreadsheet's formula."""
    text = io.StringIO()
    csv.writer(text).writerow(inert(x) if isinstance(x, str) else x for x in cells)
    return text.getvalue().removesuffix("\r\n")


def match_line(output: str, names: Sequence[str], match: Match) -> str:
    """`names` are those of the pattern's nodes."""
    if output == "json":
        return json_line(match.to_json())
    if output == "counts":
        named = (match.nodes.get(name) for name in names)
        parts = [x.lemma or x.text if x else "-" for x in named] or [match.text]
        return json.dumps([list(map(_shown, parts)), match.probability])
    if output == "csv":
        record, named = match.to_json(), (match.nodes.get(name) for name in names)
        return csv_line([*map(record.get, MATCH_COLUMNS), *(x and x.text for x in named)])
    before, text, after = Text(match.sentence).around(match.first, match.last)
    left, right = _shown(before + "[")[-_CONTEXT:], _shown("]" + after)[:_CONTEXT]
    line = left.rjust(_CONTEXT) + _shown(text) + right
    notes = "".join(f"  {name}={_shown(passage.text)}" for name, passage in match.nodes.items())
    return f"{_figure(match)}  {line}{notes}  ({_place(match.sentence)})"


def fact_line(output: str, fact: Fact) -> str:
    """In `text`, the parts are between bars."""
    if output == "json":
        return json_line(fact.to_json())
    roles = fact.subject, fact.predicate, fact.object
    if output == "counts":
        parts = [x.lemma or x.text if x else "-" for x in roles]
        parts[1] = "not " * fact.negated + parts[1]
        parts += [f"modality: {fact.modality}"] if fact.modality else []
        return json.dumps([list(map(_shown, parts)), fact.probability])
    further = [f"{passage.label}: {passage.text}" for passage, _ in fact.arguments]
    if output == "csv":
        record = fact.to_json() | {"speaker": fact.speaker and fact.speaker.text}
        spans = (cell for role in roles for cell in (role[:3] if role else [None] * 3))
        return csv_line(
            [*map(record.get, FACT_COLUMNS[:8]), *spans, "; ".join(further), record["sentence"]]
        )
    parts = [_role(role) for role in roles]
    parts[1] = "not " * fact.negated + parts[1]
    further += [f"modality: {fact.modality}"] if fact.modality else []
    further += [f"speaker: {fact.speaker.text}"] if fact.speaker else []
    return f"{_figure(fact)}  {_shown(' | '.join([*parts, *further]))}  ({_place(fact.sentence)})"


def _role(passage: Passage | None) -> str:
    return "-" if passage is None else passage.text or f"({passage.lemma})"


@dataclass(frozen=True)
class Counting(Command):
    """Sums up all that is found, in place of listing it."""

    def lines(self, texts: Iterable[str], is_first: bool = True) -> Iterator[str]:
        expected, counts = dict[str, float](), Counter[str]()
        for text in filter(None, texts):
            for parts, probability in map(json.loads, text.split("\n")):
                key = " | ".join(parts)
                expected[key] = expected.get(key, 0) + probability
                counts[key] += 1
        yield "expected   found\n"
        for key in sorted(expected, key=lambda key: (-round(expected[key], 9), key)):
            yield f"{expected[key]:8.2f}{counts[key]:8d}  {key}\n"
