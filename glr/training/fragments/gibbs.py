"""Training the Gibbsian scorer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from glr.core.forest import Forest
from glr.errors import GlrError
from glr.grammar.model import Model, Parameters
from glr.training.fragments.extraction import (
    FragmentOptions,
    count,
    daughters_after_heads,
    extract,
    treebank_of,
)
from glr.training.fragments.folds import Refit, cut, examples_from, first_passes
from glr.training.fragments.gradient import Counts, OptimiserConfig, descend
from glr.training.fragments.scaling import Report, scale
from glr.training.neural.config import NetworkConfig

METHODS = ("gradient", "iis")

_SCALING_PASSES = 20


@dataclass(frozen=True)
class GibbsPlan:
    """`iis` is the paper's grammar, with fragments alone. `gradient` has every feature."""

    method: str = METHODS[0]
    passes: int | None = None
    by_depth: bool = False
    folds: int = 4
    config: NetworkConfig = field(default_factory=NetworkConfig)


def train_gibbs(
    model: Model,
    gold: Sequence[Forest],
    options: FragmentOptions,
    plan: GibbsPlan,
    refit: Refit,
    report: Report | None = None,
) -> Parameters:
    """The arrays that `Gibbs` reads."""
    if options.kind == "all":
        raise GlrError("gibbs needs a potential for each fragment: try --fragments recurring")
    grammar = model.grammar
    fragments = extract(grammar, treebank_of(grammar, gold), options)
    heads = np.array(daughters_after_heads(grammar, options.heads), np.int32)
    stored = {**fragments.to_parameters(), "heads": heads}
    parts = cut(gold, 1 if plan.method == "iis" else plan.folds)
    models = first_passes(model, parts, plan.config, refit)
    if not (examples := examples_from(models, parts)):
        raise GlrError("the first pass parses none of the training sentences")
    if plan.method == "iis":
        potentials = scale(
            fragments, examples, plan.passes or _SCALING_PASSES, plan.by_depth, report
        )
        return {**stored, "potentials": potentials.astype(np.float32), "first_pass": np.array(0.0)}
    by_fold = [Counts(*count(fragments, treebank_of(grammar, part))) for part in parts]
    stored |= descend(
        fragments, examples, by_fold, heads, OptimiserConfig(plan.passes or OptimiserConfig.passes)
    )
    return stored
