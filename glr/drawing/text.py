"""Making any word safe to show, and guessing how wide it will be."""

from __future__ import annotations

import html
import re
import unicodedata

# What XML forbids, line separators, and the marks that reorder a line.
_HARMFUL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

_EMS = {
    **dict.fromkeys(" !'(),-./:;I[\\]`fijlrt|", 0.34),
    **dict.fromkeys("%@MWmw—…", 0.95),
}

# Escaped by character code, since tikz-dependency takes `\&` for a word separator.
_LATEX = {ord(char): rf"\symbol{{{ord(char)}}}" for char in '\\{}&#^~"<>|'}
_LATEX |= {ord(char): "\\" + char for char in "$%_"}
_LIGATURE = re.compile(r"([-,'`])(?=\1)|([!?])(?=`)")


def visible(text: str) -> str:
    r"""Write control characters as escapes.

    >>> print(visible("a\0b"))
    a\x00b
    """
    return _HARMFUL.sub(lambda match: ascii(match[0])[1:-1], text)


def markup(text: str) -> str:
    """Text for an element or an attribute of SVG or HTML."""
    return html.escape(visible(text))


def latex(text: str) -> str:
    """Text for LaTeX, in T1 or Unicode fonts."""
    return _LIGATURE.sub(r"\g<0>\\/", visible(text).translate(_LATEX))


def width_of(text: str, size: float) -> float:
    """A generous estimate for a sans-serif font, since only the viewer knows which it has."""
    return size * sum(map(_ems, visible(text)))


def _ems(char: str) -> float:
    if char in _EMS:
        return _EMS[char]
    if unicodedata.category(char) in ("Mn", "Me", "Cf"):
        return 0.0
    if unicodedata.east_asian_width(char) in "WF":
        return 1.1
    return 0.73 if char.isupper() or not char.isascii() else 0.61
