"""The commands of docs/walkthroughs.md, run as the page has them."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parent.parent
PAGE = (CHECKOUT / "docs" / "walkthroughs.md").read_text(encoding="utf-8")
SECTIONS = dict(section.split("\n", 1) for section in PAGE.split("\n## ")[1:])


def cells(output):
    """Each line's cells, without a comparison's speeds, which vary."""
    rows = [line.split() for line in output.strip().splitlines()]
    if rows and "Sent/s" in rows[0]:
        column = rows[0].index("Sent/s")
        for row in rows[1 : rows.index([])]:
            del row[column]
    return rows


@pytest.mark.parametrize("job", ["Build a table", "Parse", "Extract relations", "Compare schemes"])
def test_the_commands_print_what_the_page_shows(job, tmp_path):
    (tmp_path / "grammars").symlink_to(CHECKOUT / "grammars")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    blocks = re.findall(r"```console\n(.*?)```", SECTIONS[job], re.DOTALL)
    steps = re.split(r"^\$ ", "".join(blocks), flags=re.MULTILINE)[1:]
    assert steps
    for step in steps:
        command, shown = step.split("\n", 1)
        done = subprocess.run(
            command,
            shell=True,
            cwd=tmp_path,
            env={**os.environ, "PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        assert (done.returncode, cells(done.stdout)) == (0, cells(shown)), command
