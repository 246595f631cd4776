"""What the page asks about, checked."""

from __future__ import annotations

from typing import Any, NamedTuple

from glr.core.decoders import Bracket
from glr.core.dependencies import Arc, checked_arcs
from glr.errors import GlrError

INPUTS = ("text", "tokens", "tagged")
MAX_CHARACTERS = 20_000
MAX_TREES = 100
MAX_CONSTRAINTS = 100
_TREES_SHOWN = 10


class Query(NamedTuple):
    """A sentence, how to rank its trees, and which of them is chosen."""

    sentence: str
    input: str = INPUTS[0]
    scorer: str = ""
    scheme: str = ""
    required: tuple[Bracket, ...] = ()
    forbidden: tuple[Bracket, ...] = ()
    k: int = _TREES_SHOWN
    tree: str = ""
    """In Penn brackets; empty for the best."""
    threshold: float = 0.0
    required_arcs: tuple[Arc, ...] = ()
    forbidden_arcs: tuple[Arc, ...] = ()
    pattern: str = ""
    item: int = -1
    """The sentence's place in the queue, if it is from there."""

    @classmethod
    def from_json(cls, data: Any) -> Query:
        """Raises `GlrError` on anything that the page would not send."""
        if not isinstance(data, dict):
            raise GlrError("the request must be a JSON object")
        query = cls(
            _text(data.get("sentence", "")),
            _text(data.get("input", INPUTS[0])),
            _text(data.get("scorer", "")),
            _text(data.get("scheme", "")),
            _brackets(data.get("required", [])),
            _brackets(data.get("forbidden", [])),
            data.get("k", _TREES_SHOWN),
            _text(data.get("tree", "")),
            data.get("threshold", 0.0),
            _arcs(data.get("requiredArcs", [])),
            _arcs(data.get("forbiddenArcs", [])),
            _text(data.get("pattern", "")),
            data.get("item", -1),
        )
        if not query.sentence.split():
            raise GlrError("type a sentence")
        if len(query.sentence) > MAX_CHARACTERS:
            raise GlrError(f"the page takes up to {MAX_CHARACTERS:,} characters: try glr parse")
        if query.input not in INPUTS:
            raise GlrError(f"the input must be one of {', '.join(INPUTS)}")
        if type(query.k) is not int or not 1 <= query.k <= MAX_TREES:
            raise GlrError(f"the number of trees must be from 1 to {MAX_TREES}")
        if type(query.threshold) not in (int, float) or not 0 <= query.threshold <= 1:
            raise GlrError("the threshold must be between 0 and 1")
        if type(query.item) is not int:
            raise GlrError("the place in the queue must be a number")
        return query


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise GlrError("the request has something else where text belongs")
    # JSON can hold half a surrogate pair, which no file or native code can.
    return value.encode(errors="replace").decode()


def _constraints(rows: Any) -> list[Any]:
    if not isinstance(rows, list) or len(rows) > MAX_CONSTRAINTS:
        raise GlrError(f"constraints must be a list of at most {MAX_CONSTRAINTS}")
    return rows


def _arcs(rows: Any) -> tuple[Arc, ...]:
    return tuple(arc._replace(type=_text(arc.type)) for arc in checked_arcs(_constraints(rows)))


def _brackets(rows: Any) -> tuple[Bracket, ...]:
    for row in _constraints(rows):
        is_triple = isinstance(row, list) and list(map(type, row)) == [str, int, int]
        if not (is_triple and 0 <= row[1] <= row[2] < 2**31):
            raise GlrError("a constraint must be a label, a start and an end")
    return tuple((_text(label), start, end) for label, start, end in rows)
