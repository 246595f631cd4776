"""An f-structure drawn as an attribute-value matrix, for a terminal."""

from __future__ import annotations

from typing import Any

from rich.cells import cell_len

from glr.core.f_structures import PRED, WORD

_BRACKETS, _BRACES = ("[]", "⎡⎤", "⎢⎥", "⎣⎦"), ("{}", "⎧⎫", "⎪⎪", "⎩⎭")


def matrix(unit: dict[str, Any]) -> str:
    """
    >>> print(matrix({"PRED": "fall<SUBJ>", "SUBJ": {"PRED": "John"}}))
    ⎡PRED 'fall<SUBJ>' ⎤
    ⎣SUBJ [PRED 'John']⎦
    """
    return "\n".join(_lines("", unit))


def _lines(name: str, value: Any) -> list[str]:
    if isinstance(value, list):
        return _enclosed([line for member in value for line in _lines(name, member)], _BRACES)
    if not isinstance(value, dict):
        text = "".join(x if x.isprintable() else repr(x)[1:-1] for x in value)
        return [f"'{text}'" if name == PRED else text]
    if "ref" in value:
        return [f"#{value['ref']}"]
    shown = {key: x for key, x in value.items() if key not in (WORD, "id")}
    width = max(map(len, shown), default=0) + 1
    rows = [line for key, x in shown.items() for line in _beside(key.ljust(width), _lines(key, x))]
    return _beside(f"#{value['id']}" if "id" in value else "", _enclosed(rows or [""], _BRACKETS))


def _beside(label: str, lines: list[str]) -> list[str]:
    return [(" " * len(label) if place else label) + line for place, line in enumerate(lines)]


def _enclosed(lines: list[str], marks: tuple[str, ...]) -> list[str]:
    width = max(map(cell_len, lines))
    sides = [marks[1], *[marks[2]] * (len(lines) - 2), marks[3]] if len(lines) > 1 else marks[:1]
    return [
        left + line + " " * (width - cell_len(line)) + right
        for line, (left, right) in zip(lines, map(tuple, sides), strict=True)
    ]
