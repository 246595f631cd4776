"""Where a file can be cut so that its parts, read apart, give the sentences of the whole.

Each finder takes numbered lines, and a test of whether a cut is wanted yet. It does far less than
a reader does, since one process cuts for a whole cluster.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from glr.io.trees.blocks import blocks
from glr.io.word_graphs.kaldi import split_kaldi
from glr.io.word_graphs.slf import split_slf
from glr.text.layout import widen
from glr.text.lines import LONGEST_PART, lines_of
from glr.text.sentences import split_sentences, without_colours

Lines = Iterable[tuple[int, str]]
IsDue = Callable[[], bool]

_PLAIN_END = re.compile(r"(?:[^\W_][^\s<\x1b]{0,1000}|[^\W\d_]+ )[.!?。！？।]")


class Cut(NamedTuple):
    """The first line of a part."""

    line: int
    preamble: str = ""
    """Text that puts a reader in the state that the earlier lines would have left it in.

    For most formats, that is only to be past the check of a file's first line.
    """
    graphs: int = 0
    """How many word graphs come earlier, since those without an id are numbered."""


def _between_lines(preamble: str, lines: Lines, is_due: IsDue) -> Iterator[Cut]:
    return (Cut(number + 1, preamble) for number, _ in lines if is_due())


def _after_blank_lines(lines: Lines, is_due: IsDue) -> Iterator[Cut]:
    return (Cut(number + 1) for number, line in lines if line.isspace() and is_due())


def _in_text(lines: Lines, is_due: IsDue) -> Iterator[Cut]:
    """After a paragraph or a plain full stop, where the splitter remembers only the width."""
    width = 0
    for number, line in lines:
        if len(line) > LONGEST_PART or "\x1b" in line:
            for part in lines_of([line]):
                text = without_colours(part.text).rstrip()
                width = widen(width, text) if text or part.offset or not part.ends else 0
        else:
            text = line.rstrip()
            width = widen(width, text) if text else 0
        if is_due() and (_ends_sentence(text) if text else len(line) <= LONGEST_PART):
            yield Cut(number + 1, "!".rjust(width, "x") + "\n" if width else "x!\n\n")


def _ends_sentence(line: str) -> bool:
    """Whether a sentence ends with this line, whatever comes before and after."""
    words = line.rsplit(None, 2)
    tail = " ".join(words[-2:]) if len(words[-1]) == 1 else words[-1]
    if not _PLAIN_END.fullmatch(tail):
        return False
    # Only the splitter knows an abbreviation when it sees one.
    *_, last = split_sentences([f"It is {tail}\n", "and so\n"])
    return last.tokens == ["and", "so"]


def _between_trees(lines: Lines, is_due: IsDue) -> Iterator[Cut]:
    latest = seen = margin = 0

    def watched() -> Lines:
        nonlocal latest
        for line in lines:
            latest = line[0]
            yield line
        latest += 1

    for first, *_ in blocks(watched()):
        # Trees that an unclosed one swallowed come all at once, and must stay with it.
        is_free = latest != seen or first.number == latest
        if is_due() and is_free and first.label is not None and first.indent <= margin:
            yield Cut(first.number, "(X (X x))\n\n")
        seen, margin = latest, first.indent


def _between_slf(lines: Lines, is_due: IsDue) -> Iterator[Cut]:
    graphs = enumerate(split_slf(lines))
    return (Cut(graph.line, "#\n", index) for index, graph in graphs if is_due())


def _between_kaldi(lines: Lines, is_due: IsDue) -> Iterator[Cut]:
    graphs = enumerate(split_kaldi(lines, None))
    return (Cut(graph.line, "x\n\n", index) for index, graph in graphs if is_due())


def _nowhere(lines: Lines, is_due: IsDue) -> Iterator[Cut]:
    for _ in lines:
        pass
    return iter(())


FINDERS: dict[str, Callable[[Lines, IsDue], Iterator[Cut]]] = {
    "text": _in_text,
    "tokens": partial(_between_lines, "x\n"),
    "tagged": partial(_between_lines, "x/X\n"),
    "brackets": partial(_between_lines, "x\n"),
    "conllu": _after_blank_lines,
    "trees": _between_trees,
    "slf": _between_slf,
    "kaldi": _between_kaldi,
    "susanne": _nowhere,
}
"""By input format. Text in which each line ends a sentence is cut as `tokens` is."""
