"""Sentences with unlabelled brackets, one a line: `(his petition) charged (mental cruelty)`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from glr._util.files import Source, name_of, read_lines
from glr.core.lattice import Lattice
from glr.core.tree import unescape
from glr.errors import GlrError, InputError, skip, warn
from glr.io.detection import DESCRIPTIONS, likely_format
from glr.io.sentences import split_tagged

_TOKEN = re.compile(r"[()]|[^\s()]+")
_OPENS_WITH_WORD = re.compile(r"\(\s*[^\s()]*[a-z]")


class Bracketed(NamedTuple):
    """A sentence, the start and end of each bracket, and its first line."""

    lattice: Lattice
    brackets: list[tuple[int, int]]
    line: int


def read_brackets(
    source: Source, encoding: str | None = None, *, skip_bad: bool = False
) -> Iterator[Bracketed]:
    """Stream a file's sentences. Words may be `word/TAG` or `word_TAG`."""
    name = name_of(source)
    lines = ((number, text) for number, text in read_lines(source, encoding) if text.strip())
    for index, (number, text) in enumerate(lines):
        if index == 0 and (cause := _other_format(text)):
            raise InputError(name, number, cause)
        try:
            tokens, brackets = _split(text)
            lattice = split_tagged(" ".join(tokens))
        except GlrError as error:
            skip(skip_bad, name, number, str(error))
            continue
        # In a line that is mostly bare, `and/or` is a word.
        if 2 * lattice.tags.count(None) >= len(tokens):
            lattice = Lattice.from_tokens(tokens)
        elif None in lattice.tags:
            warn(name, number, f"{lattice.words[lattice.tags.index(None)]!r} has no tag")
        yield Bracketed(replace(lattice, words=[*map(unescape, lattice.words)]), brackets, number)


def _other_format(text: str) -> str | None:
    likely = likely_format(text)
    # `(I (saw it))` starts as a tree does.
    if likely in (None, "tagged") or (likely == "trees" and _OPENS_WITH_WORD.search(text)):
        return None
    mends = {"trees": ": try --unlabelled", "susanne": ": try --input susanne"}
    return f"this looks like {DESCRIPTIONS[likely]}, not brackets{mends.get(likely, '')}"


def _split(text: str) -> tuple[list[str], list[tuple[int, int]]]:
    tokens: list[str] = []
    brackets, starts = [], []
    for token in _TOKEN.finditer(text):
        if token[0] == "(":
            starts.append(len(tokens))
        elif token[0] != ")":
            tokens.append(token[0])
        elif not starts:
            raise GlrError(f"the ')' in column {token.end()} closes nothing; as a word it is -RRB-")
        elif starts[-1] == len(tokens):
            raise GlrError(f"the bracket that ends in column {token.end()} is empty")
        else:
            brackets.append((starts.pop(), len(tokens)))
    if starts:
        raise GlrError(f"the line lacks {len(starts)} ')': a sentence must be on one line")
    return tokens, brackets
