"""The scorers with fragments on CRAFT, from gold tags: `python -m eval.fragments DATA`."""

from __future__ import annotations

import gc
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from eval.common import data_folder, f1, fastest, run_glr, trees_in
from glr.evaluation.tables import table_text
from glr.forest.decoders import most_brackets
from glr.lattice.readers import lattice_of
from glr.parser import Parser, open_model
from glr.trees.tree import Tree

_COLUMNS = {
    "name": ("Scorer", ""),
    "f1": ("F1", ".2f"),
    "brackets": ("F1, brackets", ".2f"),
    "speed": ("Sent/s", ",.0f"),
}


def measure(
    name: str, parser: Parser, gold: Sequence[Tree], inputs: Sequence[Any]
) -> dict[str, Any]:
    """F1 of the most probable parse and of the brackets decoder, and the speed of the first."""
    best, seconds = fastest(lambda: [forest.best().tree for forest in parser.parse_all(inputs)], 2)
    richest = [most_brackets(forest).tree for forest in parser.parse_all(inputs)]
    speed = len(gold) / seconds
    return {"name": name, "f1": f1(gold, best), "brackets": f1(gold, richest), "speed": speed}


@click.command()
@data_folder
@click.option("--model", "model_file", help="A CRAFT model. Only what it lacks is trained.")
def main(data: Path, model_file: str | None) -> None:
    """Train on DATA/craft/train and test on dev-601; test the built-in model on DATA/masc/dev."""
    training = data / "craft" / "train"
    with tempfile.TemporaryDirectory() as scratch:
        file = f"{scratch}/craft.glr"
        if model_file:
            shutil.copy(model_file, file)
        else:
            run_glr("build", training, "-o", file)
        for scorer in sorted({"dop", "gibbs"} - open_model(file).parameters.keys()):
            usage = run_glr("train", file, training, "--scorer", scorer)
            click.echo(f"Training {scorer}: {usage.seconds:.0f} s, {usage.megabytes:,.0f} MB.")
        craft = open_model(file)
    short, masc = trees_in(data / "craft" / "dev-601.mrg"), trees_in(data / "masc" / "dev")
    gc.freeze()
    tagged, words = list(map(lattice_of, short)), [tree.leaves() for tree in masc]
    names = "lexical", "dop", "dop:pure", "gibbs"
    rows = [measure(name, Parser(craft, name), short, tagged) for name in names]
    rows.append(measure("Built-in gibbs on MASC", Parser(open_model(None), "gibbs"), masc, words))
    click.echo(table_text(rows, _COLUMNS))


if __name__ == "__main__":
    main()
