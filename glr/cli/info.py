"""`glr info`."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import Any

import click

from glr.analysis.relations.registry import DEFAULT_SCHEME
from glr.cli import options
from glr.drawing import tables as display
from glr.grammar.model import Model
from glr.io.models import open_model
from glr.scorers.registry import ready_scorers
from glr.scorers.specialised import combinations
from glr.tagging.stage import ready_taggers

_CONFLICTS_SHOWN = 50


@click.command()
@click.argument("model_file", metavar="[MODEL]", required=False)
@options.as_json
@click.option("--grid", is_flag=True, help="Print a small table in full.")
@click.option("--conflicts", is_flag=True, help=f"Describe the first {_CONFLICTS_SHOWN} conflicts.")
@click.option("--dot", is_flag=True, help="Print the automaton for Graphviz.")
def info(model_file: str | None, as_json: bool, grid: bool, conflicts: bool, dot: bool) -> None:
    """Describe a model, a grammar file or the built-in model: sizes, conflicts and scorers."""
    if as_json + grid + conflicts + dot > 1:
        raise click.UsageError("choose one of --json, --grid, --conflicts and --dot")
    model = open_model(model_file)
    if grid:
        click.echo(display.grid(model.table))
    elif conflicts:
        lines = display.conflict_lines(model.table, _CONFLICTS_SHOWN)
        click.echo("\n".join(lines) or "The table has no conflicts.")
    elif dot:
        click.echo(display.automaton_dot(model.table))
    elif as_json:
        click.echo(json.dumps(_facts(model), indent=2))
    else:
        for name, value in _facts(model).items():
            if value is not False and value not in (None, []):
                click.echo(f"{name.replace('_', ' '):<25}{_readable(value)}")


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
        "schemes": [DEFAULT_SCHEME] if DEFAULT_SCHEME in model.parameters else [],
        "relation_templates": bool(grammar.features and grammar.features.templates),
        "backbone": model.backbone and asdict(model.backbone),
        **_specialised(model),
    }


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


def _readable(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}={item}" for key, item in value.items())
    if value is True:
        return "yes"
    if isinstance(value, list):
        return ", ".join(value)
    return f"{value:,}" if isinstance(value, int) else str(value)
