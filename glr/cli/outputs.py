"""What `glr parse` prints for one sentence."""

from __future__ import annotations

import json
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from glr.forest.decoders import DECODERS
from glr.forest.export import finite, forest_to_dot, forest_to_json
from glr.forest.forest import Forest, Parse, Status
from glr.lattice.readers import Sentence, format_tagged
from glr.parser import Parser
from glr.tagging.forest_tags import READINGS, lattice_tags

_LIMIT_OPTIONS = {"time": "--max-seconds", "memory": "--max-memory", "length": "--max-tokens"}


@dataclass(frozen=True)
class Printer:
    """Turns a sentence into text in one of `OUTPUTS`."""

    parser: Parser
    output: str
    decoder: str
    k: int
    seed: int
    read_tags: str | None = None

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


def header(sentence: Sentence, forest: Forest) -> dict[str, Any]:
    """What every JSON record starts with."""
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


def words_of(sentence: Sentence, parse: Parse) -> dict[str, Any]:
    """A parse's tags and lemmas; and for raw text, where its words are."""
    from glr.text.lemmas import lemma

    pairs = parse.tagged()
    found: dict[str, Any] = {"offsets": sentence.offsets} if sentence.offsets else {}
    if any(tag for _, tag in pairs):
        found |= {"tags": [tag for _, tag in pairs], "lemmas": [lemma(*pair) for pair in pairs]}
    return found


def _trees(printer: Printer, sentence: Sentence, forest: Forest) -> str:
    lines = "\n".join(map(str, printer.parses(sentence, forest)))
    return lines if printer.k == 1 else lines + "\n"


def _json(printer: Printer, sentence: Sentence, forest: Forest) -> str:
    chosen = printer.parses(sentence, forest)
    parses = [
        {"tree": str(parse), "log_prob": finite(parse.log_prob), "posterior": parse.posterior}
        for parse in chosen
    ]
    return _json_line(
        {**header(sentence, forest), **words_of(sentence, chosen[0]), "parses": parses}
    )


def _tags(printer: Printer, sentence: Sentence, forest: Forest) -> str:
    read = printer.read_tags
    tags = READINGS[read](forest) if read else lattice_tags(forest.lattice)
    return format_tagged(forest.lattice.tokens, tags)


def _drawings(printer: Printer, sentence: Sentence, forest: Forest) -> str:
    from glr.trees.drawing import draw

    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    return "\n".join(draw(p.tree, width=width) + "\n" for p in printer.parses(sentence, forest))


def _forest(printer: Printer, sentence: Sentence, forest: Forest) -> str:
    return _json_line({**header(sentence, forest), "forest": forest_to_json(forest)})


OUTPUTS: dict[str, Callable[[Printer, Sentence, Forest], str]] = {
    "tree": _trees,
    "draw": _drawings,
    "json": _json,
    "tags": _tags,
    "forest": _forest,
    "dot": lambda printer, sentence, forest: forest_to_dot(forest),
}
"""The formats that are written from a forest. `count` is the only other."""
