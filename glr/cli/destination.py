"""Where the commands that parse do their work, and where they write it."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import replace
from functools import partial
from typing import Any

import click

from glr._util.files import (
    STANDARD_INPUT,
    Source,
    refuse_overwriting,
    refuse_read_only,
    replacing,
    shipped,
)
from glr.cascade import TOLERANCE, Cascade
from glr.cli.drawings import DRAWINGS
from glr.cli.streaming import Answerer, Command, Run
from glr.errors import InputError
from glr.grammar.model import Model
from glr.io.detection import is_corpus
from glr.io.model_file import is_model_file
from glr.io.models import BUILT_IN_MODELS, open_model
from glr.parser import Parser

_SHARD_SIZE = 1_000_000
_INPUTS = "files", "sources", "gold", "test", "report", "params", "word_list", "rules", "heads"
_MODELS = "model_file", "scheme_name", "cascade"


def deliver(
    command: Command,
    *,
    destination: str | None,
    scheduler: str | None,
    shards: str | None,
    shard_size: int | None,
    cascade: str | None,
    tolerance: float | None,
    **settings: Any,
) -> None:
    """Answer every sentence, as `options.destination` asks. `settings` are for `Run.of`."""
    is_sharded = scheduler is not None or shards is not None
    if shards is not None and destination is not None:
        raise click.UsageError("choose one of -o and --shards")
    if scheduler is not None and settings["jobs"] > 1:
        raise click.UsageError(
            "choose one of --jobs and --scheduler: workers set their own threads"
        )
    if shard_size and not is_sharded:
        raise click.UsageError("--shard-size needs --shards or --scheduler")
    if is_sharded and command.output in (*DRAWINGS, "draw"):
        raise click.UsageError("drawings do not go with --shards or --scheduler")
    if tolerance is not None and cascade is None:
        raise click.UsageError("--tolerance needs --cascade")
    if cascade is not None:
        if settings["gold"]:
            raise click.UsageError("--gold leaves nothing for --cascade to parse")
        second = open_model(cascade), TOLERANCE if tolerance is None else tolerance
        command = replace(command, answerer=partial(_cascaded, command.answerer, *second))
    run = Run.of(**settings)
    answer = command.answerer(run)
    with writing_to(destination):
        if is_sharded:
            from glr.cli.sharding import answer_in_shards

            answer_in_shards(command, run, settings, scheduler, shards, shard_size or _SHARD_SIZE)
        else:
            run.print_all(command, answer)


def _cascaded(
    answerer: Callable[[Run], Answerer], model: Model, tolerance: float, run: Run
) -> Answerer:
    large = Parser(model, **run.parser._settings)
    answers = {run.parser: answerer(run), large: answerer(replace(run, parser=large))}
    cascade = Cascade(run.parser, large, tolerance)
    return partial(cascade.map, lambda parser, batch: answers[parser](batch))


def named_inputs(in_folders: bool = True, with_model: bool = True) -> Iterator[Source]:
    """Every file that the command's arguments say to read."""
    context = click.get_current_context()
    given = [context.params.get(name) for name in (*_INPUTS, *_MODELS[not with_model :])]
    given += [context.meta.get("profile"), STANDARD_INPUT * (context.params.get("files") == ())]
    for value in given:
        paths = value if isinstance(value, tuple) else [value] if isinstance(value, str) else []
        yield from (path for path in paths if in_folders or not os.path.isdir(path))
    if with_model:
        yield from map(shipped, BUILT_IN_MODELS.values())


def check_destination(output: Source | None, with_model: bool = True) -> None:
    """Refuse, before the long work, a file that cannot be written or that the command reads."""
    _check_standard_output(with_model)
    if output is None:
        return
    if (output := os.fspath(output)) == "-":
        raise InputError(output, None, "this output is not text: name a file, or /dev/stdout")
    if not os.path.isdir(os.path.dirname(output) or "."):
        raise InputError(output, None, "cannot write it: there is no such folder")
    if os.path.isdir(output):
        raise InputError(output, None, "cannot write it: it is a folder")
    refuse_overwriting(output, named_inputs(with_model=with_model))
    refuse_read_only(output)
    # For `glr store`, `-o` means "add to".
    if is_corpus(output):
        raise InputError(output, None, "it is a corpus, and would be lost: write elsewhere")


def _check_standard_output(with_model: bool = True) -> None:
    with suppress(io.UnsupportedOperation):
        refuse_overwriting(sys.stdout.fileno(), named_inputs(False, with_model))


@contextmanager
def writing_to(path: str | None) -> Iterator[None]:
    """Send standard output to a file, which takes the place of any old one once it is whole."""
    if path is None or path == "-":
        _check_standard_output()
        yield
        return
    check_destination(path)
    # `-o` is one key from `-m`.
    if path.endswith(".glr") and os.path.isfile(path) and is_model_file(path):
        raise InputError(path, None, "it is a model, and would be lost: write elsewhere")
    with replacing(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", errors="replace", newline="\n")
        try:
            with redirect_stdout(text):
                yield
        finally:
            text.detach()
