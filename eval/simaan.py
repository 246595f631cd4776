"""Sima'an's OVIS experiments: DOP beside its specialisations, on sentences and word graphs."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from statistics import mean, median
from typing import Any

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.models import model
from eval.common.requests import counted, exact_match, split
from eval.lattices import Recogniser
from glr.io.word_graphs.links import Weights, word_graph

_RUNS, _BEAM = 3, 7.0
_LIMITS = {"fragments": "limited", "max_sites": 2, "max_words": 7, "max_adjacent": 3}
_COLUMNS = {
    "System": "",
    "Parsed %": ".1f",
    "Exact match": ".1f",
    "Edges": ",.0f",
    "Inputs/s": ",.0f",
    "Speed": ".2f",
}


def run(bench: Bench) -> Iterator[str]:
    """With his 9,000 trees and his limits on fragments; and then with a whole default model."""
    train, test = split(bench, 9000, 1000)
    base, words = counted(train), [tree.leaves() for tree in test]
    dops = {
        depth: glr.Parser(base.model).train(
            train, "dop", **_LIMITS, max_depth=depth, estimator="dop1"
        )
        for depth in (1, 2, 3, 4)
    }
    special = {depth: dops[4].specialise(train, max_depth=depth) for depth in (1, 2, 3)}
    systems = {f"DOP {x}": (dops[x], "dop:pure") for x in (4, 3, 2, 1)}
    systems |= {f"SDOP {x}": (parser, "sdop:pure") for x, parser in special.items()}
    systems |= {"ISDOP 2, 4": (special[2], "isdop:pure"), "ParDOP 4": (special[2], "pardop:pure")}
    for name, options in ("pilot's learner", {"learner": "pilot"}), ("classes", {"classes": True}):
        systems[f"ISDOP, {name}"] = dops[4].specialise(train, **options), "isdop:pure"
    yield f"## Sentences, all at beam {_BEAM:g}"
    yield _measured(bench, systems, words, test, _BEAM)

    chosen = {name: systems[name] for name in ("DOP 4", "SDOP 2", "ISDOP 2, 4")}
    short = [tree for tree in test if len(tree.leaves()) <= 8][:100]
    yield f"## With no beam, on {len(short)} of up to 8 words"
    yield _measured(bench, chosen, [tree.leaves() for tree in short], short, math.inf)

    recogniser, spoken = Recogniser(base.model, seed=0), test[:200]
    graphs = [
        word_graph(recogniser.hear(tree.leaves()), Weights(6, word_penalty=3)) for tree in spoken
    ]
    yield f"## {len(graphs)} simulated word graphs"
    yield _measured(bench, chosen, graphs, spoken, _BEAM)

    whole = base if bench.quick else glr.load(model(bench, "top"))
    domain = train if bench.quick else bench.data / "top/train.top.gz"
    systems = {"Full": (whole, None), "Specialised": (whole.specialise(domain), None)}
    yield "## A default build of all the training set, under its default scorer and beam"
    yield _measured(bench, systems, words, test, None)


def _measured(
    bench: Bench,
    systems: dict[str, tuple[glr.Parser, str | None]],
    inputs: Sequence[Any],
    gold: Sequence[glr.Tree],
    beam: float | None,
) -> str:
    """The systems take turns. Speeds are relative to the first's."""
    parsers = {
        name: glr.Parser(x.model, scorer, beam=beam) for name, (x, scorer) in systems.items()
    }
    times: dict[str, list[float]] = {name: [] for name in parsers}
    facts = {}
    for name, parser in [*parsers.items()] * bench.scaled(_RUNS):
        started = time.process_time()
        found = [parser.decode(x, "mpd")[0] for x in parser.parse_all(inputs)]
        times[name].append(time.process_time() - started)
        forests = [x.forest.derivations.trees if x.forest.derivations else x.forest for x in found]
        parsed, edges = mean(x.status.full for x in forests), mean(len(x.edges) for x in forests)
        facts[name] = 100 * parsed, exact_match(gold, found), edges
    seconds = {name: median(taken) for name, taken in times.items()}
    first = next(iter(seconds.values()))
    return table(_COLUMNS, [[x, *facts[x], len(gold) / t, first / t] for x, t in seconds.items()])
