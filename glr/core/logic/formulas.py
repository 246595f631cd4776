"""Formulas, and their reduction to normal form.

A formula is a name, or a tuple of an operator and its operands. A binder's first operand is its
variable.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

from glr.errors import GlrError

Formula = str | tuple[Any, ...]

APPLY, APPLY_MORE = "(", ","
"""`f(a)`; and the `b` of `f(a,b)`, which means `f(a)(b)`."""
LAMBDA, NOT, PATH, SET, MERGE = "\\", "-", ".", "{", "+"
BOX, LIST = "drs", "["
"""A discourse representation structure has two lists: its referents and its conditions."""
BINDERS = frozenset({LAMBDA, "all", "exists", "iota"})

MOST_STEPS = 100_000
"""How many parts of a formula one reduction may visit."""


class FormulaError(GlrError):
    """A formula that cannot be read, typed or reduced."""


def names_in(formula: Formula) -> Iterator[str]:
    """Every name, bound or free."""
    return (part for part in parts_of(formula) if isinstance(part, str))


def parts_of(formula: Formula) -> Iterator[Formula]:
    """A formula and all that it holds, from the left."""
    waiting = [formula]
    while waiting:
        yield (part := waiting.pop())
        if not isinstance(part, str):
            waiting += part[:0:-1]


def unused_name(like: str, used: set[str]) -> str:
    """A new variable of the same sort, named as NLTK names them."""
    stem = "F" if like[0].isupper() else "e0" if like.rstrip("0123456789") == "e" else "z"
    return next(name for number in count(1) if (name := f"{stem}{number}") not in used)


def reduced(formula: Formula, values: Mapping[str, Formula]) -> Formula:
    r"""The normal form, with values in place of some free names.

    >>> reduced((APPLY, "d1", "kim"), {"d1": (LAMBDA, "x", (APPLY, "barks", "x"))})
    ('(', 'barks', 'kim')
    """
    reduction = _Reduction()
    try:
        return reduction.normal(reduction.substituted(formula, values))
    except RecursionError:
        raise FormulaError("the formula is nested too deeply to reduce") from None


class _Reduction:
    """Normal-order reduction. Every step is counted, since not every formula has a normal form."""

    def __init__(self) -> None:
        self._steps = 0

    def _step(self) -> None:
        self._steps += 1
        if self._steps > MOST_STEPS:
            raise FormulaError(f"the formula is not reduced after {MOST_STEPS:,} steps")

    def normal(self, formula: Formula) -> Formula:
        formula = self._head_normal(formula)
        if isinstance(formula, str):
            return formula
        operator, parts = formula[0], list[Any](map(self.normal, formula[1:]))
        if operator == MERGE and all(not isinstance(x, str) and x[0] == BOX for x in parts):
            (_, referents, conditions), (_, more, others) = parts
            return BOX, (*referents, *more[1:]), (*conditions, *others[1:])
        return operator, *parts

    def _head_normal(self, formula: Formula) -> Formula:
        self._step()
        while not isinstance(formula, str) and formula[0] in (APPLY, APPLY_MORE):
            function = self._head_normal(formula[1])
            if isinstance(function, str) or function[0] != LAMBDA:
                return formula[0], function, formula[2]
            formula = self.substituted(function[2], {function[1]: formula[2]})
        return formula

    def substituted(self, formula: Formula, values: Mapping[str, Formula]) -> Formula:
        self._step()
        if isinstance(formula, str):
            return values.get(formula, formula)
        if formula[0] not in BINDERS:
            return formula[0], *(self.substituted(part, values) for part in formula[1:])
        binder, variable, body = formula
        inside = self._free(body)
        values = {name: x for name, x in values.items() if name != variable and name in inside}
        incoming = set[str]().union(*map(self._free, values.values()))
        if variable in incoming:
            renamed = unused_name(variable, inside | incoming)
            values, variable = {**values, variable: renamed}, renamed
        return binder, variable, self.substituted(body, values) if values else body

    def _free(self, formula: Formula) -> set[str]:
        self._step()
        if isinstance(formula, str):
            return {formula}
        if formula[0] in BINDERS:
            return self._free(formula[2]) - {formula[1]}
        return set[str]().union(*map(self._free, formula[1:]))


def canonical(formula: Formula, bound: tuple[str, ...] = ()) -> Formula:
    """What is equal for formulas that differ only in bound names, commas or how paths nest."""
    if isinstance(formula, str):
        return f" {bound[::-1].index(formula)}" if formula in bound else formula
    operator = formula[0]
    if operator in BINDERS:
        return operator, "", canonical(formula[2], (*bound, formula[1]))
    parts = [canonical(part, bound) for part in formula[1:]]
    if operator == PATH:
        parts = [y for x in parts for y in (x[1:] if x[:1] == (PATH,) else [x])]
    return APPLY if operator == APPLY_MORE else operator, *parts
