"""The `glr` command."""

from __future__ import annotations

import importlib
import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from glr import __version__
from glr._util.progress import showing_progress
from glr.errors import GlrError, GlrWarning

# Each command is imported only when it runs, to keep the start quick.
_COMMANDS = {
    "parse": ("parse.parse", "Parse text into trees or forests."),
    "relations": ("relations.relations", "Print every relation, with its probability."),
    "search": ("search.search", "Find a pattern of phrases or relations, with its probability."),
    "facts": ("search.facts", "Print who did what to whom, each with its probability."),
    "meanings": ("meanings.meanings", "Print meanings: in a treebank's notation, RMRS or LFG."),
    "store": ("store.store", "Parse documents into a corpus, to search it often."),
    "rank": ("store.rank", "List sentences by how much their parses are in doubt."),
    "build": ("build.build", "Build a model from a treebank or a grammar."),
    "train": ("train.train", "Add a scorer to a model, or estimate one again."),
    "specialise": ("specialise.specialise", "Learn a smaller grammar for one domain."),
    "info": ("info.info", "Describe a model or a grammar."),
    "eval": ("evaluate.evaluate", "Score trees, relations, meanings, tags or words."),
    "compare": ("compare.compare", "Compare a model's scorers on gold trees."),
    "explore": ("explore.explore", "Look at a sentence's readings in a browser."),
    "test": ("suite.run_suites", "Check a grammar against expected counts of parses."),
}
# Click would show INTEGER RANGE, which reads as if two numbers were wanted.
_PLACEHOLDERS = {"integer": "N", "integer range": "N", "float": "X", "float range": "X"}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module, function = _COMMANDS[cmd_name][0].split(".")
        command = getattr(importlib.import_module(f"glr.cli.{module}"), function)
        command.short_help = _COMMANDS[cmd_name][1]
        for option in command.params:
            if isinstance(option, click.Option) and not option.metavar:
                option.metavar = _PLACEHOLDERS.get(option.type.name)
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _reporting_faults():  # --help and --version print from here
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> None:
        with _reporting_faults(), warnings.catch_warnings(), showing_progress():
            warnings.simplefilter("always", GlrWarning)
            warnings.showwarning = _show_warning
            super().invoke(ctx)


@contextmanager
def _reporting_faults() -> Iterator[None]:
    """Turn what the user can mend into a message, and a closed pipe into a quiet exit."""
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except GlrError as error:
        raise click.ClickException(str(error)) from None
    except MemoryError:
        raise click.ClickException(
            "out of memory: lower any --jobs or limits, or free some"
        ) from None
    except OSError as error:
        # Python flushes again as it exits, and would report the same fault as a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise click.exceptions.Exit(0) from None
        raise click.ClickException(f"cannot write the output: {error.strerror}") from None


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    click.echo(f"Warning: {message}", err=True)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="glr")
def main() -> None:
    """A statistical GLR parser: every reading of a sentence, with its probability."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace", newline="\n")
