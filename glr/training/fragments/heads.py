"""The head daughter of each rule of a backbone, by a relation spec's head rules."""

from __future__ import annotations

from glr._util.files import Source, shipped
from glr.analysis.relations.specs.programs import HEAD, Daughter
from glr.core.grammar import Grammar, Symbol

DEFAULT_HEADS = "grammars/rasp.yaml"


def daughters_after_heads(grammar: Grammar, spec_file: Source | None = None) -> list[int]:
    """For each rule, how many daughters follow its head. By default the first is the head."""
    from glr.analysis.relations.specs.reader import read_spec

    spec = read_spec(spec_file or shipped(DEFAULT_HEADS))
    symbols, anything = grammar.symbols, spec.word_classes("", None)
    known: dict[tuple[str, ...], int] = {}
    found = []
    for lhs, rhs in grammar.rules:
        key = _as_mother(symbols[lhs]), *(_as_daughter(symbols[x]) for x in rhs)
        if key not in known and len(rhs) > 1:
            daughters = [
                Daughter(_as_daughter(symbols[x]), symbols[x].terminal, anything) for x in rhs
            ]
            moves = spec.program(key[0], daughters).moves
            head = next((move.source.daughter for move in moves if move.register == HEAD), 0)
            known[key] = len(rhs) - 1 - head
        found.append(known.get(key, 0))
    return found


def _as_mother(symbol: Symbol) -> str:
    if symbol.labels:
        return symbol.labels[-1]
    return symbol.name.removeprefix("@").partition("<")[0].partition("^")[0]


def _as_daughter(symbol: Symbol) -> str:
    """A helper symbol is taken for the last daughter that it remembers."""
    return symbol.labels[0] if symbol.labels else symbol.name.rpartition("<")[2] or symbol.name
