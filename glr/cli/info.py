"""`glr info`."""

from __future__ import annotations

import json
from typing import Any

import click

from glr.cli import options
from glr.evaluation.info import CONFLICTS_SHOWN
from glr.evaluation.info import info as describe


@click.command()
@click.argument("model_file", metavar="[MODEL]", required=False)
@options.as_json
@click.option("--grid", is_flag=True, help="Print a small table in full.")
@click.option("--conflicts", is_flag=True, help=f"Describe the first {CONFLICTS_SHOWN} conflicts.")
@click.option("--dot", is_flag=True, help="Print the automaton for Graphviz.")
def info(model_file: str | None, as_json: bool, grid: bool, conflicts: bool, dot: bool) -> None:
    """Describe a model, a grammar file or the built-in model: sizes, conflicts and scorers."""
    if as_json + grid + conflicts + dot > 1:
        raise click.UsageError("choose one of --json, --grid, --conflicts and --dot")
    facts = describe(model_file, grid=grid, conflicts=conflicts, dot=dot)
    if as_json or "text" in facts:
        click.echo(json.dumps(facts, indent=2) if as_json else facts["text"])
    else:
        for name, value in facts.items():
            if value is not False and value not in (None, []):
                click.echo(f"{name.replace('_', ' '):<25}{_readable(value)}")


def _readable(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}={item}" for key, item in value.items())
    if value is True:
        return "yes"
    if isinstance(value, list):
        return ", ".join(value)
    return f"{value:,}" if isinstance(value, int) else str(value)
