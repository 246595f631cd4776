"""Where the commands that parse do their work, and where they write it."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

import click

from glr._util.files import Source, refuse_overwriting, replacing
from glr.cli.drawings import DRAWINGS
from glr.cli.streaming import Command, Run

_SHARD_SIZE = 1_000_000
_NAMED_FILES = "model_file", "scheme_name", "word_list"


def deliver(
    command: Command,
    *,
    destination: str | None,
    scheduler: str | None,
    shards: str | None,
    shard_size: int | None,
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
    run = Run.of(**settings)
    answer = command.answerer(run)
    inputs = [*run.sources, *(settings[name] for name in _NAMED_FILES)]
    with writing_to(destination, inputs):
        if is_sharded:
            from glr.cli.sharding import answer_in_shards

            answer_in_shards(command, run, settings, scheduler, shards, shard_size or _SHARD_SIZE)
        else:
            run.print_all(command, answer)


@contextmanager
def writing_to(path: str | None, inputs: Iterable[Source | None]) -> Iterator[None]:
    """Send standard output to a file, which takes the place of any old one once it is whole."""
    if path is None or path == "-":
        yield
        return
    refuse_overwriting(path, inputs)
    with replacing(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", errors="replace", newline="\n")
        try:
            with redirect_stdout(text):
                yield
        finally:
            text.detach()
