"""A treebank as columns, so that each iteration of the learner is a few array operations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from glr.core.forest import NONE, Forest
from glr.core.grammar import ACCEPT, END, SHIFT, Grammar

Longs = NDArray[np.int64]
Flags = NDArray[np.bool_]

CONTEXT = 2
"""The symbols on each side of a sub-sentential form that are its local context."""


@dataclass(frozen=True, eq=False)
class Nodes:
    """The nodes of every tree, in post-order."""

    grammar: Grammar
    symbols: Longs
    rules: Longs
    """`SHIFT` for a tag."""
    mothers: Longs
    """`NONE` for a root."""
    starts: Longs
    ends: Longs
    tags: Longs
    """What `starts` and `ends` index: the sentences, with `CONTEXT` end markers around each."""

    @classmethod
    def of(cls, grammar: Grammar, gold: Sequence[Forest]) -> Nodes:
        """From forests that each hold one tree."""
        columns, tags, offset = [], [np.full(CONTEXT, END)], CONTEXT
        for forest in gold:
            kept = (forest.nodes["symbol"] != NONE) & (forest.edges["rule"] != ACCEPT)
            nodes, rules = forest.nodes[kept], forest.edges["rule"][kept]
            columns.append([nodes["symbol"], rules, nodes["start"] + offset, nodes["end"] + offset])
            tags += [nodes["symbol"][rules == SHIFT], tags[0]]
            offset += len(tags[-2]) + CONTEXT
        symbols, rules, starts, ends = np.concatenate(columns, axis=1).astype(np.int64)
        mothers = _mothers(grammar, rules.tolist())
        return cls(grammar, symbols, rules, mothers, starts, ends, np.concatenate(tags))

    @cached_property
    def is_constituent(self) -> Flags:
        """Which nodes are the treebank's phrases: not tags, roots or the helpers that binarise."""
        is_shown = np.array([bool(symbol.labels) for symbol in self.grammar.symbols])
        return is_shown[self.symbols] & (self.mothers != NONE)


def _mothers(grammar: Grammar, rules: list[int]) -> Longs:
    lengths = [len(rule.rhs) for rule in grammar.rules]
    mothers = [NONE] * len(rules)
    stack: list[int] = []
    for node, rule in enumerate(rules):
        for _ in range(0 if rule == SHIFT else lengths[rule]):
            mothers[stack.pop()] = node
        stack.append(node)
    return np.array(mothers, np.int64)
