"""RMRS against the English Resource Grammar's gold MRSs, by pydelphin's EDM."""

from __future__ import annotations

import warnings
from collections.abc import Iterator

from delphin import edm, eds, mrs
from delphin.codecs import simplemrs

import glr
from eval.common.bench import Bench
from eval.common.markdown import table

_COLUMNS = {"Gold": "", "Sentences": "d", "P": ".1f", "R": ".1f", "F1": ".1f", "Well-formed": "d"}


def run(bench: Bench) -> Iterator[str]:
    """Argument triples anchored to spans, and nothing else."""
    parser, rows = glr.load(), []
    for name in "erg-mrs.tsv", "erg-hike.tsv":
        lines = bench.some((bench.data / "mrs" / name).read_text("utf-8").splitlines())
        texts, written = zip(*(line.split("\t") for line in lines), strict=True)
        gold = list(map(simplemrs.decode, written))
        found = [simplemrs.decode(str(parser.rmrs(text))) for text in texts]
        with warnings.catch_warnings(action="ignore"):
            pair = (list(map(eds.from_mrs, x)) for x in (gold, found))
            scores = edm.compute(
                *pair, name_weight=0, property_weight=0, constant_weight=0, top_weight=0
            )
        rows.append(
            [name, len(gold), *(100 * x for x in scores), sum(map(mrs.is_well_formed, found))]
        )
    yield table(_COLUMNS, rows)
