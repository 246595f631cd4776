"""Why the default backbone is the default."""

from __future__ import annotations

from collections.abc import Iterator

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.models import model
from eval.common.parsing import scores

BACKBONES = {
    "craft": "Default: `--markov 1`",
    "craft-markov0": "`--markov 0`",
    "craft-flat": "`--flat`",
}


def run(bench: Bench) -> Iterator[str]:
    """A CRAFT model for each backbone, on `dev-601` from gold tags."""
    parsers = {shown: glr.load(model(bench, name), "lexical") for name, shown in BACKBONES.items()}
    found = scores(parsers, bench.short_dev(), bench.scaled(3))
    columns = {"Backbone": "", "F1": ".2f", "Sentences/s": ",.0f"}
    yield table(columns, ((name, *score) for name, score in found.items()))
