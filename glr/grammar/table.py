"""The LR parse table, with its conflicts kept."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import accumulate, chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.core.grammar import Grammar
from glr.errors import GlrError

METHODS = ("lalr", "slr", "lr0", "lr1")
MAX_STATES = 500_000


class Conflicts(NamedTuple):
    """Counts over the action table. A cell can have both kinds of conflict."""

    actions: int
    cells: int
    shift_reduce: int
    reduce_reduce: int


class Table:
    """States, shifts, gotos and reductions. `arrays` is laid out in `native/table/table.hpp`."""

    def __init__(self, grammar: Grammar, method: str, arrays: Mapping[str, NDArray[Any]]) -> None:
        self.grammar = grammar
        self.method = method
        self.arrays = dict(arrays)
        self.native = _native.Table(_native_rules(grammar), self.arrays)
        self.features = None
        if found := grammar.features:
            sizes = len(found.names), len(found.atoms)
            self.features = _native.FeatureRules(self.native, found.terms, found.otherwise, *sizes)

    def __reduce__(self) -> tuple[Any, ...]:
        # Native objects do not pickle, so they are made again from the arrays.
        return Table, (self.grammar, self.method, self.arrays)

    @classmethod
    def build(cls, grammar: Grammar, method: str = "lalr", max_states: int = MAX_STATES) -> Table:
        """Construct the table by one of `METHODS`."""
        if method not in METHODS:
            raise GlrError(f"there is no table method {method!r}: choose from {', '.join(METHODS)}")
        try:
            kind = getattr(_native.Method, method)
            arrays = _native.build_table(_native_rules(grammar), kind, max_states)
        except ValueError as error:
            mend = "use --table lalr" if method == "lr1" else "binarise the grammar"
            raise GlrError(f"{error}: {mend}, or raise --max-states") from None
        return cls(grammar, method, arrays)

    @property
    def states(self) -> int:
        """The number of states. State 0 is the start."""
        return len(self.arrays["symbol"])

    @property
    def accessing_symbols(self) -> NDArray[np.int32]:
        """For each state, the symbol on top of the stack in it; -1 for the start."""
        return self.arrays["symbol"]

    def transitions(self, state: int) -> dict[int, int]:
        """The state's shifts and gotos: symbol to next state."""
        return self.native.transitions(state)

    def reductions(self, state: int, lookahead: int) -> list[int]:
        """The rules to reduce by in one cell. Reducing by `ACCEPT` accepts."""
        return self.native.reductions(state, lookahead)

    def kernel(self, state: int) -> list[tuple[int, int]]:
        """Kernel items as (rule, dot). Each stands for all rules with its mother and prefix."""
        row = slice(*self.arrays["kernels_offsets"][state : state + 2])
        rules, dots = self.arrays["kernels_keys"][row], self.arrays["kernels_values"][row]
        return list(zip(rules.tolist(), dots.tolist(), strict=True))

    def conflicts(self) -> Conflicts:
        """Count the actions, and the cells that hold more than one."""
        return Conflicts(*self.native.conflicts())


def _native_rules(grammar: Grammar) -> _native.Rules:
    daughters = [rule.rhs for rule in grammar.rules]
    return _native.Rules(
        grammar.terminal_count,
        len(grammar.symbols),
        np.array([rule.lhs for rule in grammar.rules], np.int32),
        np.fromiter(accumulate(map(len, daughters), initial=0), np.int32),
        np.fromiter(chain.from_iterable(daughters), np.int32),
    )
