"""Bod and Scha's experiments with DOP1, from words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.requests import counted, exact_match, split

_LIMITED = {"fragments": "limited", "max_sites": 2, "max_words": 7, "max_adjacent": 3}


def run(bench: Bench) -> Iterator[str]:
    """By depth, by decoder, without rare fragments, and with mismatching ones."""
    train, test = split(bench, 2000, 500)
    base, known = counted(train), {word for tree in train for word in tree.leaves()}
    is_new = [not known.issuperset(tree.leaves()) for tree in test]

    def row(name: str, estimator: str = "dop1", **options: Any) -> list[Any]:
        parser = glr.Parser(base.model).train(train, "dop", estimator=estimator, **options)
        parser = glr.Parser(parser.model, "dop:pure")
        forests = list(parser.parse_all(tree.leaves() for tree in test))
        mpp, mpd = ([parser.decode(x, how)[0] for x in forests] for how in ("mpp", "mpd"))
        new = [(a, b) for a, b, wanted in zip(test, mpp, is_new, strict=True) if wanted]
        return [
            name,
            exact_match(test, mpp),
            exact_match(test, mpd),
            exact_match(*zip(*new, strict=True)),
        ]

    rows = [row(f"Depth {depth}", **_LIMITED, max_depth=depth) for depth in (1, 2, 3, 4)]
    rows.append(row("Depth 4, none seen once", **_LIMITED, max_depth=4, min_count=2))
    rows.append(row("Depth 4, mismatching", **_LIMITED, max_depth=4, mismatch=True))
    rows.append(row("The defaults", "equal-weights"))
    rows.append(row("The defaults, mismatching", "equal-weights", mismatch=True))
    yield f"Exact match on {len(test)} requests, of which {sum(is_new)} have unknown words."
    yield table({"Fragments": "", "MPP": ".1f", "MPD": ".1f", "MPP, unknown words": ".1f"}, rows)
