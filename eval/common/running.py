"""Running one experiment in a process of its own, and writing its report."""

from __future__ import annotations

import multiprocessing
import os
import platform
import re
import sys
import time
import traceback
from importlib import import_module
from pathlib import Path

import click

import glr
from eval.common.bench import Bench
from eval.common.catalogue import EXPERIMENTS


def run_apart(name: str, bench: Bench) -> bool:
    """Write NAME.md, and say whether it is whole. Not even a crash reaches the next experiment."""
    report = bench.folder / f"{name}.md"
    report.write_text("")
    _add(report, f"# {EXPERIMENTS[name].title}")
    _add(report, _machine())
    if bench.quick:
        _add(report, "**A quick trial on small samples: do not quote these figures.**")
    started, before = time.monotonic(), _children_seconds()
    process = multiprocessing.get_context("spawn").Process(target=_run, args=(name, bench, report))
    process.start()
    process.join()
    if process.exitcode:
        _add(report, f"**`{name}` failed here, with exit code {process.exitcode}.**")
    else:
        clock, processor = time.monotonic() - started, _children_seconds() - before
        _add(report, f"`{name}` took {clock:.0f} s, and {processor:.0f} s of processor time.")
    return not process.exitcode


def _run(name: str, bench: Bench, report: Path) -> None:
    try:
        for block in import_module(f"eval.{name}").run(bench):
            _add(report, block)
    except Exception as error:
        if not isinstance(error, glr.GlrError | OSError | ModuleNotFoundError):
            traceback.print_exc()
        _add(report, f"Error: {error}")
        sys.exit(1)


def _add(report: Path, block: str) -> None:
    """At once, so that a failure keeps what came before it."""
    click.echo(f"{block}\n")
    with report.open("a", encoding="utf-8") as file:
        file.write(f"{block}\n\n")


def _children_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return (
        f"glr {glr.__version__}, Python {platform.python_version()}, {platform.system()},"
        f" {named[1] if named else platform.machine()}, {os.cpu_count()} cores."
        f" Load average at the start: {os.getloadavg()[0]:.1f}."
    )
