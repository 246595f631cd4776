"""Rows of figures as CSV, or as a table to read."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

from glr._util.escaping import inert

Rows = Sequence[Mapping[str, Any]]


def per_second(count: int, seconds: float) -> float | None:
    """A speed; or None if the work fell between two ticks of the clock."""
    return count / seconds if seconds > 0 else None


def csv_text(rows: Rows) -> str:
    """Rows that share their keys. No text cell can be run as a spreadsheet formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(rows[0])
    writer.writerows([_inert(value) for value in row.values()] for row in rows)
    return text.getvalue()


def _inert(value: Any) -> Any:
    return inert(value) if isinstance(value, str) else value


def table_text(rows: Rows, columns: Mapping[str, tuple[str, str]]) -> str:
    """Aligned columns. `columns` gives each key a heading and a format; text has the format ''."""
    aligned = []
    for key, (heading, spec) in columns.items():
        cells = [heading, *("-" if row[key] is None else format(row[key], spec) for row in rows)]
        width = max(map(len, cells))
        aligned.append([cell.rjust(width) if spec else cell.ljust(width) for cell in cells])
    return "\n".join("  ".join(line).rstrip() for line in zip(*aligned, strict=True))
