"""The pieces that every SVG is made of. There is no style sheet, so a page can hold any number."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from glr.drawing.text import markup, width_of
from glr.errors import require

ACCENT = "#d9730d"
"""The colour of improbable constituents and relations. It shows on white and on black."""

MARGIN = 8
WORD_SIZE = 14
FIGURE_SIZE = 10

_CAPTION_SIZE = 12
_CAPTION_HEIGHT = 22
_BETWEEN = 16
_SIZE = re.compile(r'<svg width="(\d+)" height="(\d+)"')


def text(content: str, x: float, y: float, size: float, more: str = "") -> str:
    """Text centred on `x`. An element for each word keeps right-to-left words in their places."""
    return f'<text x="{x:.1f}" y="{y:.1f}" font-size="{size}"{more}>{markup(content)}</text>'


def picture(body: Iterable[str], width: float, height: float, name: str, caption: str) -> str:
    """A whole SVG, with a margin and perhaps a caption. `name` is for screen readers."""
    require(caption, str, "the caption as a string")
    top = MARGIN + _CAPTION_HEIGHT * bool(caption)
    heading = ""
    if caption:
        style = ' text-anchor="start" opacity="0.75"'
        heading = text(caption, MARGIN, MARGIN + _CAPTION_SIZE, _CAPTION_SIZE, style)
    width = max(width, width_of(caption, _CAPTION_SIZE)) + 2 * MARGIN
    return (
        f'{_opening(width, top + height + MARGIN)} role="img" aria-label="{markup(name)}"'
        ' fill="currentColor" font-family="Helvetica, Arial, sans-serif" text-anchor="middle"'
        f' direction="ltr">{heading}<g transform="translate({MARGIN} {top})">'
        f"{''.join(body)}</g></svg>"
    )


def stacked(pictures: Iterable[str], more: str = "") -> str:
    """One SVG with these, which this module made, one below another."""
    parts, width, top = [], 1, 0
    for each in pictures:
        size = _SIZE.match(each)
        assert size
        parts.append(f'<g transform="translate(0 {top})">{each}</g>\n')
        width, top = max(width, int(size[1])), top + int(size[2]) + _BETWEEN
    return f"{_opening(width, max(1, top - _BETWEEN))}{more}>\n{''.join(parts)}</svg>"


def _opening(width: float, height: float) -> str:
    width, height = math.ceil(width), math.ceil(height)
    return (
        f'<svg width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
        ' xmlns="http://www.w3.org/2000/svg"'
    )


def scrolling(svg: str) -> str:
    """A drawing that scrolls sideways when it is wide. Notebooks would shrink it."""
    unshrunk = svg.replace(">", ' style="max-width:none">', 1)
    return f'<div style="overflow-x:auto;margin:0.5em 0">{unshrunk}</div>'
