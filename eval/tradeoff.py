"""Accuracy against speed, over scorers and beams."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.models import model
from eval.common.parsing import Score, scores
from eval.common.plots import MARKERS, panels, plain_ticks

RUNS = 3
BEAMS = {"gibbs": (3, 5, 10), "dop": (3, 5, 10), "lexical": (2, 7, 10), "inui": (2, 3, 5, 10)}
"""Beside each scorer's default."""


def run(bench: Bench) -> Iterator[str]:
    """One CRAFT model with every scorer, on `dev-601` from gold tags."""
    craft = glr.load(model(bench, "craft-gibbs")).model
    parsers, defaults = {}, {}
    for scorer, beams in BEAMS.items():
        usual = glr.Parser(craft, scorer)
        defaults[scorer] = usual.beam
        for beam in sorted({usual.beam, *beams}):
            parsers[scorer, beam] = glr.Parser(craft, usual.scorer, beam=beam)
    runs = bench.scaled(RUNS)
    found = scores(parsers, bench.short_dev(), runs)
    yield (
        "CRAFT `dev-601` from gold tags to printed trees, on one core. Speeds are the median of"
        f" {runs} interleaved runs, in processor time."
    )
    rows = [
        (f"`{scorer}`", beam, "default" if beam == defaults[scorer] else None, *score)
        for (scorer, beam), score in found.items()
    ]
    yield table({"Scorer": "", "Beam": "g", "": "", "F1": ".2f", "Sentences/s": ",.0f"}, rows)
    _plot(bench.folder / "tradeoff.png", found, defaults)
    yield "![F1 against sentences a second, for each scorer and beam](tradeoff.png)"


def _plot(file: Path, found: dict[tuple[str, float], Score], defaults: dict[str, float]) -> None:
    with panels(file) as (axes,):
        for (scorer, default), marker in zip(defaults.items(), MARKERS, strict=False):
            points = {beam: score for (name, beam), score in found.items() if name == scorer}
            accuracy, speed = zip(*points.values(), strict=True)
            (line,) = axes.plot(speed, accuracy, marker=marker, ms=5, mfc="white", label=scorer)
            colour = line.get_color()
            axes.plot(points[default].speed, points[default].f1, marker, color=colour)
            # The best two scorers lie close together, so the first has its labels above.
            shift = (0, 6 if marker == MARKERS[0] else -12)
            style = {"textcoords": "offset points", "ha": "center", "size": 7, "color": colour}
            for beam, score in points.items():
                axes.annotate(f"{beam:g}", (score.speed, score.f1), shift, **style)
        axes.set(xscale="log", xlabel="Sentences a second (log scale)", ylabel="Labelled F1")
        axes.set_title("CRAFT dev-601. Numbers are beams; filled points are defaults.", size=10)
        axes.margins(0.08)
        plain_ticks(axes.xaxis)
        axes.legend(frameon=False, loc="center left")
