"""The features that a unification grammar keeps beside its backbone, as terms.

A term is a list of integers, laid out in `native/unification/graph.hpp`.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from glr.core.logic.feature_values import LOGIC, LogicPrinter, is_logic
from glr.core.templates import Templates

ATOM, VARIABLE, REFERENCE, STRUCTURE = range(4)

CATEGORY = "*type*"
"""The feature that holds a structure's name. It is always number 0."""
SLASH = "*slash*"
"""The feature that holds the `NP` of `S/NP`, and `-` in a category with nothing missing."""

_is_bare = re.compile(r"[\w+-]+").fullmatch


@dataclass(frozen=True, eq=False)
class Features:
    """What the backbone leaves out of each rule, and where the rule was written."""

    source: str
    names: Sequence[str]
    atoms: Sequence[str]
    terms: Sequence[Sequence[int]]
    """For each rule, its mother and daughters. Those after the rules' are for further roots."""
    otherwise: Sequence[int]
    """For each term, the one to try if it does not unify, or -1."""
    lines: Sequence[int]
    rule_names: Sequence[str | None]
    marked: Sequence[bool]
    templates: Templates | None = None

    def to_json(self) -> dict[str, Any]:
        """As a model file holds them."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any], rules: int) -> Features:
        """Undo `to_json`. The terms are checked natively, with the table."""
        features = cls(
            str(data["source"]),
            list(map(str, data["names"])),
            list(map(str, data["atoms"])),
            data["terms"],
            data["otherwise"],
            list(map(int, data["lines"])),
            [name if name is None else str(name) for name in data["rule_names"]],
            list(map(bool, data["marked"])),
            Templates.from_json(data["templates"], rules) if data.get("templates") else None,
        )
        if not len(features.lines) == len(features.rule_names) == len(features.marked) == rules:
            raise ValueError("the features do not fit the rules")
        if features.names[:1] != [CATEGORY]:
            raise ValueError(f"the first feature is not {CATEGORY}")
        return features

    def of_rules(self, rules: Sequence[int]) -> Features:
        """Enough to print the categories and names in a forest that uses these rules."""
        columns: tuple[Sequence[Any], ...] = self.lines, self.rule_names, self.marked
        lines, names, marked = ([column[rule] for rule in rules] for column in columns)
        return Features(self.source, self.names, self.atoms, [], [], lines, names, marked)

    def rule_name(self, rule: int, mother: str) -> str:
        """The name that the writer gave a rule; or else its mother and line, as in `NP@12`."""
        return self.rule_names[rule] or f"{mother}@{self.lines[rule]}"

    def values(self, term: Sequence[int]) -> dict[str, Any]:
        """A category as nested dictionaries, in which a shared structure is one object.

        An atom is a string, and a value that is shared but still unknown is None. A formula, a
        tuple or a set is a string too, as NLTK prints it.
        """
        category, numbered = self.structures(term)
        if LOGIC in self.names:
            printer = LogicPrinter()
            for holder in (x for x in numbered if x and not is_logic(x)):
                holder |= {name: printer.text(x) for name, x in holder.items() if is_logic(x)}
        return category

    def structures(self, term: Sequence[int]) -> tuple[dict[str, Any], list[dict[str, Any] | None]]:
        """`values` with its formulas still unreduced; and each structure and variable in turn."""
        top: dict[str, Any] = {}
        numbered: list[dict[str, Any] | None] = []
        waiting = [top]
        tokens = iter([0, *term])
        for feature, token in zip(tokens, tokens, strict=True):
            holder, name = waiting.pop(), self.names[feature]
            number, kind = divmod(token, 4)
            if kind == ATOM:
                holder[name] = self.atoms[number]
            elif kind == REFERENCE:
                holder[name] = numbered[number]
            elif kind == VARIABLE:
                holder[name] = None
                numbered.append(None)
            else:
                holder[name] = inner = dict[str, Any]()
                numbered.append(inner)
                waiting += [inner] * number
        return top[CATEGORY] if isinstance(top[CATEGORY], dict) else {}, numbered

    def text(self, term: Sequence[int]) -> str:
        """A category in the manner of `.fcfg`, with `?1` for what is shared: `S[+inv]/NP[]`."""
        shared = sorted({token // 4 for token in term[::2] if token % 4 == REFERENCE})
        tags = {number: f"?{tag}" for tag, number in enumerate(shared, 1)}
        count, printer = 0, LogicPrinter()
        numbered = self.structures(term)[1] if LOGIC in self.names else []
        formulas = {i: printer.text(x) for i, x in enumerate(numbered) if is_logic(x)}
        tags |= formulas
        # For each open structure: its feature, its tag, its size, and its features so far.
        path: list[tuple[str, str, int, dict[str, str]]] = []
        tokens = iter([0, *term])
        for feature, token in zip(tokens, tokens, strict=True):
            name, (number, kind) = self.names[feature], divmod(token, 4)
            if kind == ATOM:
                text = atom if _is_bare(atom := self.atoms[number]) else repr(atom)
            else:
                text = tags.get(number if kind == REFERENCE else count, "")
                count += kind != REFERENCE
            if kind == STRUCTURE:
                path.append((name, text and f"{text}:", number, {}))
            elif path:
                path[-1][3][name] = text
            while path and len(path[-1][3]) == path[-1][2]:
                name, tag, _, values = path.pop()
                text = tag[:-1] if LOGIC in values else tag + _structure_text(values)
                if path:
                    path[-1][3][name] = text
        return text


def _structure_text(values: dict[str, str]) -> str:
    name, slash = values.pop(CATEGORY, ""), values.pop(SLASH, "-")
    pairs = (value + x if value in ("+", "-") else f"{x}={value}" for x, value in values.items())
    return f"{name}[{','.join(pairs)}]" + ("" if slash == "-" else f"/{slash}")
