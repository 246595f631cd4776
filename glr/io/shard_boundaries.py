"""Where a file can be cut so that its parts, read apart, give the sentences of the whole.

Each finder takes numbered lines, and a test of whether a cut is wanted yet. It does far less than
a reader does, since one process cuts for a whole cluster.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from glr.io.trees.blocks import blocks
from glr.io.trees.notations import sniffed
from glr.io.word_graphs.kaldi import split_kaldi
from glr.io.word_graphs.slf import split_slf

Lines = Iterable[tuple[int, str]]
IsDue = Callable[[], bool]


class Cut(NamedTuple):
    """The first line of a part."""

    line: int
    preamble: str = ""
    """Text that puts a reader in the state that the earlier lines would have left it in.

    For most formats, that is only to be past the check of a file's first line.
    """
    graphs: int = 0
    """How many word graphs come earlier, since those without an id are numbered."""


Finder = Callable[[Lines, IsDue], Iterator[Cut]]


def between_lines(preamble: str, lines: Lines, is_due: IsDue) -> Iterator[Cut]:
    """After any line."""
    return (Cut(number + 1, preamble) for number, _ in lines if is_due())


def after_blank_lines(lines: Lines, is_due: IsDue) -> Iterator[Cut]:
    """After any blank line."""
    return (Cut(number + 1) for number, line in lines if line.isspace() and is_due())


def between_trees(lines: Lines, is_due: IsDue) -> Iterator[Cut]:
    """Before a tree that starts at the margin; in another notation than brackets, if it can be."""
    notation, lines = sniffed(lines)
    if notation != "penn":
        yield from (after_blank_lines if notation == "conllu" else nowhere)(lines, is_due)
        return
    latest = seen = margin = 0

    def watched() -> Lines:
        nonlocal latest
        for line in lines:
            latest = line[0]
            yield line
        latest += 1

    for first, *_ in blocks(watched()):
        # The trees split off an unclosed one arrive together, and must stay in its shard.
        is_free = latest != seen or first.number == latest
        if is_due() and is_free and first.label is not None and first.indent <= margin:
            yield Cut(first.number, "(X (X x))\n\n")
        seen, margin = latest, first.indent


def between_slf(lines: Lines, is_due: IsDue) -> Iterator[Cut]:
    """Before an SLF lattice."""
    graphs = enumerate(split_slf(lines))
    return (Cut(graph.line, "#\n", index) for index, graph in graphs if is_due())


def between_kaldi(lines: Lines, is_due: IsDue) -> Iterator[Cut]:
    """Before a Kaldi lattice."""
    graphs = enumerate(split_kaldi(lines, None))
    return (Cut(graph.line, "x\n\n", index) for index, graph in graphs if is_due())


def nowhere(lines: Lines, is_due: IsDue) -> Iterator[Cut]:
    """Keep the file whole."""
    for _ in lines:
        pass
    return iter(())


TRAINING_FINDERS: dict[str, Finder] = {
    "brackets": partial(between_lines, "x\n"),
    "susanne": nowhere,
}
"""For the formats that only training reads. The others are in `glr.io.sentences.FORMATS`."""
