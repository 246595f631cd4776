"""The marked trees' partial trees as a context-free grammar, and the trees' derivations in it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from glr.core.forest import NONE, Forest
from glr.core.grammar import ACCEPT, SHIFT, Grammar, Rule
from glr.grammar.table import Table
from glr.training.specialisation.nodes import Flags, Longs, Nodes


@dataclass(frozen=True, eq=False)
class PartialTrees:
    """Each distinct subtree of a partial tree has a symbol of its own, with just one rule.

    These inner symbols follow the full grammar's, and print as the symbols they stand for.
    """

    nodes: Nodes
    grammar: Grammar
    origins: list[int]
    """For each inner symbol, the full grammar's."""
    actions: Longs
    """For each node, its rule in `grammar`, or `SHIFT`."""
    completions: int
    """How many partial trees only completion added."""

    @classmethod
    def cut(cls, nodes: Nodes, inner: Flags, incomplete: Flags) -> PartialTrees:
        """Cut at every node that is not `inner`. `incomplete` ones also root a partial tree."""
        full = nodes.grammar
        lengths = [len(rule.rhs) for rule in full.rules]
        subtrees: dict[Rule, int] = {}
        rules = {full.rules[ACCEPT]: ACCEPT}
        completing: dict[Rule, None] = {}
        stack: list[int] = []
        actions = []
        columns = nodes.symbols, nodes.rules, inner, incomplete
        for symbol, action, is_inner, completes in zip(*(x.tolist() for x in columns), strict=True):
            if action != SHIFT:
                first = len(stack) - lengths[action]
                rule = Rule(symbol, tuple(stack[first:]))
                del stack[first:]
                if completes:
                    completing[rule] = None
                if is_inner:
                    symbol = subtrees.setdefault(rule, len(full.symbols) + len(subtrees))
                    rule = Rule(symbol, rule.rhs)
                action = rules.setdefault(rule, len(rules))
            stack.append(symbol)
            actions.append(action)
        added = [rule for rule in completing if rule not in rules]
        origins = [rule.lhs for rule in subtrees]
        copies = (full.symbols[origin] for origin in origins)
        symbols = [x._replace(name=f"{x.name}#{i}") for i, x in enumerate(copies, 1)]
        grammar = Grammar([*full.symbols, *symbols], [*rules, *added], reads_words=False)
        return cls(nodes, grammar, origins, np.array(actions, np.int64), len(added))

    def forests(self, table: Table, gold: Sequence[Forest]) -> list[Forest]:
        """The forests that the nodes came from, derived through their marks."""
        ends = np.flatnonzero(self.nodes.mothers == NONE)[:-1] + 1
        trees = zip(
            gold, np.split(self.nodes.symbols, ends), np.split(self.actions, ends), strict=True
        )
        return [
            Forest(
                self.grammar,
                forest.lattice,
                *table.native.replay(symbols[taken == SHIFT].tolist(), [*taken.tolist(), ACCEPT]),
            )
            for forest, symbols, taken in trees
        ]
