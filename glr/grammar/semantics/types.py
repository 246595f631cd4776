"""Simple types, inferred for a whole treebank at once: a constant has one type everywhere."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

from glr.core.logic.formulas import (
    APPLY,
    APPLY_MORE,
    BINDERS,
    BOX,
    LAMBDA,
    PATH,
    SET,
    Formula,
    FormulaError,
)
from glr.core.logic.notation import formula_text

ENTITY, TRUTH = "e", "t"
LONGEST_TYPE = 300


@dataclass(eq=False)
class Unknown:
    """A type variable."""

    value: Type | None = None


Type = str | Unknown | tuple["Type", "Type"]


def read_type(text: str) -> Type:
    """
    >>> read_type("<e, <e,t>>")
    ('e', ('e', 't'))
    """
    built: list[Type] = []
    shape = "".join(text.split())
    for token in re.findall(r"\w+|>", shape[:LONGEST_TYPE]):
        if token != ">":
            built.append(token)
        elif len(built) > 1:
            built[-2:] = [(built[-2], built[-1])]
    if len(built) != 1 or type_text(built[0]) != shape:
        raise FormulaError(
            f"{text[:40]!r} is not a type: write e, t, a name, or a pair such as <e,t>"
        )
    return built[0]


def type_text(type: Type, unknown: str = "?") -> str:
    """Undo `read_type`."""
    parts: list[str] = []
    waiting = [type]
    while waiting:
        part = _known(waiting.pop())
        if isinstance(part, tuple):
            waiting += ">", part[1], ",", part[0], "<"
        else:
            parts.append(part if isinstance(part, str) else unknown)
        if len(parts) > LONGEST_TYPE:
            raise FormulaError(f"a type has more than {LONGEST_TYPE} parts")
    return "".join(parts)


def _known(type: Type) -> Type:
    while isinstance(type, Unknown) and type.value is not None:
        type = type.value
    return type


def unify(one: Type, other: Type) -> bool:
    """Make two types the same, if they can be. If not, both are left as they were."""
    waiting, bound = [(one, other)], list[Unknown]()
    while waiting:
        one, other = map(_known, waiting.pop())
        if isinstance(other, Unknown):
            one, other = other, one
        if one is other or (isinstance(one, str) and one == other):
            continue
        if isinstance(one, tuple) and isinstance(other, tuple):
            waiting += zip(one, other, strict=True)
        elif isinstance(one, Unknown) and not _occurs(one, other):
            one.value = other
            bound.append(one)
        else:
            for variable in bound:
                variable.value = None
            return False
    return True


def _occurs(variable: Unknown, type: Type) -> bool:
    waiting = [type]
    for part in map(_known, waiting):
        if part is variable:
            return True
        waiting += part if isinstance(part, tuple) else ()
        if len(waiting) > LONGEST_TYPE:
            raise FormulaError(f"a type has more than {LONGEST_TYPE} parts")
    return False


class Inference:
    """The types of a treebank's constants, as far as the formulas so far show them."""

    def __init__(self) -> None:
        self._constants: dict[str, Type] = {}

    def declare(self, name: str, type: Type) -> None:
        """Fix a constant's type."""
        self._require(name, self.type_of(name, {}), type)

    def type_of(self, formula: Formula, bound: Mapping[str, Type]) -> Type:
        """A formula's type, given those of its variables. Raises `FormulaError`."""
        if isinstance(formula, str):
            return bound.get(formula) or self._constants.setdefault(formula, Unknown())
        operator, *parts = formula
        if operator in BINDERS:
            inner = {**bound, parts[0]: (variable := Unknown())}
            body = self.type_of(parts[1], inner)
            if operator == LAMBDA:
                return variable, body
            self._require(parts[1], body, TRUTH)
            return variable if operator == "iota" else TRUTH
        if operator == BOX:
            parts = list(parts[1][1:])
        types = [self.type_of(part, bound) for part in parts]
        if operator in (APPLY, APPLY_MORE):
            self._require(parts[0], types[0], (types[1], result := Unknown()))
            return result
        if operator == "=":
            self._require(parts[1], types[1], types[0])
        elif operator not in (PATH, SET):
            for part, type in zip(parts, types, strict=True):
                self._require(part, type, TRUTH)
        return TRUTH

    def _require(self, part: Formula, has: Type, needs: Type) -> None:
        if not unify(has, needs):
            found, wanted = type_text(has), type_text(needs)
            why = f"has the type {found}, but here it needs {wanted}"
            if isinstance(_known(has), Unknown) or "?" in found:
                why += ", which no one type can be"
            raise FormulaError(f"{formula_text(part)} {why}")
