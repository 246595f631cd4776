"""Regrouping arbitrary pieces of text as lines of bounded length."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

LONGEST_PART = 4096

OPEN_NAME, CLOSE_NAME = "<w>", "</w>"
LONGEST_NAME = 200
PARAGRAPH_END = re.compile(r"\u2029(?!\s{0,9}[a-z])")
"""Some editors write it for a blank line, and some for any line's end, even in mid-sentence."""

_LINE_END = re.compile(r"\r\n?|\n")
_WHOLE_LINE = re.compile(rf"[^\r\n]{{0,{LONGEST_PART}}}+\r?\n")
_UP_TO_SPACE = re.compile(r".*\s")


class Line(NamedTuple):
    """A line without its ending, or one part of a very long line."""

    text: str
    offset: int
    number: int
    ends: bool  # false for all but the last part


def lines_of(pieces: Iterable[str]) -> Iterator[Line]:
    """Stream the lines, which are the same wherever the pieces were cut."""
    held, offset, number, after_return = "", 0, 1, False
    for piece in filter(None, pieces):
        # A CR ends its line at once, so the LF of a CRLF may come late.
        at = int(after_return and piece[0] == "\n")
        after_return = piece[-1] == "\r"
        if not (held or at) and _WHOLE_LINE.fullmatch(piece):
            yield Line(piece.rstrip("\r\n"), offset, number, True)
            offset, number = offset + len(piece), number + 1
            continue
        text = held + piece
        searched = len(held) + at
        while at < len(text):
            # Two more: one shows that the line is too long, and a CRLF is seen whole.
            ending = _LINE_END.search(text, max(at, searched), at + LONGEST_PART + 2)
            if ending and ending.start() <= at + LONGEST_PART:
                yield Line(text[at : ending.start()], offset + at, number, True)
                at, number = ending.end(), number + 1
            elif len(text) - at > LONGEST_PART:
                part = _first_part(text[at : at + LONGEST_PART])
                yield Line(part, offset + at, number, False)
                at += len(part)
            else:
                break
        held, offset = text[at:], offset + at
    if held:
        yield Line(held, offset, number, True)


def _first_part(text: str) -> str:
    """The text up to its last space that is outside a marked name, or else all of it."""
    if (name := text.rfind(OPEN_NAME, -LONGEST_NAME - 2 * len(CLOSE_NAME))) > 0:
        return text[:name]
    words = _UP_TO_SPACE.match(text)
    return words[0] if words else text
