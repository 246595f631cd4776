"""The LR table, and the stack that it builds over one sentence, for the page."""

from __future__ import annotations

from typing import Any

from glr.core.forest import Parse
from glr.core.grammar import ACCEPT
from glr.errors import GlrError
from glr.explorer.stack import recognise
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
