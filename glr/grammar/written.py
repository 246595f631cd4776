"""A grammar as its file has it: what each notation hands to the reader's checks."""

from __future__ import annotations

from typing import NamedTuple

from glr.grammar.grammar import Production, Symbol


class WrittenRule(NamedTuple):
    """One alternative of a rule, or one word of a lexicon."""

    production: Production
    probability: float | None
    line: int


class WrittenGrammar(NamedTuple):
    """At least one rule, in the file's order. Either all have a probability or none has."""

    start: Symbol
    start_line: int
    rules: list[WrittenRule]
