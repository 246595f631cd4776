"""The models that experiments share. Each is built once, by the command, and kept."""

from __future__ import annotations

import hashlib
import json
import subprocess
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import click

import glr
from eval.common.bench import Bench
from eval.common.processes import Usage, run_glr
from glr.encoders.encoder import encoder_of
from glr.grammar.model import Model

FIRST_RELEASE = "42044dd"


class Build(NamedTuple):
    """`glr build` on a share of a corpus; or with a `base`, `glr train` on that model."""

    options: tuple[str, ...] = ()
    base: str | None = None
    divisor: int = 1
    corpus: str = "craft/train"
    without: tuple[str, ...] = ()
    """How the names of the files to leave out begin."""


RECIPES = {
    "craft": Build(),
    "craft-dop": Build(("--scorer", "dop"), base="craft"),
    "craft-gibbs": Build(("--scorer", "gibbs"), base="craft-dop"),
    "craft-tenth": Build(divisor=10),
    "craft-third": Build(divisor=3),
    "craft-markov0": Build(("--markov", "0")),
    "craft-flat": Build(("--flat",)),
    "ewt": Build(corpus="ud/english/train.conllu.gz"),
    "top": Build(corpus="top/train.top.gz"),
    "masc-without-jokes": Build(divisor=5, corpus="masc/train", without=("jokes",)),
}


def model(bench: Bench, name: str) -> Path:
    """The model's file, which is built if it is not there."""
    file = bench.folder / "models" / f"{name}.glr"
    if not file.exists():
        file.parent.mkdir(exist_ok=True)
        _record(file, _build(bench, name, file))
    return file


def known_cost(bench: Bench, name: str) -> Usage | None:
    """What the model took to build, unless it came ready made."""
    file = model(bench, name)
    record = file.with_suffix(".json")
    facts = json.loads(record.read_text()) if record.exists() else {}
    return Usage(**facts["usage"]) if facts.get("sha256") == _digest(file) else None


def cost(bench: Bench, name: str) -> Usage:
    """What the model takes to build. One that came ready made is built again, aside."""
    if (usage := known_cost(bench, name)) is None:
        with tempfile.TemporaryDirectory() as scratch:
            usage = _build(bench, name, Path(scratch, "model.glr"))
        _record(model(bench, name), usage)
    return usage


def cost_text(bench: Bench, name: str) -> str:
    """Processor time and peak memory, for a report."""
    usage = known_cost(bench, name)
    if usage is None:
        return "not measured, as the model came ready made"
    return f"{usage.processor:.0f} s, {usage.megabytes:,.0f} MB, in one run"


def _build(bench: Bench, name: str, file: Path) -> Usage:
    options, base, divisor, corpus, without = RECIPES[name]
    command = ["train", model(bench, base)] if base else ["build"]
    click.echo(f"Building {name}.glr", err=True)
    files = [x for x in bench.share(corpus, divisor) if not x.name.startswith(without)]
    return run_glr(*command, *files, *options, "-o", file)


def _record(file: Path, usage: Usage) -> None:
    facts = {"sha256": _digest(file), "usage": usage._asdict()}
    file.with_suffix(".json").write_text(json.dumps(facts))


def _digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def built_in_models(bench: Bench) -> dict[str, Path | str]:
    """The first release's model, from git's history; `english`; and any `english-large`."""
    file = bench.folder / "models" / "first-release.glr"
    if not file.exists():
        command = ["git", "show", f"{FIRST_RELEASE}:tables/english.glr"]
        found = subprocess.run(command, capture_output=True, cwd=Path(__file__).parent)
        if found.returncode == 0:
            file.parent.mkdir(exist_ok=True)
            file.write_bytes(found.stdout)
    models: dict[str, Path | str] = {"First release": file} if file.exists() else {}
    names = ["english", "english-large"] if find_spec("transformers") else ["english"]
    return models | {f"`{name}`": name for name in names}


def built_in_parsers(bench: Bench) -> dict[str, glr.Parser]:
    """The same as parsers. An encoder keeps its vectors on disk, so these are not for timing."""
    return {
        name: glr.Parser(with_cache(glr.load(x).model))
        for name, x in built_in_models(bench).items()
    }


def with_cache(found: Model) -> Model:
    """The same model, with any pretrained encoder reading and filling the cache of vectors."""
    if pretrained := encoder_of(found).network.pretrained:
        pretrained.use_cache()
    return found
