"""Each page's examples run in order, in a folder of their own, and print what the page shows."""

import doctest
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

from glr.cli import main
from tests.docs.pages import CHECKOUT, PAGES, blocks_of, name_of

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
RUN = {"console", "pycon", "python"}
WITH_EXAMPLES = [page for page in PAGES if RUN & {block.language for block in blocks_of(page)}]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The top of a clone, from which saved modules can be imported."""
    (tmp_path / "grammars").symlink_to(CHECKOUT / "grammars")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path
    for module in tmp_path.glob("*.py"):
        sys.modules.pop(module.stem, None)


def install(settings):
    """Register a `pyproject.toml`'s entry points, as installing its package would."""
    package = Path("example-1.0.dist-info")
    package.mkdir(exist_ok=True)
    (package / "METADATA").write_text("Metadata-Version: 2.1\nName: example\nVersion: 1.0\n")
    with (package / "entry_points.txt").open("a") as file:
        for group, points in tomllib.loads(settings)["project"]["entry-points"].items():
            print(f"[{group}]", *(f"{x} = {points[x]}" for x in points), sep="\n", file=file)


def run_pipeline(command):
    """What a terminal would show, and the exit status. `glr` runs in this process, to be quick."""
    command, _, saved = command.partition(" > ")
    stdout, stderr, status = "", "", 0
    for stage in command.split(" | "):
        program, *arguments = shlex.split(stage)
        if program == "glr":
            done = CliRunner().invoke(main, arguments, stdout, catch_exceptions=False)
            status = status or done.exit_code
        else:
            done = subprocess.run(
                [program, *arguments], input=stdout, capture_output=True, text=True, check=True
            )
        stdout, stderr = done.stdout, stderr + done.stderr
    if saved:
        Path(saved).write_text(stdout, encoding="utf-8")
    return stderr + ("" if saved else stdout), status


def check_console(text):
    for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
        command, shown = step.split("\n", 1)
        printed, status = run_pipeline(command)
        assert doctest.OutputChecker().check_output(shown, printed, FLAGS), f"{command}\n{printed}"
        assert bool(status) == shown.startswith("Error:"), command


def check_session(text, names, page):
    session = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=FLAGS)
    assert runner.run(session, out=report.append, clear_globs=False).attempted
    assert not report, "".join(report)
    names.update(session.globs)


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=name_of)
def test_the_examples_print_what_the_page_shows(page, folder):
    blocks, names = blocks_of(page), {}
    for file, language, text in blocks:
        if file:
            (folder / file).write_text(text, encoding="utf-8")
        elif language == "toml":
            install(text)
    for file, language, text in blocks:
        if language == "console":
            check_console(text)
        elif language == "pycon":
            check_session(text, names, page)
        elif language == "python" and not file:
            exec(compile(text, str(page), "exec"), names)
