"""The actions or fragments behind a tree's score."""

from __future__ import annotations

from typing import Any

from glr.core.forest import NONE, Parse
from glr.io.forests import finite


def breakdown(parse: Parse) -> dict[str, Any]:
    """Its fragments if it has any, and otherwise its actions."""
    if parse.forest.derivations:
        return {"logProb": finite(parse.log_prob), "fragments": parse.fragments()}
    return {"logProb": finite(parse.log_prob), "actions": _actions(parse)}


def _actions(parse: Parse) -> list[dict[str, Any]]:
    forest, grammar = parse.forest, parse.forest.grammar
    taken = forest.actions()
    places = dict(zip(taken.edges.tolist(), range(len(taken.edges)), strict=True))
    rows, weight = [], 0.0
    for edge in parse.derivation:
        head, _, _, rule = forest.edges[edge].tolist()
        node, place = forest.nodes[head], places.get(int(edge))
        # The inner steps of a long rule are no actions, so their weight goes to the next one.
        weight += float(forest.weights[edge])
        if node["symbol"] == NONE:
            continue
        is_shift = rule == NONE
        rows.append(
            {
                "state": None if place is None else int(taken.states[place]),
                "lookahead": "" if place is None else str(grammar.symbols[taken.lookaheads[place]]),
                "action": "shift" if is_shift else "reduce",
                "what": forest.lattice.words[node["arc"]] if is_shift else grammar.rule_text(rule),
                "logProb": finite(weight),
            }
        )
        weight = 0.0
    return rows
