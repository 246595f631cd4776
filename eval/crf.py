"""What `glr build` gives by default, and how well that holds on a genre that it has not seen."""

from __future__ import annotations

from collections.abc import Iterator

import glr
from eval.common.bench import Bench, trees_in
from eval.common.markdown import table
from eval.common.models import cost_text, model
from eval.english_accuracy import tree_figures

BEAMS = (5, 7.5, 9)

_SHOWN = {
    "F1": ".2f",
    "Calibration error: brackets": ".3f",
    "Short: calibration error of the best tree": ".3f",
    "Short: gold brackets in the forest, %": ".1f",
}


def _row(name: str, parser: glr.Parser, gold: list[glr.Tree]) -> tuple[object, ...]:
    figures = tree_figures(parser, gold).figures
    return name, *(figures[key] for key in _SHOWN)


def run(bench: Bench) -> Iterator[str]:
    """All from words."""
    yield from left_out_genre(bench)
    craft, gold = glr.load(model(bench, "craft")), bench.short_dev()
    rows = [_row("`lexical`", glr.Parser(craft.model, "lexical"), gold)]
    rows += [_row(f"`crf`, beam {x}", glr.Parser(craft.model, "crf", beam=x), gold) for x in BEAMS]
    yield f"A default build of CRAFT ({cost_text(bench, 'craft')}), on `dev-601`."
    yield table({"Scorer": "", **_SHOWN}, rows)


def left_out_genre(bench: Bench) -> Iterator[str]:
    """Jokes, since their files can be told by name."""
    masc, files = model(bench, "masc-without-jokes"), bench.files("masc/dev")
    genres = {
        "The genres trained on": [x for x in files if not x.name.startswith("jokes")],
        "Jokes, left out": bench.files("masc/dev", "jokes*"),
    }
    yield "A default build of a fifth of MASC without its jokes, on MASC's dev set."
    rows = [
        _row(f"{name}: `{scorer}`", glr.load(masc, scorer), bench.some(trees_in(part)))
        for name, part in genres.items()
        for scorer in ("crf", "lexical")
    ]
    yield table({"Files": "", **_SHOWN}, rows)
