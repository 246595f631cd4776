"""Training the Gibbsian scorer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from glr.errors import GlrError
from glr.forest.forest import Forest
from glr.fragments.extraction import Choice, count, extract, treebank_of
from glr.fragments.heads import daughters_after_heads
from glr.model.model import Model, Parameters
from glr.network.learning import Recipe
from glr.training.folds import cut, examples_from, first_passes
from glr.training.gradient import Counts, Descent, descend
from glr.training.scaling import Report, scale

METHODS = ("gradient", "iis")

_SCALING_PASSES = 20


@dataclass(frozen=True)
class GibbsPlan:
    """`iis` is the paper's grammar, with fragments alone. `gradient` has every feature."""

    method: str = METHODS[0]
    passes: int | None = None
    by_depth: bool = False
    folds: int = 4
    recipe: Recipe = field(default_factory=Recipe)


def train_gibbs(
    model: Model,
    gold: Sequence[Forest],
    choice: Choice,
    plan: GibbsPlan,
    report: Report | None = None,
) -> Parameters:
    """The arrays that `Gibbs` reads."""
    if choice.kind == "all":
        raise GlrError("gibbs needs a potential for each fragment: try --fragments recurring")
    grammar = model.grammar
    fragments = extract(grammar, treebank_of(grammar, gold), choice)
    heads = np.array(daughters_after_heads(grammar, choice.heads), np.int32)
    stored = {**fragments.to_parameters(), "heads": heads}
    parts = cut(gold, 1 if plan.method == "iis" else plan.folds)
    models = first_passes(model, parts, plan.recipe)
    if not (examples := examples_from(models, parts)):
        raise GlrError("the first pass parses none of the training sentences")
    if plan.method == "iis":
        potentials = scale(
            fragments, examples, plan.passes or _SCALING_PASSES, plan.by_depth, report
        )
        return {**stored, "potentials": potentials.astype(np.float32), "first_pass": np.array(0.0)}
    by_fold = [Counts(*count(fragments, treebank_of(grammar, part))) for part in parts]
    stored |= descend(fragments, examples, by_fold, heads, Descent(plan.passes or Descent.passes))
    return stored
