"""The time and memory of whole commands."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import glr

GLR = sys.executable, "-m", "glr"
_METER = sys.executable, "-I", "-S", Path(__file__).with_name("meter.py")


class Usage(NamedTuple):
    """Seconds on the clock and of processor time, and peak resident memory."""

    clock: float
    processor: float
    megabytes: float


class Outcome(NamedTuple):
    """How a command ended. A negative status is a signal."""

    status: int
    usage: Usage
    stderr: str


def attempt(
    command: Sequence[object], output: object = os.devnull, seconds: int = 0, megabytes: int = 0
) -> Outcome:
    """Run a command. `seconds` caps its processor time and `megabytes` its data, unless 0."""
    arguments = list(map(str, [*_METER, output, seconds, megabytes * 10**6, *command]))
    done = subprocess.run(arguments, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if done.returncode:
        raise glr.GlrError(f"cannot run {command[0]}: {done.stderr[-500:]}")
    status, *usage = done.stdout.split()
    return Outcome(int(status), Usage(*map(float, usage)), done.stderr)


def run_glr(*arguments: object, output: object = os.devnull) -> Usage:
    """Run the command, which must succeed."""
    status, usage, stderr = attempt([*GLR, *arguments], output)
    if status:
        raise glr.GlrError(f"glr {arguments[0]} ended with status {status}: {stderr[-500:]}")
    return usage
