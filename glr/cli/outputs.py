"""What `glr parse` prints for one sentence."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from glr.forest.decoders import DECODERS
from glr.forest.export import finite, forest_to_dot, forest_to_json
from glr.forest.forest import Forest, Parse, Status
from glr.lattice.readers import Sentence
from glr.parser import Parser

_LIMIT_OPTIONS = {"time": "--max-seconds", "memory": "--max-memory", "length": "--max-tokens"}


@dataclass(frozen=True)
class Printer:
    """Turns a sentence into text in one of `OUTPUTS`."""

    parser: Parser
    output: str
    decoder: str
    k: int
    seed: int

    def __call__(self, sentence: Sentence) -> tuple[str, str | None]:
        """The text, and a warning if the sentence deserves one."""
        if not sentence.lattice.words:
            return "", None
        if self.output == "count":
            count, status = self.parser.count(sentence.lattice)
            # A plain 0 says all there is to say.
            return _digits(count), trouble(status) if status.limit or status.unknown else None
        forest = self.parser.parse(sentence.lattice)
        return OUTPUTS[self.output](self, sentence, forest), trouble(forest.status)

    def parses(self, sentence: Sentence, forest: Forest) -> list[Parse]:
        """What the decoder chooses."""
        return DECODERS[self.decoder](forest, self.k, self.seed * 1_000_003 + sentence.line)


def trouble(status: Status) -> str | None:
    """Why there is no full parse, if there is none."""
    if status.full:
        return None
    if status.limit:
        return f"no full parse: over the {status.limit} limit ({_LIMIT_OPTIONS[status.limit]})"
    if status.unknown:
        return f"no full parse: the grammar lacks {', '.join(map(repr, status.unknown[:5]))}"
    return "no full parse within the beam" if status.pruned else "no full parse"


def _digits(count: int) -> str:
    sys.set_int_max_str_digits(0)
    return str(count)


def _json_line(record: dict[str, Any]) -> str:
    text = json.dumps(record, ensure_ascii=False)
    # Some readers end a line at these, though JSON does not.
    return text.translate({0x85: "\\u0085", 0x2028: "\\u2028", 0x2029: "\\u2029"})


def _header(sentence: Sentence, forest: Forest) -> dict[str, Any]:
    status = forest.status
    notes = {"limit": status.limit, "unknown": status.unknown, "cyclic": status.cyclic}
    return {
        "line": sentence.line,
        "source": sentence.source,
        "tokens": forest.lattice.tokens,
        "status": "full" if status.full else "fragments",
        "pruned": status.pruned,
        **{name: value for name, value in notes.items() if value},
    }


def _trees(printer: Printer, sentence: Sentence, forest: Forest) -> str:
    lines = "\n".join(map(str, printer.parses(sentence, forest)))
    return lines if printer.k == 1 else lines + "\n"


def _json(printer: Printer, sentence: Sentence, forest: Forest) -> str:
    parses = [
        {"tree": str(parse), "log_prob": finite(parse.log_prob), "posterior": parse.posterior}
        for parse in printer.parses(sentence, forest)
    ]
    return _json_line({**_header(sentence, forest), "parses": parses})


def _forest(printer: Printer, sentence: Sentence, forest: Forest) -> str:
    return _json_line({**_header(sentence, forest), "forest": forest_to_json(forest)})


OUTPUTS: dict[str, Callable[[Printer, Sentence, Forest], str]] = {
    "tree": _trees,
    "json": _json,
    "forest": _forest,
    "dot": lambda printer, sentence, forest: forest_to_dot(forest),
}
"""The formats that are written from a forest. `count` is the only other."""
