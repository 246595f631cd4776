"""Tables in Markdown."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any


def table(columns: Mapping[str, str], rows: Iterable[Sequence[Any]]) -> str:
    """`columns` gives each heading a format. Text has the format '', and None is left blank."""
    specs = list(columns.values())
    lines = [_line(columns), f"|{'|'.join('--:' if spec else '---' for spec in specs)}|"]
    for row in rows:
        cells = zip(row, specs, strict=True)
        lines.append(_line("" if value is None else format(value, spec) for value, spec in cells))
    return "\n".join(lines)


def keyed_table(columns: Mapping[str, tuple[str, str]], rows: Iterable[Mapping[str, Any]]) -> str:
    """For rows as glr's own reports have them: `columns` gives each key a heading and a format."""
    return table(dict(columns.values()), ([row[key] for key in columns] for row in rows))


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"
