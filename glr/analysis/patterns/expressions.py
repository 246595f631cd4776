"""Users' regular expressions, refused if one could take exponential time."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from re import _parser  # type: ignore[attr-defined]
from typing import Any

_MOST_OPEN_REPEATS, _MOST_CHOICES = 4, 12
_FLAGS = re.compile(r"(?:\(\?[aisx]+\))*")


def compiled(text: str, is_whole: bool) -> re.Pattern[str]:
    """One that `search` matches with all of a string, or with any part. Raises `ValueError`."""
    flags = _FLAGS.match(text)
    assert flags
    try:
        with warnings.catch_warnings(action="ignore"):
            parts = _parser.parse(text)
            found = re.compile(rf"{flags[0]}\A(?:{text[flags.end() :]})\Z" if is_whole else text)
    except (re.error, OverflowError, RecursionError) as error:
        raise ValueError(f"bad regular expression: {getattr(error, 'msg', error)}") from None
    repeats = [value for kind, value in _parts(parts) if kind.name.endswith("REPEAT")]
    if any(most > 1 and _is_ambiguous(body) for _, most, body in repeats):
        raise ValueError("this could take for ever: what is repeated can itself match in many ways")
    is_open = sum(most - least > 1 for least, most, _ in repeats) > _MOST_OPEN_REPEATS
    if (
        is_open
        or len(repeats) > _MOST_CHOICES
        or sum(map(_overlaps, _parts(parts))) > _MOST_CHOICES
    ):
        raise ValueError("this could take for ever: it has too many parts that may repeat")
    return found


def _parts(sequence: Any) -> Iterator[tuple[Any, Any]]:
    for kind, value in sequence:
        yield kind, value
        inner = value if isinstance(value, tuple) else [value]
        for part in value[1] if kind.name == "BRANCH" else inner:
            if isinstance(part, _parser.SubPattern):
                yield from _parts(part)


def _is_ambiguous(body: Any) -> bool:
    """Whether it has a repeat or an overlapping choice, and no fixed mark to part its copies."""
    while len(body) == 1 and body[0][0].name == "SUBPATTERN":
        body = body[0][1][-1]
    loose = [x for x in _parts(body) if x[0].name.endswith("REPEAT") and x[1][0] != x[1][1]]
    # As in `(-\w+)*`, where nothing that repeats can be taken for the hyphen.
    if len(body) == 2 and len(loose) == 1 and body[0][0].name == "LITERAL" and body[1] == loose[0]:
        inner, mark = loose[0][1][2], chr(body[0][1])
        if len(inner) == 1 and inner[0][0].name == "IN" and not mark.isalnum():
            return bool(re._compiler.compile(inner).match(mark))  # type: ignore[attr-defined]
    return bool(loose) or any(map(_overlaps, _parts(body)))


def _overlaps(part: tuple[Any, Any]) -> bool:
    """Whether it is a choice whose branches do not all start with different letters."""
    if part[0].name != "BRANCH":
        return False
    firsts = [branch[0] if len(branch) else None for branch in part[1][1]]
    letters = {chr(x[1]).lower() for x in firsts if x and x[0].name == "LITERAL"}
    return len(letters) < len(firsts)
