"""`--shards` and `--scheduler`, for the commands that parse."""

from __future__ import annotations

import hashlib
import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain
from pathlib import Path
from typing import Any

import click

from glr import __version__
from glr._util.files import InMemory
from glr.analysis.relations.registry import is_named_scheme
from glr.cli.streaming import Answerer, Command, Run
from glr.cluster.folder import ShardFolder
from glr.cluster.mapping import mapper_for
from glr.cluster.tasks import model_bytes
from glr.errors import InputError
from glr.grammar.model import Model
from glr.grammar.profile import Profile
from glr.io.shards import Shard, shards_of

# These change where and how fast a job runs, but not its output. Each shard checks its own input.
_FREE_TO_CHANGE = ("jobs", "scheduler", "shards", "destination", "files", "model_file")


@dataclass(frozen=True)
class _Work:
    """A shard's output. It holds all that it needs, since a worker may not see our files."""

    command: Command
    model: Model
    settings: Mapping[str, Any]
    files: Mapping[str, bytes]
    """The contents of the files that `settings` name."""

    def __call__(self, shard: Shard) -> bytes:
        run, answer = self._ready
        sentences = chain.from_iterable(piece.sentences(run.reader) for piece in shard.pieces)
        lines = self.command.lines(run.answers(answer, sentences), is_first=not shard.number)
        return "".join(lines).encode("utf-8", "replace")

    @cached_property
    def _ready(self) -> tuple[Run, Answerer]:
        files = {name: InMemory(self.settings[name], data) for name, data in self.files.items()}
        run = Run.of(self.model, **{**self.settings, **files})
        return run, self.command.answerer(run)


def answer_in_shards(
    command: Command,
    run: Run,
    settings: Mapping[str, Any],
    scheduler: str | None,
    folder: str | None,
    size: int,
) -> None:
    """Write to a folder of shards, or else to standard output."""
    files = _named_files(settings)
    if "scheme_name" in files:
        _ = run.scheme  # a fault in the spec should stop the command, not each worker
    work = _Work(command, run.parser.model, {**settings, "files": ()}, files)
    shards = shards_of(run.sources, run.reader, size)
    if folder is None:
        with mapper_for(scheduler) as mapper:
            for output in mapper(work, shards):
                sys.stdout.buffer.write(output)
        return
    written = ShardFolder(folder, _job(work))
    say = partial(click.echo, err=True)
    if written.done:
        say(f"Resuming: {_counted(written)} already in {folder}.")
    try:
        with mapper_for(scheduler) as mapper:
            written.fill(shards, partial(mapper, work))
    except KeyboardInterrupt:
        say(f"\nStopped with {_counted(written)} in {folder}: run the same command to resume.")
        raise click.exceptions.Exit(1) from None
    say(f"Finished: {_counted(written)} in {folder}.")


def _counted(folder: ShardFolder) -> str:
    return f"{len(folder.done):,} shard{'s' * (len(folder.done) != 1)}"


def _named_files(settings: Mapping[str, Any]) -> dict[str, bytes]:
    files = {}
    for name in "word_list", "scheme_name":
        if (path := settings[name]) and not (name == "scheme_name" and is_named_scheme(path)):
            if not Path(path).is_file():
                raise InputError(path, None, "cannot read it: it is not an ordinary file")
            files[name] = Path(path).read_bytes()
    return files


def _job(work: _Work) -> dict[str, str]:
    """All that decides the output apart from the input, under the names that a user knows."""
    context = click.get_current_context()
    job = {"glr's version": __version__, "the command": str(context.command.name)}
    job["the model"] = hashlib.sha256(model_bytes(work.model)).hexdigest()
    for option in context.command.params:
        if (name := str(option.name)) in work.files:
            job[option.opts[-1]] = hashlib.sha256(work.files[name]).hexdigest()
        elif name in ("rules", "cascade") and os.path.isfile(path := context.params[name] or ""):
            job[option.opts[-1]] = hashlib.sha256(Path(path).read_bytes()).hexdigest()
        elif name not in _FREE_TO_CHANGE:
            value = context.params[name]
            job[option.opts[-1]] = repr(value.to_json() if isinstance(value, Profile) else value)
    return job
