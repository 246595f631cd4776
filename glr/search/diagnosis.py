"""Puts the native driver's account of a failure into the grammar writer's terms."""

from __future__ import annotations

from collections.abc import Sequence

from glr.core.features import CATEGORY, SLASH, Features
from glr.core.forest import NONE
from glr.core.grammar import END, Grammar
from glr.core.lattice import Lattice
from glr.core.status import Failure, RuleFault

Clash = tuple[int, int, int, int]
"""The rule, the daughter, and the span from that daughter on."""
Mismatch = tuple[Sequence[int], int, int]
"""The path of features, and the atoms wanted and found."""

_PLAIN_NAMES = {CATEGORY: "category", SLASH: "slash"}


def dead_end(
    grammar: Grammar,
    lattice: Lattice,
    position: int,
    expected: Sequence[int],
    clash: Clash,
    mismatch: Mismatch,
) -> Failure:
    """The failure of an input in which no stack got past `position`."""
    fault = None
    if grammar.features and clash[0] != NONE:
        fault = _clash(grammar, grammar.features, lattice, clash, mismatch)
    names = tuple(grammar.symbols[terminal].name for terminal in expected if terminal != END)
    return Failure(position + 1, _word_at(lattice, position), names, END in expected, fault)


def growth(grammar: Grammar, lattice: Lattice, rule: int, position: int) -> Failure:
    """The failure of an input for which a rule built ever larger categories."""
    fault = RuleFault(*_place(grammar, grammar.features, rule)) if grammar.features else None
    return Failure(position + 1, _word_at(lattice, position), fault=fault)


def _clash(
    grammar: Grammar, features: Features, lattice: Lattice, clash: Clash, mismatch: Mismatch
) -> RuleFault:
    (rule, daughter, start, end), (path, *atoms) = clash, mismatch
    names = [features.names[feature] for feature in path]
    wanted, found = ("a structure" if atom == NONE else features.atoms[atom] for atom in atoms)
    symbol = grammar.symbols[grammar.rules[rule].rhs[daughter]]
    return RuleFault(
        *_place(grammar, features, rule),
        ".".join(_PLAIN_NAMES.get(name, name) for name in names),
        "".join(symbol.labels) or symbol.name,
        " ".join(_word_at(lattice, position) or "" for position in range(start, end)),
        wanted,
        found,
    )


def _place(grammar: Grammar, features: Features, rule: int) -> tuple[str, str, int]:
    lhs, rhs = grammar.rules[rule]
    symbols = [grammar.symbols[symbol] for symbol in (lhs, *rhs)]
    mother, *daughters = (repr(x.name) if x.terminal else "".join(x.labels) for x in symbols)
    text = " ".join([mother or "ROOT", "->", *daughters])
    name = features.rule_names[rule]
    return f"{name}: {text}" if name else text, features.source, features.lines[rule]


def _word_at(lattice: Lattice, position: int) -> str | None:
    arcs = zip(lattice.starts, lattice.words, strict=True)
    return next((word for start, word in arcs if start == position), None)
