"""The figures on the built-in models' card."""

from __future__ import annotations

from collections.abc import Iterator

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from eval.english import TREEBANKS
from glr._util.files import shipped
from glr.io.models import BUILT_IN_MODELS


def run(bench: Bench) -> Iterator[str]:
    """The models' sizes, and that of each treebank that they are trained on."""
    for name, path in BUILT_IN_MODELS.items():
        model = glr.load(name).model
        yield (
            f"`{name}`: {model.table.states:,} states, {len(model.grammar.rules) - 1:,} rules,"
            f" {shipped(path).stat().st_size / 1e6:.0f} MB."
        )
    lengths = {
        part: [len(tree.leaves()) for tree in bench.trees(part, pattern)]
        for part, pattern in TREEBANKS.items()
    }
    total = sum(map(sum, lengths.values()))
    rows = [(part, len(each), sum(each), sum(each) / total) for part, each in lengths.items()]
    yield table({"Corpus": "", "Trees": ",d", "Words": ",d", "Share of words": ".0%"}, rows)
