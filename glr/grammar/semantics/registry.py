"""The notations of meanings, by name."""

from __future__ import annotations

from typing import Any

from glr.grammar.semantics.composition import Semantics, Top
from glr.grammar.semantics.funql import Funql
from glr.grammar.semantics.schemas import Schemas

NOTATIONS: dict[str, type[Semantics]] = {kind.notation: kind for kind in (Top, Funql, Schemas)}


def semantics_from_json(data: Any) -> Semantics:
    """Undo `Semantics.to_json`."""
    kind = NOTATIONS[data["notation"]]
    return Schemas.from_json(data["entries"]) if kind is Schemas else kind()
