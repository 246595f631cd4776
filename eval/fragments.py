"""The scorers with fragments."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.models import cost_text, model
from eval.common.parsing import f1, inputs_of, scores

RUNS = 3

_COLUMNS = {"Scorer": "", "F1": ".2f", "F1, `brackets`": ".2f", "Sentences/s": ",.0f"}


def _table(
    loaded: glr.Parser, scorers: Sequence[str], gold: list[glr.Tree], runs: int, gold_tags: bool
) -> str:
    """F1 of the most probable parse and of the brackets decoder, and the speed of the first."""
    parsers, rows = {name: glr.Parser(loaded.model, name) for name in scorers}, []
    for name, score in scores(parsers, gold, runs, gold_tags).items():
        forests = parsers[name].parse_all(inputs_of(gold, gold_tags))
        richest = f1(gold, [glr.most_brackets(forest).tree for forest in forests])
        rows.append((f"`{name}`", score.f1, richest, score.speed))
    return table(_COLUMNS, rows)


def run(bench: Bench) -> Iterator[str]:
    """The CRAFT model and the built-in one, each beside its first pass."""
    craft, runs = glr.load(model(bench, "craft-gibbs")), bench.scaled(RUNS)
    yield "## The CRAFT model, on `dev-601` from gold tags"
    yield _table(craft, ["lexical", "dop", "dop:pure", "gibbs"], bench.short_dev(), runs, True)
    for scorer in "dop", "gibbs":
        yield f"Training `{scorer}`: {cost_text(bench, f'craft-{scorer}')}."
    yield "## The built-in model, on MASC's dev set from words"
    yield _table(glr.load(), ["lexical", "gibbs"], bench.some(bench.trees("masc/dev")), runs, False)
