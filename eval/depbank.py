"""RASP's relations on DepBank's 140 tuning sentences, and Watson's ways to select a parse."""

from __future__ import annotations

from collections.abc import Iterator

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.processes import run_glr

_SCORES = {"Micro P": ".1f", "R": ".1f", "F1": ".1f", "Macro F1": ".1f"}
_OUTPUTS = {
    "Weights of 0.5 or more": [],
    "The best parse": ["--decode", "best"],
    "RERANK": ["--decode", "relations"],
    "BEST-AVG": ["--decode", "best-avg"],
    "The best parse, from single tags": ["--decode", "best", "--tags", "single"],
}


def run(bench: Bench) -> Iterator[str]:
    """With the default model."""
    yield from scored(bench, "english", list(_OUTPUTS))


def scored(bench: Bench, model: str, outputs: list[str]) -> Iterator[str]:
    """A row for each kind of output; then the first one's types, and its bounds."""
    folder, found, results = bench.data / "depbank", bench.folder / "depbank.jsonl", []
    options = "-m", model, "--scheme", "rasp", "--input", "tokens", "--output", "json", "-o", found
    for name in outputs:
        run_glr("relations", folder / "parc140.tokens", *options, *_OUTPUTS[name])
        results.append(glr.evaluate(folder / "parc140.gr", found))
    keys = "precision", "recall", "f1", "macro_f1"
    rows = [[name, *map(x.get, keys)] for name, x in zip(outputs, results, strict=True)]
    yield table({model: "", **_SCORES}, rows)
    yield f"```\n{results[0]}\n```"
