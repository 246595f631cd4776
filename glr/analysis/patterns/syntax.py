"""What a pattern is, once it is read: nodes with tests, and conditions that link them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple


class Test(NamedTuple):
    """Some strings and regular expressions, one of which an attribute must match."""

    attribute: str
    strings: frozenset[str] = frozenset()
    expressions: tuple[re.Pattern[str], ...] = ()
    is_negated: bool = False

    def passes(self, value: str | None) -> bool:
        """A missing value matches nothing."""
        found = value in self.strings
        if not found and self.expressions and value is not None:
            found = any(expression.search(value) for expression in self.expressions)
        return found != self.is_negated


@dataclass(eq=False)
class Node:
    """A phrase or word that passes all the tests; or, if it is negated, fails one."""

    tests: tuple[Test, ...] = ()
    is_negated: bool = False
    name: str | None = None
    """A name that was used before means the same node again."""
    condition: Condition | None = None
    names: frozenset[str] = field(default_factory=frozenset)
    """Those in it and below it that are also used elsewhere."""


class Link(NamedTuple):
    """A relation to another node. `test` is of an arc's label, or of the phrases on the way."""

    operator: str
    target: Node
    test: Test | None = None


class Group(NamedTuple):
    """Conditions joined by `&` or `|`; or one under `!` or `?`."""

    kind: str
    parts: tuple[Condition, ...]


Condition = Link | Group


def nodes_in(node: Node, needed_only: bool = False) -> Iterator[Node]:
    """The node and those below it; with `needed_only`, those that every match must have."""
    stack: list[Node | Condition | None] = [node]
    while stack:
        top = stack.pop()
        if isinstance(top, Node):
            yield top
            stack.append(top.condition)
        elif isinstance(top, Link):
            stack.append(top.target)
        elif top and (top.kind == "&" or not needed_only):
            stack += reversed(top.parts)


class Pattern(NamedTuple):
    """Of relations, in Semgrex; or else of phrases, in Tregex."""

    root: Node
    is_of_relations: bool

    def needs(self) -> list[Test]:
        """Tests that some word or phrase of a sentence must pass, if it is to match."""
        nodes = (node for node in nodes_in(self.root, needed_only=True) if not node.is_negated)
        return [test for node in nodes for test in node.tests if not test.is_negated]

    def names(self) -> list[str]:
        """Of its named nodes, in order."""
        return list(dict.fromkeys(node.name for node in nodes_in(self.root) if node.name))
