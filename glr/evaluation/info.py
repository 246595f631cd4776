"""`glr.info`: a model's sizes, conflicts and learned parts."""

from __future__ import annotations

from typing import Any

from glr.analysis.relations.registry import DEFAULT_SCHEME
from glr.encoders.encoder import encoder_of
from glr.encoders.network import PRETRAINED
from glr.encoders.network import STORED_AS as NETWORK
from glr.grammar.model import Model, part
from glr.grammar.table import Table
from glr.scorers.registry import ready_scorers
from glr.scorers.specialised import combinations
from glr.tagging.stage import ready_taggers
from glr.training.options import FLAG, OptionError, checked, model_of

CONFLICTS_SHOWN = 50


def info(model: Any = None, **options: bool) -> dict[str, Any]:
    """The facts of `glr info --json`, for a parser or for what `load` takes.

    One of the options `grid`, `conflicts` and `dot` adds what that flag prints, under "text".
    """
    checked("info", options, dict.fromkeys(("grid", "conflicts", "dot"), FLAG))
    views = [name for name, wanted in options.items() if wanted]
    if len(views) > 1:
        raise OptionError("choose one of grid, conflicts and dot")
    opened = model_of(model)
    return _facts(opened) | ({"text": _drawn(opened.table, views[0])} if views else {})


def _drawn(table: Table, view: str) -> str:
    from glr.drawing import tables  # which imports rich, a slow library

    if view == "conflicts":
        lines = tables.conflict_lines(table, CONFLICTS_SHOWN)
        return "\n".join(lines) or "The table has no conflicts."
    return tables.grid(table) if view == "grid" else tables.automaton_dot(table)


def _facts(model: Model) -> dict[str, Any]:
    grammar, conflicts = model.grammar, model.table.conflicts()
    # The end marker, and the rule and symbol that augment the grammar, are ours, not the user's.
    return {
        "table": model.table.method,
        "rules": len(grammar.rules) - 1,
        "terminals": grammar.terminal_count - 1,
        "nonterminals": len(grammar.symbols) - grammar.terminal_count - 1,
        "states": model.table.states,
        "actions": conflicts.actions,
        "conflicts": conflicts.cells,
        "shift_reduce_conflicts": conflicts.shift_reduce,
        "reduce_reduce_conflicts": conflicts.reduce_reduce,
        "scorers": ready_scorers(model),
        "taggers": ready_taggers(model),
        "schemes": [DEFAULT_SCHEME]
        * (DEFAULT_SCHEME in model.parameters or model.has_dependencies),
        "relation_templates": bool(grammar.features and grammar.features.templates),
        "backbone": model.backbone and model.backbone.to_json(),
        **_encoder(model),
        **_specialised(model),
    }


def _encoder(model: Model) -> dict[str, Any]:
    if not part(PRETRAINED, model.parameters.get(NETWORK, {})):
        return {}
    pretrained = encoder_of(model).network.pretrained
    assert pretrained
    return {"encoder": {**pretrained.spec._asdict(), "fine_tuned": bool(pretrained.tuned)}}


def _specialised(model: Model) -> dict[str, Any]:
    if not model.specialised:
        return {}
    own = model.specialised.model
    sizes = {"rules": len(own.grammar.rules) - 1, "states": own.table.states}
    scorers = [name for name in ready_scorers(own) if name != "dop"]
    return {
        "specialised": {**sizes, **model.specialised.facts},
        "specialised_scorers": [*scorers, *combinations(model)],
    }
