"""Footnote marks, which stay with their sentence and leave any stop before them standing."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache

_AFTER = r"""[.!?,;:"')’”»。！？।؟]"""
_RAISED = "[⁰¹²³⁴-⁹†‡]"
_BRACKETED = r"\[[^\W_]{1,13}+(?:(?:, ?|[ –-])[^\W_]{1,13}+){0,5}+\??\]"
# Wikipedia cites a page so.
_PAGE = r"(?::[\u200a\u202f]\d{1,4}(?:[–-]\d{1,4})?)?"
_SIGN = re.compile(r"[\[⁰¹²³⁴-⁹†‡]")


def footnotes(text: str) -> Iterable[re.Match[str]]:
    """Each run of marks.

    >>> [note[0] for note in footnotes("So a[0] is.[1, 2][Note 3] It was.⁴")]
    ['[1, 2][Note 3]', '⁴']
    """
    has_sign = "[" in text or (not text.isascii() and _SIGN.search(text))
    return _pattern().finditer(text) if has_sign else ()


@cache
def _pattern() -> re.Pattern[str]:
    return re.compile(
        rf"(?<={_AFTER})(?:{_BRACKETED}{_PAGE}){{1,9}}(?=\s|$|[A-Z][a-z]|[\u3040-\u9fff])"
        rf"|(?:(?<={_AFTER})(?<!\))|(?<=[a-z]{{4}}))"
        rf"{_RAISED}{{1,3}}(?:[,–-]{_RAISED}{{1,3}}){{0,9}}(?!\w)"
    )
