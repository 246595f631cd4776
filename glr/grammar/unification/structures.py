"""A unification grammar as plain data: what each notation hands to the compiler.

`compile_grammar` in `compiler.py` turns a `FeatureGrammar` into a `Grammar`.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias


class Variable(NamedTuple):
    """A value shared by every place in one rule that has the same name."""

    name: str


@dataclass(frozen=True)
class Structure:
    """A feature structure. A feature that it does not mention may have any value."""

    name: str | None = None
    """The category. A mother, a daughter and a root must have one; a nested value may."""
    features: Mapping[str, Value] = field(default_factory=dict)
    shared_as: str | None = None
    """The variable that stands for this whole structure elsewhere in the rule."""


Value: TypeAlias = "str | Variable | Structure"
"""A string is an atom. The booleans are `PLUS` and `MINUS`."""

PLUS, MINUS = "+", "-"


class Terminal(NamedTuple):
    """A daughter that matches a word or a tag."""

    text: str


class FeatureRule(NamedTuple):
    """One rule, with no optional daughters left in it."""

    mother: Structure
    daughters: tuple[Structure | Terminal, ...]
    line: int
    name: str | None = None
    marked: bool = False
    """Whether the rule is for a rare construction."""


class FeatureGrammar(NamedTuple):
    """Rules in the file's order, and the categories that may span a sentence."""

    source: str
    """The file's name, for messages."""
    roots: Sequence[Structure]
    roots_line: int
    rules: Sequence[FeatureRule]
    declared: Mapping[str, Collection[str] | None] | None = None
    """Each feature with its atoms, or None for any value. Without it, nothing is checked."""
