"""Accuracy, speed and calibration of the lexical scorer: `python -m eval.lexical DATA`."""

from __future__ import annotations

import gc
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from eval.common import data_folder, f1, fastest, run_glr, trees_in
from glr.evaluation.calibration import calibration_error
from glr.evaluation.oracle import oracle_tree
from glr.evaluation.tables import table_text
from glr.forest.decoders import bracket_posteriors, most_brackets
from glr.lattice.readers import lattice_of
from glr.model.model import Model
from glr.parser import Parser, open_model
from glr.trees.tree import ROOT, Tree

BEAMS = (2, 3, 4, 5, 6, 8, 10)

_SETS = {
    "set": ("Test set", ""),
    "f1": ("F1", ".2f"),
    "brackets_f1": ("F1, brackets", ".2f"),
    "tags": ("Tags", ".2f"),
    "error": ("ECE", ".3f"),
    "speed": ("Sent/s", ",.0f"),
}
_BEAMS = {
    "beam": ("Beam", "g"),
    "f1": ("F1", ".2f"),
    "oracle": ("Oracle F1", ".2f"),
    "nodes": ("Nodes", ",.0f"),
    "speed": ("Sent/s", ",.0f"),
}


def brackets_of(tree: Tree) -> set[tuple[str, int, int]]:
    """The (label, start, end) of each phrase, punctuation included."""
    widths: dict[int, int] = {}
    for node in reversed(nodes := list(tree.subtrees())):
        widths[id(node)] = 1 if node.is_tag else sum(widths[id(x)] for x in node.children)
    found, start = set(), 0
    for node in nodes:
        if node.is_tag:
            start += 1
        else:
            found.add((node.label, start, start + widths[id(node)]))
    return found


def speed(parser: Parser, inputs: Sequence[Any]) -> float:
    """Sentences a second, from tokens to the best tree as text."""
    _, seconds = fastest(lambda: [str(forest.best()) for forest in parser.parse_all(inputs)], 5)
    return len(inputs) / seconds


def measure(name: str, model: Model, gold: Sequence[Tree], gold_tags: bool) -> dict[str, Any]:
    """One row of figures, with the default settings."""
    parser = Parser(model, "lexical")
    inputs = [lattice_of(tree) if gold_tags else tree.leaves() for tree in gold]
    best, richest, weights, correct = [], [], [], []
    for tree, forest in zip(gold, parser.parse_all(inputs), strict=True):
        best.append(forest.best().tree)
        richest.append(most_brackets(forest).tree)
        wanted = brackets_of(tree)
        for bracket, weight in bracket_posteriors(forest).items():
            if weight >= 0.01 and bracket[0] != ROOT:
                weights.append(min(weight, 1.0))
                correct.append(bracket in wanted)
    pairs = zip(gold, best, strict=True)
    right = [x == y for a, b in pairs for x, y in zip(a.tagged(), b.tagged(), strict=True)]
    return {
        "set": f"{name}, {'gold tags' if gold_tags else 'from words'}",
        "f1": f1(gold, best),
        "brackets_f1": f1(gold, richest),
        "tags": None if gold_tags else 100 * sum(right) / len(right),
        "error": calibration_error(weights, correct),
        "speed": speed(parser, inputs),
    }


def measure_beam(model: Model, gold: Sequence[Tree], beam: float) -> dict[str, Any]:
    """What a beam keeps, from gold tags."""
    parser, inputs = Parser(model, "lexical", beam=beam), [lattice_of(tree) for tree in gold]
    forests = list(parser.parse_all(inputs))
    return {
        "beam": beam,
        "f1": f1(gold, [forest.best().tree for forest in forests]),
        "oracle": f1(gold, list(map(oracle_tree, forests, gold))),
        "nodes": sum(len(forest.nodes) for forest in forests) / len(forests),
        "speed": speed(parser, inputs),
    }


@click.command()
@data_folder
@click.option("--model", "model_file", help="A CRAFT model, to save building one.")
def main(data: Path, model_file: str | None) -> None:
    """Build on DATA/craft/train, and test that model and the built-in one on the dev sets."""
    start = min(run_glr("parse", stdin="I saw the man in the park.\n") for _ in range(5))
    click.echo(f"From a cold start to the first tree: {start.seconds:.2f} s.")
    with tempfile.TemporaryDirectory() as scratch:
        if model_file is None:
            model_file = f"{scratch}/craft.glr"
            usage = run_glr("build", data / "craft" / "train", "-o", model_file)
            click.echo(f"Building on CRAFT: {usage.seconds:.0f} s, {usage.megabytes:,.0f} MB.")
        craft = open_model(model_file)
    short, english = trees_in(data / "craft" / "dev-601.mrg"), open_model(None)
    dev = {name: trees_in(data / name / "dev") for name in ("craft", "masc")}
    # A parser at work has no treebank in memory for the collector to scan.
    gc.freeze()
    rows = [
        measure("CRAFT model: CRAFT dev-601", craft, short, True),
        measure("CRAFT model: CRAFT dev-601", craft, short, False),
        measure("CRAFT model: CRAFT dev", craft, dev["craft"], False),
        measure("Built-in: MASC dev", english, dev["masc"], False),
        measure("Built-in: CRAFT dev", english, dev["craft"], False),
    ]
    click.echo(table_text(rows, _SETS))
    click.echo(table_text([measure_beam(craft, short, beam) for beam in BEAMS], _BEAMS))


if __name__ == "__main__":
    main()
