"""Kaldi's text archives of lattices, compact or plain."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from glr._util.files import Source, name_of, read_lines
from glr.errors import GlrError, InputError
from glr.io.word_graphs.links import LineError, Link, Links

# Kaldi stores acoustic costs unscaled, and its recipes mostly scale them by this.
_DEFAULT_WEIGHTS = 0.1, 1.0, 0.0
_is_number = re.compile("[0-9]{1,18}").fullmatch


def read_word_list(source: Source, encoding: str | None = None) -> dict[int, str]:
    """A `words.txt`: a word and its number on each line."""
    words: dict[int, str] = {}
    for number, line in read_lines(source, encoding):
        if not (fields := line.split()):
            continue
        if len(fields) != 2 or not _is_number(fields[1]):
            raise InputError(name_of(source), number, "expected a word and its number")
        if words.setdefault(int(fields[1]), fields[0]) != fields[0]:
            raise InputError(name_of(source), number, f"two words have the number {fields[1]}")
    return words


@dataclass
class KaldiLattice:
    """The lines of one lattice."""

    line: int
    name: str | None
    words: Mapping[int, str] | None
    rows: list[tuple[int, list[str]]] = field(default_factory=list)

    def links(self) -> Links:
        """What the lines say. The first line's state is the start."""
        links, finals = [], {}
        for number, fields in self.rows:
            if len(fields) > 5 or not all(map(_is_number, fields[: 1 if len(fields) < 3 else 2])):
                shown = " ".join(fields)[:40]
                raise LineError(number, f"expected an arc or a final state, not {shown!r}")
            state = int(fields[0])
            if len(fields) < 3:
                finals[state] = Link(state, state, "", *_scores(number, fields[1:]))
                continue
            # A plain lattice has a transition id before the word.
            is_plain = len(fields) == 5 or (len(fields) == 4 and "," not in fields[3])
            if is_plain and not _is_number(fields[2]):
                raise LineError(number, f"expected graph,acoustic costs, not {fields[3][:40]!r}")
            label, *costs = fields[2 + is_plain :]
            word = self._word(number, label)
            links.append(Link(state, int(fields[1]), word, *_scores(number, costs)))
        if not finals:
            raise GlrError("there is no complete path, since no state is final")
        labels = [link.word for link in links if link.word]
        if self.words is None and labels and all(map(_is_number, labels)):
            raise GlrError("the words are numbers: give the word list with --words")
        return Links(links, int(self.rows[0][1][0]), list(finals.values()), {}, _DEFAULT_WEIGHTS)

    def _word(self, number: int, label: str) -> str:
        if label == "0":
            return ""
        if self.words is None or not _is_number(label):
            return label
        if int(label) not in self.words:
            raise LineError(number, f"word {label} is not in the word list")
        return self.words[int(label)]


def _scores(number: int, costs: list[str]) -> tuple[float, float]:
    """The acoustic and graph log scores in `graph,acoustic` or `graph,acoustic,transitions`."""
    if not costs:
        return 0.0, 0.0
    parts = costs[0].split(",")
    try:
        graph, acoustic = map(float, parts[:2])
        if len(parts) <= 3 and graph > -math.inf and acoustic > -math.inf:
            return -acoustic, -graph
    except ValueError:
        pass
    raise LineError(number, f"expected graph,acoustic costs, not {costs[0][:40]!r}")


def split_kaldi(
    lines: Iterable[tuple[int, str]], words: Mapping[int, str] | None
) -> Iterator[KaldiLattice]:
    """An archive's lattices. Each has a line with its id, and ends at a blank line."""
    lattice = None
    for number, text in lines:
        fields = text.split()
        # Joining files by hand can lose the blank line.
        is_id = len(fields) == 1 and not fields[0][0].isdigit()
        if lattice and (is_id or not fields):
            yield lattice
            lattice = None
        if not fields:
            continue
        if lattice is None:
            is_arc = len(fields) > 2 and all(map(_is_number, fields[:2]))
            lattice = KaldiLattice(number, None if is_arc else text.strip(), words)
            if not is_arc:
                continue
        lattice.rows.append((number, fields))
    yield from [lattice] if lattice else []
