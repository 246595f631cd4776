import json
import os
import subprocess
import sys
from pathlib import Path
from subprocess import PIPE
from typing import NamedTuple

import pytest

MOST_MEGABYTES = 500


class Outcome(NamedTuple):
    exit_code: int
    stdout: str
    stderr: str

    @property
    def records(self):
        return [json.loads(line) for line in self.stdout.splitlines()]

    def refuses(self, message):
        """Whether the command failed with this message, on one line."""
        return self.exit_code == 1 and self.stderr.count("\n") == 1 and message in self.stderr


@pytest.fixture(scope="session")
def forker():
    if sys.platform != "linux" or "asan" in os.environ.get("LD_PRELOAD", ""):
        pytest.skip("needs Linux's resource limits, which a sanitizer's own memory would break")
    command = [sys.executable, "-P", Path(__file__).with_name("capped.py")]
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, text=True, env=environment) as process:
        yield process


@pytest.fixture
def capped(forker, tmp_path, tmp_path_factory):
    """Run `glr` in the test's folder, under caps. A traceback or a high peak fails the test."""
    printed = tmp_path_factory.mktemp("printed") / "stdout"

    def run(*arguments, stdout=printed, **caps):
        request = {"arguments": list(map(str, arguments)), "folder": tmp_path, "stdout": stdout}
        print(json.dumps(request | caps, default=str), file=forker.stdin, flush=True)
        exit_code, stderr, megabytes = json.loads(forker.stdout.readline())
        assert "Traceback" not in stderr and "Exception ignored" not in stderr, stderr
        assert megabytes < MOST_MEGABYTES
        return Outcome(exit_code, printed.read_text() if stdout == printed else "", stderr)

    return run
