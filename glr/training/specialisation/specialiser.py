"""From a model and its domain's trees to a specialised model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

from glr.core.forest import Forest
from glr.errors import GlrError
from glr.grammar.model import Model, Parameters, Specialised
from glr.grammar.table import Table
from glr.scorers.counts.action_counts import CountingScorer
from glr.scorers.fragments.dop import Dop
from glr.scorers.fragments.estimation import ESTIMATORS
from glr.training import options as known
from glr.training.data import Data
from glr.training.fragments.extraction import FragmentOptions, dop_parameters, extract, treebank_of
from glr.training.gold import Treebank, gold_forests
from glr.training.specialisation.covering import (
    LEARNERS,
    MEASURES,
    Criterion,
    Marks,
    incomplete,
    markings,
)
from glr.training.specialisation.nodes import Nodes
from glr.training.specialisation.partial_trees import PartialTrees
from glr.training.tally import expected_counts, stored
from glr.training.targets import best_tree, checked_targets

_CRITERION = {
    "measure": known.one_of(MEASURES),
    "threshold": known.NUMBER,
    "min_frequency": known.whole(1),
    "max_length": known.whole(2),
    "context": known.FLAG,
    "learner": known.one_of(LEARNERS),
    "classes": known.FLAG,
}
SDOP_LIMITS = {"max_depth": 2, "max_sites": 2, "max_words": 7, "max_adjacent": 3}
"""The thesis's."""
OPTIONS = {**_CRITERION, **known.among(known.FRAGMENTS, SDOP_LIMITS), **known.READING}

# The threshold falls in steps of 0.05, so the stages are at 1, 0.8, 0.6 and so on.
_STEPS_BETWEEN_STAGES = 4


def check_specialisable(model: Model) -> None:
    """Raise `GlrError` unless the model's grammar was read off a treebank."""
    if model.backbone is None:
        raise GlrError("only a model built from a treebank can be specialised: run glr build")


def specialise(
    model: Model, data: Any, criterion: Criterion | None = None, sdop: bool = True, **options: Any
) -> Model:
    """A copy of the model with a grammar for the data's domain; and SDOP, if the model has DOP.

    `data` is a path, or a list of paths, of trees or of forests. The options are the flags of
    `glr specialise`, and override the `criterion`.
    """
    gold, criterion = _prepared(model, data, criterion, {**options, "sdop": sdop})
    nodes = Nodes.of(model.grammar, gold)
    *_, (reached, marks) = markings(nodes, criterion)
    return _compiled(model, gold, nodes, reached, marks, _limits(options) if sdop else None)


def stages(
    model: Model, data: Any, criterion: Criterion | None = None, sdop: bool = True, **options: Any
) -> Iterator[Model]:
    """What `specialise` gives at some higher thresholds, and last at the criterion's own."""
    gold, criterion = _prepared(model, data, criterion, {**options, "sdop": sdop})
    nodes = Nodes.of(model.grammar, gold)
    for step, (reached, marks) in enumerate(markings(nodes, criterion)):
        if reached == criterion or step % _STEPS_BETWEEN_STAGES == 0:
            yield _compiled(model, gold, nodes, reached, marks, _limits(options) if sdop else None)


def _limits(options: known.Options) -> FragmentOptions:
    given: dict[str, Any] = {x: options[x] for x in SDOP_LIMITS if options.get(x) is not None}
    return replace(FragmentOptions("limited"), **{**SDOP_LIMITS, **given})


def _prepared(
    model: Model, data: Any, criterion: Criterion | None, given: known.Options
) -> tuple[list[Forest], Criterion]:
    """The data as one-tree forests, and the criterion with the options applied."""
    options = known.checked("specialise", given, {**OPTIONS, "sdop": known.FLAG})
    if not isinstance(criterion, Criterion | None):
        raise GlrError("the criterion must be a Criterion: or pass its fields, as in threshold=0.8")
    if "threshold" in options:
        options["threshold"] = float(options["threshold"])  # the model file records it
    criterion = replace(criterion or Criterion(), **known.among(options, _CRITERION))
    check_specialisable(model)
    found = Data.of(data, options.get("encoding"))
    if found.forests:
        return [best_tree(model, x) for x in checked_targets(model, found.forests)], criterion
    return gold_forests(model, Treebank.of(found.tree_sources(), options, model)), criterion


def _compiled(
    model: Model,
    gold: Sequence[Forest],
    nodes: Nodes,
    reached: Criterion,
    marks: Marks,
    sdop: FragmentOptions | None,
) -> Model:
    trees = PartialTrees.cut(nodes, marks.inner, incomplete(nodes, marks))
    small = Model(Table.build(trees.grammar), model.backbone, model.profile)
    derived = trees.forests(small.table, gold)
    small.parameters[CountingScorer.stored_as] = stored(expected_counts(derived))
    if sdop and Dop.is_ready(model):
        estimator = ESTIMATORS[model.parameters[Dop.stored_as]["estimator"].item()]
        small.parameters[Dop.stored_as] = _train_sdop(trees, derived, sdop, estimator)
    facts = {**asdict(reached), "trees": len(gold), "completions": trees.completions}
    specialised = Specialised(small, model.grammar, trees.origins, facts)
    return replace(model, parameters=dict(model.parameters), specialised=specialised)


def _train_sdop(
    trees: PartialTrees, gold: Sequence[Forest], limits: FragmentOptions, estimator: str
) -> Parameters:
    """SDOP (Sima'an 4.4.4): every subtree, within the limits, that is cut only at marked nodes.

    An inner symbol has one rule. That is left as its only fragment, with probability 1, and so a
    partial tree weighs what its top rule does.
    """
    treebank = treebank_of(trees.grammar, gold, inner=len(trees.origins))
    fragments = extract(trees.grammar, treebank, limits, is_sdop=True)
    is_inner = fragments.roots >= len(trees.grammar.symbols) - len(trees.origins)
    # A fragment that is just one partial tree would be counted twice.
    is_single = fragments.built_from(is_inner | fragments.is_partial)
    return dop_parameters(fragments.keeping(~is_inner & ~is_single), treebank, estimator)
