"""Semantic DOP on TOP and GeoQuery."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from statistics import median

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.processes import run_glr
from eval.common.timing import RUNS

FOLDS = 10
_COLUMNS = {"Scorer": "", "Syntax": ".1f", "Meaning": ".1f", "Both": ".1f", "ECE": ".3f"}
_FIGURES = "syntax", "meaning", "both", "calibration_error"


def run(bench: Bench) -> Iterator[str]:
    """Without an encoder."""
    yield from top(bench, ["crf", "lexical", "inui"])
    yield from geoquery(bench)


def top(bench: Bench, scorers: list[str], *options: str) -> Iterator[str]:
    """Build on the training set, and answer the dev set's requests from their raw text."""
    model, requests = bench.folder / f"top{len(options) or ''}.glr", bench.folder / "requests.txt"
    source, dev = (
        bench.data / "top/train.top.gz",
        bench.some(glr.read_trees(bench.data / "top/dev.top.gz")),
    )
    if bench.quick:
        source = bench.data / "top/dev.top.gz"
    built = run_glr("build", source, "-o", model, *options, *["--passes", "1"] * bench.quick)
    lines = [" ".join(tree.leaves()) for tree in dev]
    rows = []
    for scorer in scorers:
        parser = glr.load(model, scorer)
        scores = glr.evaluate(dev, [parser.meanings(forest) for forest in parser.parse_all(lines)])
        rows.append([scorer, *(scores[name] for name in _FIGURES)])
    yield f"TOP dev. The build took {built.processor:.0f} s and {built.megabytes:.0f} MB."
    yield table(_COLUMNS, rows)
    lines *= 1 if options else 5
    requests.write_text("\n".join(lines) + "\n")
    runs = range(1 if options else bench.scaled(RUNS))
    seconds = median(run_glr("meanings", "-m", model, requests).processor for _ in runs)
    yield f"`glr meanings` answers {len(lines) / seconds:,.0f} requests/s, start-up included."


def geoquery(bench: Bench, **options: object) -> Iterator[str]:
    """Cross-validation, in which fold i has every tenth question from the i-th."""
    trees, gold, found = glr.read_trees(bench.data / "geoquery/train.csv"), [], []
    for fold in range(bench.scaled(FOLDS)):
        with warnings.catch_warnings(action="ignore", category=glr.GlrWarning):
            parser = glr.build([x for i, x in enumerate(trees) if i % FOLDS != fold], **options)
        gold += trees[fold::FOLDS]
        found += [parser.meanings(" ".join(x.leaves())) for x in trees[fold::FOLDS]]
    scores = glr.evaluate(gold, found)
    yield f"GeoQuery, {len(gold)} questions, cross-validated:"
    yield table(_COLUMNS, [["crf", *(scores[name] for name in _FIGURES)]])
