"""Time against sentence length, with the built-in model."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import glr
from eval.common.bench import Bench
from eval.common.growth import exponent
from eval.common.markdown import table
from eval.common.parsing import printed_trees
from eval.common.plots import panels, plain_ticks
from eval.common.timing import median_seconds

RUNS = 3
WORDS_AT_A_LENGTH = 8000
REAL, JOINED = "real", "coordinated"
LENGTHS = {REAL: (10, 20, 40, 60, 80), JOINED: (40, 100, 200, 400)}
SLACK = 0.1

Words = list[str]


class Point(NamedTuple):
    """Sentences of about one length, with milliseconds a sentence for each work."""

    kind: str
    sentences: int
    words: float
    full: float
    times: dict[str, float]


def relations(parser: glr.Parser, sentences: Sequence[Words]) -> None:
    """Weighted `ud` relations."""
    for _ in parser.relations_all(sentences):
        pass


WORKS = {"Trees": printed_trees, "Relations": relations}


def clauses_of(trees: Sequence[glr.Tree]) -> Iterator[Words]:
    """Plain statements, without their capitals and stops."""
    for tree in trees:
        (first, tag), *rest = tree.tagged()
        if tree.children[0].label == "S" and first.isalpha() and rest and rest[-1][0] == ".":
            keeps_capital = first == "I" or tag.startswith("NNP") or not first.istitle()
            yield [first if keeps_capital else first.lower(), *(word for word, _ in rest[:-1])]


def coordinated(clauses: Sequence[Words], length: int, chance: random.Random) -> Words:
    """A sentence of about this length, in the form `A, and B, and C.`"""
    while True:
        words = list(chance.choice(clauses))
        while len(words) + 1 < (1 - SLACK) * length:
            words += [",", "and", *chance.choice(clauses)]
        if len(words) + 1 <= (1 + SLACK) * length:
            return [words[0][0].upper() + words[0][1:], *words[1:], "."]


def samples(bench: Bench) -> Iterator[tuple[str, list[Words]]]:
    """For each length, about as many words, or all the real sentences that there are."""
    trees = bench.trees("masc/dev") + bench.trees("craft/dev")
    real, clauses = [tree.leaves() for tree in trees], list(clauses_of(trees))
    words, chance = bench.scaled(WORDS_AT_A_LENGTH, 800), random.Random(0)
    for length in LENGTHS[REAL]:
        if near := [each for each in real if abs(len(each) - length) <= SLACK * length]:
            yield REAL, chance.sample(near, min(len(near), words // length))
    for length in LENGTHS[JOINED]:
        yield JOINED, [coordinated(clauses, length, chance) for _ in range(words // length)]


def run(bench: Bench) -> Iterator[str]:
    """From tokens, on the dev sets of MASC and CRAFT."""
    parser, sets, runs = glr.load(), list(samples(bench)), bench.scaled(RUNS)
    # The scheme of relations is loaded on first use.
    parser.relations(sets[0][1][0])
    full = [mean(forest.status.full for forest in parser.parse_all(each)) for _, each in sets]
    works = {
        (index, name): partial(work, parser, each)
        for index, (_, each) in enumerate(sets)
        for name, work in WORKS.items()
    }
    seconds, points = median_seconds(works, runs), []
    for index, (kind, each) in enumerate(sets):
        times = {name: 1000 * seconds[index, name] / len(each) for name in WORKS}
        points.append(Point(kind, len(each), mean(map(len, each)), 100 * full[index], times))
    yield (
        "The built-in model, from tokens, on sentences of MASC's and CRAFT's dev sets. Coordinated"
        ' ones are real statements joined by ", and", which may be easier than real sentences so'
        f" long. Times are for a sentence, the median of {runs} interleaved runs in processor time."
    )
    columns = {"Kind": "", "Sentences": ",d", "Mean words": ".0f", "Full parses, %": ".1f"}
    columns |= {f"{name}, ms": ".2f" for name in WORKS}
    yield table(columns, ((*point[:-1], *point.times.values()) for point in points))
    groups = {"All": points} | {x.title(): [p for p in points if p.kind == x] for x in LENGTHS}
    yield table(
        {"Exponent of length": ""} | dict.fromkeys(WORKS, ".2f"),
        ((kind, *(_exponent(each, name) for name in WORKS)) for kind, each in groups.items()),
    )
    _plot(bench.folder / "lengths.png", points)
    yield "![Time for a sentence against its length](lengths.png)"


def _exponent(points: Sequence[Point], work: str) -> float:
    return exponent([point.words for point in points], [point.times[work] for point in points])


def _plot(file: Path, points: Sequence[Point]) -> None:
    with panels(file) as (axes,):
        for index, work in enumerate(WORKS):
            for kind, fill in (REAL, None), (JOINED, "white"):
                chosen = [(p.words, p.times[work]) for p in points if p.kind == kind]
                label = f"{work}: exponent {_exponent(points, work):.2f}" if kind == REAL else None
                axes.plot(
                    *zip(*chosen, strict=True), f"C{index}{'os'[index]}-", mfc=fill, label=label
                )
        ends = [points[0].words, points[-1].words]
        rate = points[0].times["Trees"] / points[0].words
        axes.plot(ends, [rate * words for words in ends], ":", color="0.4", label="Linear growth")
        axes.set(xscale="log", yscale="log")
        axes.set(xlabel="Words (log scale)", ylabel="Milliseconds a sentence (log scale)")
        axes.set_title("Filled points are real sentences; hollow ones are coordinated.", size=10)
        plain_ticks(axes.xaxis, (10, 20, 40, 100, 200, 400))
        plain_ticks(axes.yaxis)
        axes.legend(frameon=False)
