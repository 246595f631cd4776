"""A table for people to read: as a grid, as a list of conflicts, or as a drawing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from rich.cells import cell_len

from glr._util.escaping import quote
from glr.core.grammar import ACCEPT
from glr.errors import GlrError
from glr.grammar.table import Table

MAX_GRID_CELLS = 250_000
MAX_DOT_STATES = 500
MAX_DOT_EDGES = 5_000
_MOST_SHIFT_ITEMS = 5


def grid(table: Table) -> str:
    """The action and goto table, with a row for each state, and then the numbered rules."""
    grammar = table.grammar
    terminals = range(grammar.terminal_count)
    # The augmenting symbol, which follows the terminals, has no gotos.
    nonterminals = range(grammar.terminal_count + 1, len(grammar.symbols))
    columns = [*terminals, *nonterminals]
    if table.states * len(columns) > MAX_GRID_CELLS:
        raise GlrError(
            f"the table is too large for a grid ({table.states:,} states by {len(columns):,} "
            f"symbols, and the limit is {MAX_GRID_CELLS:,} cells): try --conflicts"
        )
    rows = [["state", *(grammar.symbols[symbol].name for symbol in columns)]]
    for state in range(table.states):
        targets = table.transitions(state)
        actions = [_cell(table.reductions(state, t), targets.get(t)) for t in terminals]
        rows.append([str(state), *actions, *(str(targets.get(n, "")) for n in nonterminals)])
    rules = [f"r{rule}: {grammar.rule_text(rule)}" for rule in range(len(grammar.rules))]
    return "\n".join([*_aligned(rows, bars=(1, 1 + len(terminals))), "", *rules])


def _cell(reductions: Sequence[int], shift: int | None) -> str:
    actions = [_reduction_name(rule) for rule in sorted(reductions)]
    return " ".join(actions if shift is None else [*actions, f"s{shift}"])


def _reduction_name(rule: int) -> str:
    return "acc" if rule == ACCEPT else f"r{rule}"


def _aligned(rows: Sequence[Sequence[str]], bars: Sequence[int]) -> Iterator[str]:
    """Rows in columns, with a bar before each column in `bars`."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            ("| " if i in bars else "") + text + " " * (widths[i] - cell_len(text))
            for i, text in enumerate(row)
        )
        yield "  ".join(cells).rstrip()


def conflict_lines(table: Table, limit: int) -> list[str]:
    """The first `limit` cells with several actions: a heading each, then a line for each item."""
    items = _Items(table)
    cells = ((state, t) for state in range(table.states) for t in _conflicted(table, state))
    return [
        line
        for state, lookahead in islice(cells, limit)
        for line in _describe_conflict(table, items, state, lookahead)
    ]


def _conflicted(table: Table, state: int) -> list[int]:
    """The lookaheads on which a state has several actions."""
    offsets = table.arrays["reductions_offsets"]
    rules = offsets[state + 1] - offsets[state]
    if not rules:
        return []
    shifts = table.transitions(state)
    # With one rule to reduce by, only a shift can compete: this spares a scan of a wide row.
    terminals = range(table.grammar.terminal_count)
    candidates = terminals if rules > 1 else sorted(t for t in shifts if t in terminals)
    return [t for t in candidates if len(table.reductions(state, t)) + (t in shifts) > 1]


def _describe_conflict(table: Table, items: _Items, state: int, lookahead: int) -> Iterator[str]:
    grammar = table.grammar
    rules = sorted(table.reductions(state, lookahead))
    target = table.transitions(state).get(lookahead)
    kinds = ["shift/reduce"] * (target is not None) + ["reduce/reduce"] * (len(rules) > 1)
    yield f"state {state} on {grammar.symbols[lookahead]}: {' and '.join(kinds)}"
    for rule in rules:
        yield f"  {_reduction_name(rule)}: {grammar.rule_text(rule, len(grammar.rules[rule].rhs))}"
    if target is not None:
        shifted = items.kernel(target)
        for rule, dot in shifted[:_MOST_SHIFT_ITEMS]:
            yield f"  s{target}: {grammar.rule_text(rule, dot - 1)}"
        if len(shifted) > _MOST_SHIFT_ITEMS:
            yield f"  s{target}: and {len(shifted) - _MOST_SHIFT_ITEMS:,} more"


def automaton_dot(table: Table) -> str:
    """The automaton for Graphviz. States with a conflict are red and double-edged; gotos dashed."""
    _check_drawable(table)
    grammar = table.grammar
    items = _Items(table)
    lines = ["digraph automaton {", "  rankdir=LR;", "  node [shape=box];"]
    for state in range(table.states):
        label = quote("\n".join(_describe_state(table, items, state)))
        mark = ", color=red, peripheries=2" if _conflicted(table, state) else ""
        lines.append(f"  {state} [label={label}{mark}];")
        for number, target in sorted(table.transitions(state).items()):
            symbol = grammar.symbols[number]
            style = "" if symbol.terminal else ", style=dashed"
            lines.append(f"  {state} -> {target} [label={quote(symbol.name)}{style}];")
    return "\n".join([*lines, "}"])


def _check_drawable(table: Table) -> None:
    if table.states > MAX_DOT_STATES:
        size = f"{table.states:,} states, and the limit is {MAX_DOT_STATES:,}"
    elif (edges := sum(len(table.transitions(s)) for s in range(table.states))) > MAX_DOT_EDGES:
        size = f"{edges:,} transitions, and the limit is {MAX_DOT_EDGES:,}"
    else:
        return
    raise GlrError(f"the table is too large to draw ({size}): try --conflicts")


def _describe_state(table: Table, items: _Items, state: int) -> Iterator[str]:
    grammar = table.grammar
    yield f"state {state}"
    for rule, dot in items.kernel(state):
        yield grammar.rule_text(rule, dot)
    lookaheads = defaultdict(list)
    for lookahead in range(grammar.terminal_count):
        for rule in table.reductions(state, lookahead):
            lookaheads[rule].append(grammar.symbols[lookahead].name)
    for rule, names in sorted(lookaheads.items()):
        # An empty rule is in no kernel, so its number alone would say nothing.
        empty = "" if grammar.rules[rule].rhs else f" ({grammar.rule_text(rule, 0)})"
        yield f"{_reduction_name(rule)}{empty} on {' '.join(names)}"


class _Items:
    """Spells out kernels, of which the table keeps one item for each mother and prefix."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._rules_of: dict[int, list[int]] = defaultdict(list)
        for number, rule in enumerate(table.grammar.rules):
            self._rules_of[rule.lhs].append(number)

    def kernel(self, state: int) -> list[tuple[int, int]]:
        rules = self._table.grammar.rules
        return sorted(
            (rule, dot)
            for example, dot in self._table.kernel(state)
            for rule in self._rules_of[rules[example].lhs]
            if rules[rule].rhs[:dot] == rules[example].rhs[:dot]
        )
