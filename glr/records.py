"""Writing JSON Lines and CSV so that other programs read back what was meant."""

from __future__ import annotations

import json
import re
from typing import Any

_encode = json.JSONEncoder(ensure_ascii=False).encode
_is_formula = re.compile(r"'*[-=+@\t\r]").match


def json_line(value: Any) -> str:
    """JSON on one line."""
    text = _encode(value)
    # Some readers end a line at these, though JSON does not.
    return text.replace("\x85", r"\u0085").replace("\u2028", r"\u2028").replace("\u2029", r"\u2029")


def inert(cell: str) -> str:
    """Mark as text a cell that a spreadsheet would run as a formula.

    >>> inert("=1+1"), inert("'s")
    ("'=1+1", "'s")
    """
    return "'" + cell if _is_formula(cell) else cell


def from_inert(cell: str) -> str:
    """Undo `inert`."""
    return cell.removeprefix("'") if _is_formula(cell) else cell
