"""A plain GLR recogniser that keeps its whole graph-structured stack, dead ends included.

The native driver frees and packs what a reader wants to see, so the page steps through this.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from glr.core.grammar import ACCEPT, END
from glr.grammar.table import Table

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
            feet = {(len(levels) - 1, state)}
            for _ in daughters:
                feet = {node for position, top in feet for node in levels[position].below[top]}
            for foot in sorted(feet):
                goto = table.transitions(foot[1])[mother]
                grew |= foot not in level.below.setdefault(goto, set())
                level.below[goto].add(foot)
                if (state, rule, goto) not in level.reductions:
                    level.reductions.append((state, rule, goto))
    return grew
