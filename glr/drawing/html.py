"""Pieces of HTML, for pages and notebooks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from glr.drawing.text import markup


def scrolling(svg: str) -> str:
    """A drawing that scrolls sideways when it is wide. Notebooks would shrink it."""
    unshrunk = svg.replace(">", ' style="max-width:none">', 1)
    return f'<div style="overflow-x:auto;margin:0.5em 0">{unshrunk}</div>'


def paragraph(text: str) -> str:
    """Plain text as a paragraph."""
    return f"<p>{markup(text)}</p>"


def table(rows: Iterable[Mapping[str, Any]], columns: Mapping[str, tuple[str, str]]) -> str:
    """`columns` gives each key a heading and a format; text has the format ''."""

    def cell(tag: str, text: str, spec: str) -> str:
        return f'<{tag} style="text-align:{"right" if spec else "left"}">{markup(text)}</{tag}>'

    head = "".join(cell("th", heading, spec) for heading, spec in columns.values())
    lines = [f"<table><thead><tr>{head}</tr></thead><tbody>"]
    for row in rows:
        cells = (
            cell("td", "-" if row[key] is None else format(row[key], spec), spec)
            for key, (_, spec) in columns.items()
        )
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return "\n".join([*lines, "</tbody></table>"])
