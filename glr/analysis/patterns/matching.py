"""Patterns as the native matcher takes them: see `native/patterns/matcher.hpp`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from glr import _native
from glr.analysis.patterns.syntax import Condition, Link, Node
from glr.core.forest import NONE

TARGET = "to"
"""In the pattern of a derived relation, the name of the node that it leads to."""

Derived = tuple[tuple[str, tuple[Node, ...]], ...]
"""More relations, each with its patterns. Their first node is the one that it leads from."""

_LINK = "link"
_KINDS = _LINK, "&", "|", "!", "?"


class Patterns:
    """Some patterns with their nodes, links, names and derived relations numbered."""

    def __init__(self, roots: Sequence[Node], derived: Derived) -> None:
        self.nodes: list[Node] = []
        self.links: list[Link] = []
        self.names = {TARGET: 0}
        self.relations = {name: number for number, (name, _) in enumerate(derived)}
        self._nodes: list[tuple[int, int, list[int]]] = []
        self._conditions: list[tuple[int, list[int], int, int, int]] = []
        self.roots = list(map(self._add_node, roots))
        own = [list(map(self._add_node, patterns)) for _, patterns in derived]
        sizes = len(self.links), len(self.names)
        self.native = _native.Patterns(self._nodes, self._conditions, own, *sizes)

    def _name(self, name: str) -> int:
        return self.names.setdefault(name, len(self.names))

    def _add_node(self, node: Node) -> int:
        condition = self._add_condition(node.condition) if node.condition else NONE
        name = self._name(node.name) if node.name else NONE
        self._nodes.append((name, condition, list(map(self._name, sorted(node.names)))))
        self.nodes.append(node)
        return len(self.nodes) - 1

    def _add_condition(self, condition: Condition) -> int:
        if isinstance(condition, Link):
            target, test = self._add_node(condition.target), condition.test
            is_named = test and condition.operator == ">" and len(test.strings) == 1
            derived = self.relations.get(min(test.strings), NONE) if test and is_named else NONE
            self._conditions.append((_KINDS.index(_LINK), [], len(self.links), target, derived))
            self.links.append(condition)
        else:
            parts = list(map(self._add_condition, condition.parts))
            self._conditions.append((_KINDS.index(condition.kind), parts, NONE, NONE, NONE))
        return len(self._conditions) - 1


@lru_cache(64)
def patterns_of(roots: tuple[Node, ...], derived: Derived = ()) -> Patterns:
    """Numbered once, for all sentences."""
    return Patterns(roots, derived)
