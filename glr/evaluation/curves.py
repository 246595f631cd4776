"""Accuracy against the size of the treebank, and against the depth of the fragments."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from glr.core.tree import Tree
from glr.errors import GlrError
from glr.evaluation.comparison import OWN_GUIDE, SHOWN_COLUMNS, compare_scorers
from glr.evaluation.plots import figure
from glr.grammar.model import Model
from glr.scorers.fragments.dop import FragmentScorer
from glr.scorers.registry import BUILT_IN, classes_in, default_guide, make_scorer
from glr.training.building import rebuilt
from glr.training.gold import Treebank, gold_forests, training_trees
from glr.training.learners import Settings, train_scorer

AXES = {"size": "trees", "depth": "depth"}
"""Each curve, and the key of its rows that it runs along."""

PERCENTAGES = 6.25, 12.5, 25, 50, 100
DEPTHS = 1, 2, 3, 4, 5, 6
DEPTH_SCORERS = "dop", "dop:pure"


def columns(curve: str) -> dict[str, tuple[str, str]]:
    """The headings and formats of a curve's table."""
    shown = "scorer", "f1", "exact_match", "coverage", "oracle_f1", "sentences_per_second"
    own = {AXES[curve]: (AXES[curve].capitalize(), ",d"), "fragments": ("Fragments", ",d")}
    return own | {key: SHOWN_COLUMNS[key] for key in shown}


def size_curve(
    model: Model,
    treebank: Treebank,
    gold_trees: Sequence[Tree],
    scorers: Sequence[str],
    percentages: Sequence[float] = (),
    settings: Settings | None = None,
    **search: Any,
) -> dict[str, Any]:
    """Build a model like this one on each share of the treebank, and compare its scorers.

    The shares are random, and each holds the smaller ones. `search` goes to `compare_scorers`.
    """
    if not all(0 < percentage <= 100 for percentage in percentages):
        raise GlrError("a share of the treebank is a percentage above 0, up to 100")
    guide = search.get("guide")
    first_pass = [guide] if guide and guide != OWN_GUIDE else [default_guide(model)]
    learners = _learners(["inui", *first_pass, *scorers])
    trees = training_trees(model, treebank)
    order = random.Random(0).sample(range(len(trees)), len(trees))
    sizes = {max(1, round(len(trees) * x / 100)) for x in percentages or PERCENTAGES}

    def models() -> Iterator[tuple[int, Model]]:
        for size in sorted(sizes):
            smaller, gold = rebuilt(model, [trees[i] for i in sorted(order[:size])])
            for name in learners:
                train_scorer(smaller, gold, name, settings)
            yield size, smaller

    return _curve("size", models(), gold_trees, scorers, search)


def depth_curve(
    model: Model,
    treebank: Treebank,
    gold_trees: Sequence[Tree],
    scorers: Sequence[str] = DEPTH_SCORERS,
    depths: Sequence[float] = (),
    settings: Settings | None = None,
    **search: Any,
) -> dict[str, Any]:
    """Train the scorers' fragments again at each greatest depth. The rest of the model stays."""
    settings = settings or Settings()
    if not all(depth >= 1 and depth % 1 == 0 for depth in depths):
        raise GlrError("a depth is a whole number, from 1")
    if settings.fragments.max_depth is not None:
        raise GlrError("a curve of depth sets --max-depth itself: give the depths with --steps")
    by_depth = {int(x): replace(settings.fragments, max_depth=int(x)) for x in depths or DEPTHS}
    learners = _with_fragments(scorers)
    if not learners:
        raise GlrError("a curve of depth needs a scorer with fragments: try --scorer dop")
    for name in _learners(scorers):
        if name not in learners:
            # One that the model lacks is refused before any training.
            make_scorer(model, name)
    gold = gold_forests(model, treebank)

    def models() -> Iterator[tuple[int, Model]]:
        for depth in sorted(by_depth):
            limited = replace(model, parameters=dict(model.parameters))
            for name in learners:
                train_scorer(limited, gold, name, replace(settings, fragments=by_depth[depth]))
            yield depth, limited

    return _curve("depth", models(), gold_trees, scorers, search)


def _learners(specs: Sequence[str]) -> list[str]:
    """A scorer to train for each thing that these store. `gibbs` needs its first pass first."""
    kinds = {name: kind for spec in specs for name, kind in classes_in(spec).items()}
    names = {kind.stored_as: name for name, kind in kinds.items() if kind.stored_as}
    return sorted(names.values(), key=lambda name: issubclass(kinds[name], FragmentScorer))


def _with_fragments(specs: Sequence[str]) -> list[str]:
    names = _learners(specs)
    return [x for x in names if x in BUILT_IN and issubclass(BUILT_IN[x], FragmentScorer)]


def _fragments(model: Model, spec: str) -> int | None:
    """How many the scorer's first set holds."""
    names = _with_fragments([spec])
    return int(np.sum(model.parameters[names[0]]["is_fragment"])) if names else None


def _curve(
    curve: str,
    models: Iterable[tuple[int, Model]],
    gold_trees: Sequence[Tree],
    scorers: Sequence[str],
    search: dict[str, Any],
) -> dict[str, Any]:
    rows = []
    for step, model in models:
        result = compare_scorers(model, gold_trees, scorers, **search)
        by_name = {row["scorer"]: row for row in result["rows"]}
        rows += [
            {AXES[curve]: step, "fragments": _fragments(model, name), **by_name[name]}
            for name in dict.fromkeys(scorers)
        ]
    shared = {key: result[key] for key in ("sentences", "guide", "beams", "conditional")}
    return {"curve": curve, **shared, "rows": rows}


_TITLES = {"size": "Training trees", "depth": "Greatest depth of a fragment"}


def plot_curve(result: Mapping[str, Any], path: str) -> None:
    """A line of F1 for each scorer."""
    rows, axis = result["rows"], AXES[result["curve"]]
    with figure(path, 7, 4.5) as drawn:
        plot = drawn.subplots()
        for name in dict.fromkeys(row["scorer"] for row in rows):
            own = [row for row in rows if row["scorer"] == name]
            plot.plot([row[axis] for row in own], [row["f1"] for row in own], "o-", label=name)
        if result["curve"] == "size":
            plot.set_xscale("log")
            plot.minorticks_off()
        steps = sorted({row[axis] for row in rows})
        plot.set_xticks(steps, [f"{step:,}" for step in steps])
        plot.set(xlabel=_TITLES[result["curve"]], ylabel="Labelled F1")
        plot.grid(color="0.9")
        drawn.legend(loc="outside right upper", frameon=False)
