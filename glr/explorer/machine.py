"""The LR table, and the graph-structured stack that it builds over one sentence, for the page.

The native driver frees dead ends and packs nodes, so a plain recogniser here keeps the whole stack.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from glr.core.forest import Parse
from glr.core.grammar import ACCEPT, END
from glr.errors import GlrError
from glr.grammar.table import Table

MAX_CELLS = 100_000
MAX_WORDS = 40


def machine(table: Table, parse: Parse) -> dict[str, Any]:
    """The table, and the stack over the words and tags that a parse reads."""
    grammar, tagged = table.grammar, parse.tagged()
    if table.states * len(grammar.symbols) > MAX_CELLS:
        raise GlrError(
            f"this table has {table.states:,} states by {len(grammar.symbols):,} symbols, and the "
            f"page shows at most {MAX_CELLS:,} cells: restart with -m and a smaller grammar"
        )
    if len(tagged) > MAX_WORDS:
        raise GlrError(f"the stack is drawn for at most {MAX_WORDS} words")
    words = [word for word, _ in tagged]
    levels = recognise(table, grammar.terminals_of(words, [tag for _, tag in tagged]))
    return {
        "words": words,
        "symbols": [symbol.name for symbol in grammar.symbols],
        "terminals": grammar.terminal_count,
        "hasFeatures": grammar.features is not None,
        "rules": [grammar.rule_text(rule) for rule in range(len(grammar.rules))],
        "accessing": table.accessing_symbols.tolist(),
        "rows": [_row(table, state) for state in range(table.states)],
        "levels": [
            {
                "lookahead": level.lookahead,
                "nodes": [[state, sorted(below)] for state, below in level.below.items()],
                "reductions": level.reductions,
                "shifts": list(level.shifts.items()),
                "accepting": level.accepting,
            }
            for level in levels
        ],
    }


def _row(table: Table, state: int) -> dict[int, list[str]]:
    """The cells that are not empty, by symbol."""
    terminals = table.grammar.terminal_count
    row = {
        lookahead: ["acc" if rule == ACCEPT else f"r{rule}" for rule in sorted(rules)]
        for lookahead in range(terminals)
        if (rules := table.reductions(state, lookahead))
    }
    for symbol, target in table.transitions(state).items():
        row.setdefault(symbol, []).append(f"s{target}" if symbol < terminals else str(target))
    return row


Node = tuple[int, int]
"""The number of words read, and a state."""


@dataclass
class Level:
    """The top of the stack between two words."""

    lookahead: int
    """-1 for a word that the grammar lacks."""
    below: dict[int, set[Node]]
    """Each state on top, in order of arrival, with the nodes under it."""
    reductions: list[tuple[int, int, int]] = field(default_factory=list)
    """Each as (state, rule, goto)."""
    shifts: dict[int, int] = field(default_factory=dict)
    accepting: list[int] = field(default_factory=list)


def recognise(table: Table, terminals: Sequence[int]) -> list[Level]:
    """A level for each word and one for the end; fewer if every stack dies."""
    levels: list[Level] = []
    below: dict[int, set[Node]] = {0: set()}
    for position, lookahead in enumerate([*terminals, END]):
        levels.append(level := Level(lookahead, below))
        if lookahead < 0:
            break
        # A new edge can open a path to a reduction already tried, so repeat until none is new.
        while _reduce(table, levels):
            pass
        below = {}
        for state in level.below:
            if (target := table.transitions(state).get(lookahead)) is not None:
                level.shifts[state] = target
                below.setdefault(target, set()).add((position, state))
            if lookahead == END and ACCEPT in table.reductions(state, END):
                level.accepting.append(state)
        if not below:
            break
    return levels


def _reduce(table: Table, levels: list[Level]) -> bool:
    """Try each reduction on the top level, and say whether the stack grew."""
    level, grew = levels[-1], False
    for state in list(level.below):
        for rule in table.reductions(state, level.lookahead):
            if rule == ACCEPT:
                continue
            mother, daughters = table.grammar.rules[rule]
            bases = {(len(levels) - 1, state)}
            for _ in daughters:
                bases = {node for position, top in bases for node in levels[position].below[top]}
            for base in sorted(bases):
                goto = table.transitions(base[1])[mother]
                grew |= base not in level.below.setdefault(goto, set())
                level.below[goto].add(base)
                if (state, rule, goto) not in level.reductions:
                    level.reductions.append((state, rule, goto))
    return grew
