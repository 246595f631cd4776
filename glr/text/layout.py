"""Telling wrapped prose from headings, list items and files of one sentence a line."""

from __future__ import annotations

import re

from glr.text.conventions import Conventions

# Prose is wrapped at a width between these.
_NARROWEST, _WIDEST = 40, 132
# A line counts as full at this share of the longest, since wrapping is often uneven.
_FULL = 0.85

_BULLET = re.compile(r"\s*(?:[-*+]\s|[•◦▪‣●■]|#{1,6}\s)")
# Word's bullets come out as a letter or a sign before a tab.
_NUMBERED = re.compile(r"\s*\(?(?:\d{1,2}(?:\.\d{1,2})*|[a-z]|[ivx]{2,4})[.)]\s|\s*[o·§]\t")
_STANDS_ALONE = re.compile(r"\s{0,3}(?:#{1,6}\s|([-=*_~])\1{2,}+\s*$)")
_FIRST_WORD = re.compile(r"[^\W_]+")
_PUNCTUATION = re.compile(r"[.!?,;:()]")
_HAS_STOP = re.compile(r"[.!?](?!\w)")


def stands_alone(line: str) -> bool:
    """Whether a line is a Markdown heading or a rule."""
    return _STANDS_ALONE.match(line) is not None


def plainly_continues(line: str, opening: str) -> bool:
    """The usual case in wrapped prose: lower case goes on with what began with a capital."""
    return line[0].islower() and opening.istitle() and not _NUMBERED.match(line)


def starts_item(before: str, line: str, width: int) -> bool:
    """Whether a line starts a list item, rather than with a dash or number that was wrapped."""
    if stands_alone(line):
        return True
    if _BULLET.match(line):
        return line.lstrip()[0] != "-" or _is_item(before) or not _runs_on(before, line, width)
    return bool(_NUMBERED.match(line)) and (_is_item(before) or not _runs_on(before, line, width))


def is_break(before: str, line: str, width: int, opening: str, words: Conventions) -> bool:
    """Whether a sentence with no final stop ends between two lines.

    `width` is that of the paragraph's longest line, and `opening` is the sentence's first token.
    """
    last = before.rsplit(None, 1)[-1]
    if last[-1] in ",-–—([/&" or last in words.never_final:
        return False
    first = match[0] if (match := _FIRST_WORD.search(line)) else ""
    runs_on = is_full(before, line, width)
    if first[:1].islower():
        # Where nothing has capitals or stops, short lines are all the evidence there is.
        is_bare = opening.islower() and not _HAS_STOP.search(before + " " + line)
        return is_bare and not runs_on and last not in words.dangling
    if first.istitle() and first != "I" and first.lower() in words.starters:
        return not (runs_on and (last in words.dangling or line.lstrip()[0] in "\"'("))
    if last in words.dangling or (last[-1] == "." and last[0].isupper() and len(last) <= 5):
        return False
    if not runs_on or (len(before) == width and _is_heading(before, opening, words)):
        return True
    # Lines that happen to be of one length, each with a capital and no punctuation.
    is_unpunctuated = not _PUNCTUATION.search(before + line)
    return is_unpunctuated and before.startswith(opening) and last.islower() and first.istitle()


def _is_item(line: str) -> bool:
    return bool(_BULLET.match(line) or _NUMBERED.match(line))


def _runs_on(before: str, line: str, width: int) -> bool:
    return before.rstrip()[-1] not in ".:;!?" and is_full(before, line, width)


def is_full(before: str, line: str, width: int) -> bool:
    """Whether the line's first word would not have fitted on the line before."""
    if len(line) <= _WIDEST:
        width = max(width, len(line))
    elif line.count(" ", 0, _WIDEST) > _WIDEST // 12:
        return False  # had the text been wrapped, this line would have been
    needed = len(before) + 1 + len(line.split(None, 1)[0])
    return len(before) <= _WIDEST and needed > max(_NARROWEST, _FULL * width)


def _is_heading(line: str, opening: str, words: Conventions) -> bool:
    """Whether a line is the whole sentence so far, and in title case."""
    parts = line.split()
    is_title_case = all(word[0].isupper() or word in words.dangling for word in parts)
    return is_title_case and parts[0] == opening and "," not in line


def widen(width: int, line: str) -> int:
    """A paragraph's width once it has this line, unless that is too long to have been wrapped."""
    return len(line) if width < len(line) <= _WIDEST else width
