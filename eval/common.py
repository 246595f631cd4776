"""What the benchmarks share."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import click

from glr.errors import GlrError
from glr.evaluation.brackets import score_sentence, summarise
from glr.training.building import Treebank
from glr.trees.tree import Tree

T = TypeVar("T")

data_folder = click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))


class Usage(NamedTuple):
    """What a process took."""

    seconds: float
    megabytes: float


def trees_in(source: Path) -> list[Tree]:
    """The cleaned trees of a file or folder."""
    try:
        return [located.tree for located in Treebank([source]).read()]
    except GlrError as error:
        raise click.ClickException(str(error)) from None


def f1(gold: Sequence[Tree], found: Sequence[Tree]) -> float:
    """Labelled bracket F1."""
    return summarise(list(map(score_sentence, gold, found)))["f1"]


def fastest(work: Callable[[], T], runs: int = 3) -> tuple[T, float]:
    """The result, and the least processor time of several runs, since noise only ever adds."""
    times = []
    for _ in range(runs):
        started = time.process_time()
        result = work()
        times.append(time.process_time() - started)
    return result, min(times)


def run_glr(*arguments: object, stdin: str = "") -> Usage:
    """Run the command to its end, discarding its output: time on the clock, and peak memory."""
    started = time.monotonic()
    command = [sys.executable, "-m", "glr", *map(str, arguments)]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True)
    assert process.stdin
    process.stdin.write(stdin)
    process.stdin.close()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise click.ClickException(f"glr {arguments[0]} failed")
    return Usage(time.monotonic() - started, usage.ru_maxrss / 1024)
