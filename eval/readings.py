"""How many ambiguous sentences keep each of their readings."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.models import built_in_parsers

LEAST = 0.05

_PHRASE = re.compile(r"(!?)([^\s\[!]*)\[([^\]]+)\]")


def probability(forest: glr.Forest, words: list[str], reading: str) -> float:
    """The share of the forest that has a reading, written as in `readings.txt`."""
    require, forbid = [], []
    for negation, label, text in _PHRASE.findall(reading):
        phrase = text.split()
        (start,) = (i for i in range(len(words)) if words[i : i + len(phrase)] == phrase)
        (forbid if negation else require).append((label or None, start, start + len(phrase)))
    try:
        return math.exp(forest.constrained(require, forbid).log_total - forest.log_total)
    except glr.GlrError:
        return 0.0


def run(bench: Bench) -> Iterator[str]:
    """Each built-in model, beside the first release's."""
    lines = Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines()
    cases = [line.split(" | ") for line in lines if line and not line.startswith("#")]
    kinds, rows = Counter(case[0] for case in cases), []
    for name, parser in built_in_parsers(bench).items():
        kept, present = Counter[str](), 0
        for kind, text, *readings in cases:
            forest = parser.parse(text.split())
            least = min(probability(forest, text.split(), reading) for reading in readings)
            kept[kind] += least >= LEAST
            present += least > 0
        rows.append((name, *(kept[kind] for kind in kinds), kept.total(), present))
    yield f"Sentences in which every reading has a probability of {LEAST} or more."
    columns = {f"{kind.capitalize()}, of {count}": "d" for kind, count in kinds.items()}
    totals = {f"All, of {len(cases)}": "d", "Every reading in the forest": "d"}
    yield table({"Model": "", **columns, **totals}, rows)
