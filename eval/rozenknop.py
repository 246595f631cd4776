"""Rozenknop's comparison of generative and Gibbsian tree substitution grammars, from tags."""

from __future__ import annotations

import random
from collections.abc import Iterator

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.requests import exact_match

_LONGEST, _SELF_TEST = 15, 750


def run(bench: Bench) -> Iterator[str]:
    """His sentences are sequences of tags, so each word here is its own tag."""
    train, test = (_sample(bench, *x) for x in (("train", 3000), ("dev", _SELF_TEST)))
    base, rows = glr.build(train, counts_only=True, flat=True), []
    for kind in "head-driven", "min-max":
        parser = glr.Parser(base.model).train(train, "dop", fragments=kind, estimator="dop1")
        parser.train(
            train, "gibbs", fragments=kind, method="iis", increasing_depth=kind == "min-max"
        )
        for name, scorer in ("STSG", "dop:pure"), ("GTSG", "gibbs"):
            chosen, scores = glr.Parser(parser.model, scorer), []
            for gold in train[:_SELF_TEST], test:
                forests = chosen.parse_all(tree.tagged() for tree in gold)
                scores.append(exact_match(gold, [forest.best() for forest in forests]))
            rows.append([kind, name, *scores])
    yield f"Exact match, after training on {len(train):,} trees of up to {_LONGEST} words."
    yield table({"Fragments": "", "Model": "", "Self-test": ".1f", "Dev": ".1f"}, rows)


def _sample(bench: Bench, part: str, size: int) -> list[glr.Tree]:
    short = [x for x in bench.trees(f"masc/{part}") if 4 <= len(x.leaves()) <= _LONGEST]
    chosen = random.Random(0).sample(short, min(len(short), bench.scaled(size, 40)))
    for node in (x for tree in chosen for x in tree.subtrees() if x.is_tag):
        node.children[0] = node.label
    return chosen
