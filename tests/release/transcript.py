"""Transcripts of commands, and the recorder that fills in their output.

    python tests/release/transcript.py CHECKOUT [NAME...]

runs each transcript's commands with the `glr` of CHECKOUT, whose native core must be built, and
rewrites the output under them. The input files always come from this checkout.

    $ COMMAND     glr or python, with an optional `echo TEXT |` before and `> FILE` after
    ~ COMMAND     the same, for a command whose arithmetic depends on the processor, such as a
                  network's: its decimals are compared loosely, and its file has no digest
    > TEXT        a line of standard output
    ! TEXT        a line of standard error
    = TEXT        an exit status other than 0, or the digest of the file that -o names
"""

import contextlib
import hashlib
import io
import re
import runpy
import shlex
import shutil
import sys
import tempfile
import zipfile
from pathlib import Path

from click.testing import CliRunner

HERE = Path(__file__).parent
TRANSCRIPTS = sorted((HERE / "transcripts").glob("*.txt"))

_FOLDERS = {
    "fixtures": HERE.parent / "fixtures",
    "grammars": HERE.parents[1] / "grammars",
    "inputs": HERE / "inputs",
    "programs": HERE / "programs",
    "samples": HERE.parent / "fuzz" / "samples",
}
_SPEED = re.compile(r'("\w*(?:per_second|speed)\w*": )[\d.e+-]+')


def steps(transcript):
    """Each command's line, with the lines recorded under it."""
    text = transcript.read_bytes().decode()
    return [step.partition("\n")[::2] for step in re.split(r"(?m)^(?=[$~] )", text)[1:]]


@contextlib.contextmanager
def workspace():
    """Work in a new folder that has the input files, with the manual's plug-in installed."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, source in _FOLDERS.items():
            shutil.copytree(source, name)
        sys.path.append(str(Path("programs").resolve()))
        try:
            yield
        finally:
            sys.path.pop()
            sys.modules.pop("widths", None)


def run(line):
    """Run a transcript's command in this process, and give the lines to record under it."""
    words, stdin, saved = shlex.split(line[2:]), "", None
    if words[0] == "echo":
        stdin, words = words[1].replace("\\n", "\n") + "\n", words[3:]
    if words[-2] == ">":
        saved, words = words[-1], words[:-2]
    stdout, stderr, status = _glr(words[1:], stdin) if words[0] == "glr" else _python(words[1])
    if saved:
        Path(saved).write_bytes(stdout.encode())
    printed = _marked(">", _SPEED.sub(r"\g<1>0", stdout)) + _marked("!", stderr)
    if status:
        return printed + f"= exit {status}\n"
    if "-o" in words and line.startswith("$"):
        return printed + f"= sha256 {_digest(Path(words[words.index('-o') + 1]))}\n"
    return printed


def _glr(arguments, stdin):
    from glr.cli import main

    done = CliRunner().invoke(main, arguments, stdin, catch_exceptions=False, prog_name="glr")
    return done.stdout_bytes.decode(), done.stderr_bytes.decode(), done.exit_code


def _python(program):
    with contextlib.redirect_stdout(io.StringIO()) as stdout:
        runpy.run_path(program)
    return stdout.getvalue(), "", 0


def _marked(mark, text):
    *lines, rest = text.split("\n")
    marked = [f"{mark} {line}\n" if line else f"{mark}\n" for line in lines]
    return "".join(marked) + (f"{mark} {rest}\n= no newline\n" if rest else "")


def _digest(path):
    """A model is hashed unpacked, because versions of zlib compress differently."""
    if not zipfile.is_zipfile(path):
        return hashlib.sha256(path.read_bytes()).hexdigest()[:16]
    with zipfile.ZipFile(path) as archive:
        members = [name.encode() + archive.read(name) for name in archive.namelist()]
    return hashlib.sha256(b"".join(members)).hexdigest()[:16]


def record(checkout, *names):
    sys.path.insert(0, str(Path(checkout).resolve()))
    import glr

    if not Path(glr.__file__).is_relative_to(sys.path[0]):
        sys.exit(f"glr was imported from {glr.__file__}: use an environment without it")
    for transcript in TRANSCRIPTS:
        if transcript.stem in names or not names:
            commands = [line for line, _ in steps(transcript)]
            with workspace():
                text = "".join(f"{line}\n{run(line)}" for line in commands)
            transcript.write_bytes(text.encode())


if __name__ == "__main__":
    record(*sys.argv[1:]) if sys.argv[1:] else sys.exit(__doc__)
