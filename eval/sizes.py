"""Building time, parsing time and accuracy against the size of the treebank."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import glr
from eval.common.bench import Bench, trees_in
from eval.common.growth import exponent
from eval.common.markdown import keyed_table
from eval.common.models import RECIPES, cost, model
from eval.common.parsing import scores
from eval.common.plots import panels
from eval.common.processes import run_glr

RUNS = 5
SHARES = {"craft-tenth": "A tenth", "craft-third": "A third", "craft": "All"}

_COLUMNS = {
    "share": ("Articles", ""),
    "trees": ("Trees", ",d"),
    "rules": ("Rules", ",d"),
    "states": ("States", ",d"),
    "build": ("Building, s", ".1f"),
    "megabytes": ("MB", ",.0f"),
    "counts": ("With `--counts-only`, s", ".1f"),
    "parse": ("Parsing, ms a sentence", ".3f"),
    "f1": ("F1", ".2f"),
}
_TIMES = {"build": "building", "counts": "building with `--counts-only`", "parse": "parsing"}


def run(bench: Bench) -> Iterator[str]:
    """Build on nested shares of CRAFT's training articles, and test on `dev-601`."""
    parsers = {name: glr.load(model(bench, name), "lexical") for name in SHARES}
    runs = bench.scaled(RUNS)
    rows = []
    for name, score in scores(parsers, bench.short_dev(), runs).items():
        row = {"share": SHARES[name], "f1": score.f1, "parse": 1000 / score.speed}
        rows.append(row | _building(bench, name, parsers[name]))
    yield (
        "Processor time on one core. Building is one run of the command, start-up included. Parsing"
        f" is `dev-601` from gold tags under `lexical`, the median of {runs} interleaved runs."
    )
    yield keyed_table(_COLUMNS, rows)
    trees = [row["trees"] for row in rows]
    if len(set(trees)) > 1:
        slopes = (f"{exponent(trees, [r[k] for r in rows]):.2f} for {x}" for k, x in _TIMES.items())
        yield f"The fitted exponent of the number of trees is {', '.join(slopes)}."
    _plot(bench.folder / "sizes.png", rows)
    yield "![Building time, parsing time and F1 against the number of training trees](sizes.png)"


def _building(bench: Bench, name: str, parser: glr.Parser) -> dict[str, Any]:
    files, usage = bench.share("craft/train", RECIPES[name].divisor), cost(bench, name)
    with tempfile.TemporaryDirectory() as scratch:
        counts = run_glr("build", *files, "--counts-only", "-o", Path(scratch, "model.glr"))
    return {
        "trees": len(trees_in(files)),
        "rules": len(parser.model.grammar.rules) - 1,
        "states": parser.model.table.states,
        "build": usage.processor,
        "megabytes": usage.megabytes,
        "counts": counts.processor,
    }


def _plot(file: Path, rows: Sequence[dict[str, Any]]) -> None:
    series = {key: [row[key] for row in rows] for key in _COLUMNS}
    with panels(file, 3) as (building, parsing, accuracy):
        building.plot(series["trees"], series["build"], "o-", label="With the network")
        building.plot(series["trees"], series["counts"], "s-", label="Counts only")
        building.set(title="Building", ylabel="Seconds", ylim=(0, 1.2 * max(series["build"])))
        building.legend(frameon=False, loc="upper left")
        parsing.plot(series["trees"], series["parse"], "o-")
        parsing.set(title="Parsing", ylabel="Milliseconds a sentence")
        parsing.set_ylim(0, 1.2 * max(series["parse"]))
        accuracy.plot(series["trees"], series["f1"], "o-")
        accuracy.set(title="Accuracy", ylabel="Labelled F1")
        for axes in building, parsing, accuracy:
            axes.set(xlabel="Training trees", xlim=(0, None))
            axes.locator_params("x", nbins=4)
            axes.xaxis.set_major_formatter("{x:,.0f}")
