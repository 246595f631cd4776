"""Accuracy, speed and calibration of the lexical scorer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from statistics import mean
from typing import Any

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.models import cost_text, model
from eval.common.parsing import brackets_of, f1, inputs_of, scores
from glr.core.tree import ROOT
from glr.evaluation.calibration import calibration_error
from glr.evaluation.oracle import oracle_tree

BEAMS = (2, 3, 4, 5, 6, 8, 10)

RUNS = 5
CONFIDENT = 0.8

_SETS = {
    "Model": "",
    "Test set": "",
    "Input": "",
    "F1": ".2f",
    "F1, `brackets`": ".2f",
    "Tags": ".2f",
    "ECE": ".3f",
    "Sentences/s": ",.0f",
    f"Mean posterior above {CONFIDENT}": ".2f",
    "Of those, right": ".0%",
}
_BEAMS = {
    "Beam": "g",
    "F1": ".2f",
    "Oracle F1": ".2f",
    "Nodes in a forest": ",.0f",
    "Sentences/s": ",.0f",
}


def measure(
    parser: glr.Parser, gold: Sequence[glr.Tree], gold_tags: bool, runs: int
) -> tuple[Any, ...]:
    """A row's figures, with the default settings."""
    richest, right_tags, weights, correct = [], [], [], []
    for tree, forest in zip(gold, parser.parse_all(inputs_of(gold, gold_tags)), strict=True):
        right_tags += [
            x == y for x, y in zip(tree.tagged(), forest.best().tree.tagged(), strict=True)
        ]
        richest.append(glr.most_brackets(forest).tree)
        wanted = brackets_of(tree)
        for bracket, weight in glr.bracket_posteriors(forest).items():
            if weight >= 0.01 and bracket[0] != ROOT:
                weights.append(min(weight, 1.0))
                correct.append(bracket in wanted)
    confident = [pair for pair in zip(weights, correct, strict=True) if pair[0] > CONFIDENT]
    (score,) = scores({"only": parser}, gold, runs, gold_tags).values()
    return (
        "Gold tags" if gold_tags else "Words",
        score.f1,
        f1(gold, richest),
        None if gold_tags else 100 * mean(right_tags),
        calibration_error(weights, correct),
        score.speed,
        *map(mean, zip(*confident, strict=True)),
    )


def beam_rows(craft: glr.Parser, gold: Sequence[glr.Tree], runs: int) -> Iterator[tuple[Any, ...]]:
    """What each beam keeps, from gold tags."""
    parsers = {beam: glr.Parser(craft.model, "lexical", beam=beam) for beam in BEAMS}
    for beam, score in scores(parsers, gold, runs).items():
        forests = list(parsers[beam].parse_all(inputs_of(gold)))
        oracle = f1(gold, list(map(oracle_tree, forests, gold)))
        yield beam, score.f1, oracle, mean(len(forest.nodes) for forest in forests), score.speed


def run(bench: Bench) -> Iterator[str]:
    """The CRAFT model and the built-in one, on the dev sets."""
    craft, english = glr.load(model(bench, "craft"), "lexical"), glr.load(None, "lexical")
    short, runs = bench.short_dev(), bench.scaled(RUNS)
    dev = {name: bench.some(bench.trees(f"{name}/dev")) for name in ("craft", "masc")}
    rows = [
        ("CRAFT", "CRAFT `dev-601`", *measure(craft, short, True, runs)),
        ("CRAFT", "CRAFT `dev-601`", *measure(craft, short, False, runs)),
        ("CRAFT", "CRAFT dev", *measure(craft, dev["craft"], False, runs)),
        ("Built-in", "MASC dev", *measure(english, dev["masc"], False, runs)),
        ("Built-in", "CRAFT dev", *measure(english, dev["craft"], False, runs)),
    ]
    yield table(_SETS, rows)
    yield f"Building the CRAFT model: {cost_text(bench, 'craft')}."
    yield "## Beams, on `dev-601` from gold tags"
    yield table(_BEAMS, beam_rows(craft, short, runs))
