"""Footnote marks, which stay with their sentence and leave any stop before them standing."""

from __future__ import annotations

import re
from functools import cache

_AFTER = r"""[.!?,;:"')’”»。！？।؟]"""
_RAISED = "[⁰¹²³⁴-⁹†‡]"
_BRACKETED = r"\[[^\W_]{1,13}+(?:(?:, ?|[ –-])[^\W_]{1,13}+){0,5}+\??\]"
# Wikipedia cites a page so.
_PAGE = r"(?::[\u200a\u202f]\d{1,4}(?:[–-]\d{1,4})?)?"
# A PDF's text has lost the raising. Shorter words may be abbreviations, as in "vol.3".
_LOWERED = re.compile(r"""[.?!](?<=[a-z]{4}.)["'’”]?(\d{1,3}(?:[,–-]\d{1,3}){0,9})(?!\S)""")
_AFTER_A_SIGN = re.compile(r"\.(?<=[)%]\.)(\d{1,3}(?:[,–-]\d{1,3}){0,9})(?=$|\s+[A-Z])")
_IN_WORD = re.compile(r"""(?<!\S)["'(‘“]?[^\W\d_]++(?:['’-][^\W\d_]++)*+\Z""")
_LONGEST_WORD = 40
_SIGN = re.compile(r"[\[⁰¹²³⁴-⁹†‡]")


def footnotes(text: str) -> list[tuple[int, int]]:
    """The start and end of each run of marks.

    >>> text = "So a[0] is.[1, 2][Note 3] It was.⁴ See lib.core.2 or this book.5"
    >>> [text[start:end] for start, end in footnotes(text)]
    ['[1, 2][Note 3]', '⁴', '5']
    """
    found = [
        note.span(1)
        for note in _LOWERED.finditer(text)
        if _IN_WORD.search(text, max(note.start() - _LONGEST_WORD, 0), note.start())
    ]
    if ")." in text or "%." in text:
        found = sorted([*found, *(note.span(1) for note in _AFTER_A_SIGN.finditer(text))])
    if "[" in text or ".(" in text or (not text.isascii() and _SIGN.search(text)):
        return sorted([*found, *(note.span() for note in _pattern().finditer(text))])
    return found


@cache
def _pattern() -> re.Pattern[str]:
    return re.compile(
        rf"(?<={_AFTER})(?:{_BRACKETED}{_PAGE}){{1,9}}(?=\s|$|[A-Z][a-z]|[\u3040-\u9fff])"
        r"|(?<=[a-z]{4}\.)\(\d{1,3}(?:[,–-] ?\d{1,3}){0,9}\)(?=\s|$)"
        rf"|(?:(?<={_AFTER})(?<!\))|(?<=[a-z]{{4}}))"
        rf"{_RAISED}{{1,3}}(?:[,–-]{_RAISED}{{1,3}}){{0,9}}(?!\w)"
    )
