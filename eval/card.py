"""The figures on the built-in model's card."""

from __future__ import annotations

from collections.abc import Iterator

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from eval.english import TREEBANKS
from glr._util.files import shipped
from glr.io.models import BUILT_IN_MODEL


def run(bench: Bench) -> Iterator[str]:
    """The model's size, and that of each corpus that it is trained on."""
    english = glr.load().model
    yield (
        f"{english.table.states:,} states, {len(english.grammar.rules) - 1:,} rules,"
        f" {shipped(BUILT_IN_MODEL).stat().st_size / 1e6:.0f} MB."
    )
    lengths = {
        part: [len(tree.leaves()) for tree in bench.trees(part, pattern)]
        for part, pattern in TREEBANKS.items()
    }
    total = sum(map(sum, lengths.values()))
    rows = [(part, len(each), sum(each), sum(each) / total) for part, each in lengths.items()]
    yield table({"Corpus": "", "Trees": ",d", "Words": ",d", "Share of words": ".0%"}, rows)
