"""Formulas, tuples and sets as the values of features.

The unifier knows only atoms and structures. So `<?vp(?subj)>` is a structure that has its own
text under `LOGIC` and each variable as a feature, and it is reduced only when it is printed.
"""

from __future__ import annotations

from typing import Any

from glr.core.logic.formulas import BOX, Formula, names_in, parts_of, reduced, unused_name
from glr.core.logic.notation import formula_text, read_formula

LOGIC = "*logic*"
"""The feature that holds a formula in angle brackets, or else one of the marks below."""
FRESH = "@"
"""An individual variable, written `@x`, that is new each time its rule is used."""
TUPLE, SET, JOINED = "(", "{", "+"
"""A tuple or set has its items under `item(1)` and on. With `JOINED`, they are spliced."""


def item(place: int) -> str:
    """The feature that holds a variable of a formula, or an item of a tuple or set."""
    return f"*{place}*"


def variables_of(formula: Formula) -> list[str]:
    """The names that stand for other features' values, in the order of their features."""
    return sorted({name for name in names_in(formula) if name[0] in "?@"})


def is_logic(value: object) -> bool:
    """Whether a value of `Features.values` is a formula, a tuple or a set."""
    return isinstance(value, dict) and LOGIC in value


class LogicPrinter:
    """Prints the values of one category, whose new variables and referents all differ."""

    def __init__(self) -> None:
        self._used = set[str]()
        self._formulas: dict[int, Formula] = {}

    def text(self, value: Any, brackets: bool = True) -> str:
        """As NLTK shows it: a formula in angle `brackets`, or a tuple or set in its own."""
        if not is_logic(value) and not (isinstance(value, str) and value.startswith("<")):
            return value if isinstance(value, str) else "?" if value is None else "[...]"
        if isinstance(value, dict) and (kind := value[LOGIC][0]) in (TUPLE, SET):
            items = self._items(value)
            return f"({', '.join(items)})" if kind == TUPLE else _set_text(items)
        text = formula_text(self._formula(value), as_nltk=True)
        return f"<{text}>" if brackets else text

    def _items(self, value: dict[str, Any]) -> list[str]:
        kind, items = value[LOGIC], list[str]()
        for place in range(1, int(kind.lstrip("({+")) + 1):
            part = value.get(item(place))
            if JOINED in kind and is_logic(part) and part[LOGIC][0] == kind[0]:  # type: ignore[index]
                items += self._items(part)  # type: ignore[arg-type]
            else:
                items.append(self.text(part, brackets=False))
        return items

    def _formula(self, value: Any) -> Formula:
        if not is_logic(value):
            is_written = isinstance(value, str) and value.startswith("<")
            return self._written(value, {}) if is_written else self.text(value)
        if id(value) not in self._formulas:
            if value[LOGIC] == FRESH:
                self._formulas[id(value)] = self._new("x", always=True)
            elif value[LOGIC][0] in (TUPLE, SET):
                return self.text(value)
            else:
                self._formulas[id(value)] = self._written(value[LOGIC], value)
        return self._formulas[id(value)]

    def _written(self, text: str, features: dict[str, Any]) -> Formula:
        formula = read_formula(text[1:-1], as_nltk=True)
        # A referent's scope runs beyond its box, so each use of a word needs its own.
        boxes = (x for x in parts_of(formula) if not isinstance(x, str) and x[0] == BOX)
        referents = dict.fromkeys(name for box in boxes for name in box[1][1:])
        values: dict[str, Formula] = {name: self._new(name) for name in referents}
        for place, name in enumerate(variables_of(formula), 1):
            if (value := features.get(item(place))) is not None:
                values[name] = self._formula(value)
        return reduced(formula, values)

    def _new(self, like: str, always: bool = False) -> str:
        name = unused_name(like, self._used) if always or like in self._used else like
        self._used.add(name)
        return name


def _set_text(items: list[str]) -> str:
    return "{" + (", ".join(sorted(set(items))) or "/") + "}"
