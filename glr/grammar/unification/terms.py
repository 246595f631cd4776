"""Turning written structures into terms, and checking them against what is declared."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from glr.core.features import ATOM, CATEGORY, REFERENCE, SLASH, STRUCTURE, VARIABLE
from glr.errors import InputError
from glr.grammar.unification.structures import (
    MINUS,
    FeatureGrammar,
    Structure,
    Terminal,
    Value,
    Variable,
)


def structures_in(values: Iterable[Value | Terminal]) -> Iterator[Structure]:
    """Every structure among the values, at any depth."""
    waiting = [value for value in values if isinstance(value, Structure)]
    for structure in waiting:
        yield structure
        waiting += [x for x in structure.features.values() if isinstance(x, Structure)]


class TermWriter:
    """Numbers one grammar's features and atoms."""

    def __init__(self, written: FeatureGrammar) -> None:
        self._source, self._declared = written.source, written.declared
        categories = (x for rule in written.rules for x in (rule.mother, *rule.daughters))
        used = {x for found in structures_in([*written.roots, *categories]) for x in found.features}
        self.names = [CATEGORY, *sorted(used - {CATEGORY})]
        self.atoms: dict[str, int] = {}
        self._numbers = {name: number for number, name in enumerate(self.names)}
        # Where categories have slashes, one written without has nothing missing.
        self.defaults: dict[str, Value] = {SLASH: MINUS} if SLASH in used else {}

    def term(self, categories: Sequence[Structure | Terminal], line: int) -> tuple[int, ...]:
        """The term of a mother and its daughters, which share their variables."""
        meanings = self._shared_structures(categories, line)
        numbers: dict[str, int] = {}
        count = 0
        tokens: list[int] = []
        waiting: list[int | Value | Terminal] = list(reversed(categories))
        while waiting:
            value = waiting.pop()
            if isinstance(value, int):
                tokens.append(value)
                continue
            if isinstance(value, str):
                tokens.append(self.atoms.setdefault(value, len(self.atoms)) * 4 + ATOM)
                continue
            name = value.name if isinstance(value, Variable) else getattr(value, "shared_as", None)
            if name in numbers:
                tokens.append(numbers[name] * 4 + REFERENCE)
                continue
            if name is not None:
                numbers[name], value = count, meanings.get(name, value)
            count += 1
            if isinstance(value, Structure):
                pairs = self._pairs(value, line)
                tokens.append(len(pairs) * 4 + STRUCTURE)
                for pair in reversed(pairs):
                    waiting += pair[::-1]
            else:
                tokens.append(VARIABLE)
        return tuple(tokens)

    def _pairs(self, structure: Structure, line: int) -> list[tuple[int, Value]]:
        if self._declared is not None:
            self._check(structure, line)
        values = {**self.defaults, **structure.features}
        if structure.name is not None:
            values[CATEGORY] = structure.name
        return sorted(zip(map(self._numbers.__getitem__, values), values.values(), strict=True))

    def _check(self, structure: Structure, line: int) -> None:
        declared = self._declared or {}
        for name, value in structure.features.items():
            if name not in declared and name not in (CATEGORY, SLASH):
                cause = f"the feature {name} is not declared: declare it, or mend its spelling"
                raise InputError(self._source, line, cause)
            atoms = declared.get(name)
            if atoms is not None and isinstance(value, str) and value not in atoms:
                cause = f"{value} is not a value of {name}: choose from {', '.join(sorted(atoms))}"
                raise InputError(self._source, line, cause)

    def _shared_structures(
        self, categories: Sequence[Structure | Terminal], line: int
    ) -> dict[str, Structure]:
        meanings: dict[str, Structure] = {}
        for structure in structures_in(categories):
            name = structure.shared_as
            if name is not None and meanings.setdefault(name, structure) != structure:
                cause = f"{name} names two different structures: write its features once"
                raise InputError(self._source, line, cause)
        return meanings
