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


# Graphviz expands backslash escapes and HTML entities in labels, and SVG forbids control codes.
_ESCAPES = {
    **dict.fromkeys([*range(0x20), 0xFFFE, 0xFFFF], "\N{REPLACEMENT CHARACTER}"),
    **str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": "\\n", "\t": " "}),
}
# Some versions of Graphviz refuse a literal of over 16,384 bytes, but all join literals with `+`.
_PIECE = 2000


def quote(text: str) -> str:
    r"""A DOT string that shows as `text` when it labels a node of any shape but `record`.

    >>> print(quote('say "\\N" &amp; go'))
    "say \"\\N\" &amp;amp; go"
    """
    pieces = [text[i : i + _PIECE] for i in range(0, len(text), _PIECE)] or [""]
    return " + ".join(f'"{piece.translate(_ESCAPES)}"' for piece in pieces)
