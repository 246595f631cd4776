"""From a model and its domain's trees to a specialised model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace

from glr.core.forest import Forest
from glr.errors import GlrError
from glr.grammar.model import Model, Specialised
from glr.grammar.table import Table
from glr.scorers.counts.action_counts import CountingScorer
from glr.scorers.fragments.dop import Dop
from glr.training.specialisation.covering import Criterion, Marks, incomplete, markings
from glr.training.specialisation.nodes import Nodes
from glr.training.specialisation.partial_trees import PartialTrees
from glr.training.specialisation.sdop import train_sdop

# Of the learner's steps of 0.05, so 1, 0.8, 0.6 and so on.
_STEPS_BETWEEN_STAGES = 4


def check_specialisable(model: Model) -> None:
    """Raise `GlrError` unless the model's grammar was read off a treebank."""
    if model.backbone is None:
        raise GlrError("only a model built from a treebank can be specialised: run glr build")


def specialise(
    model: Model, gold: Sequence[Forest], criterion: Criterion | None = None, sdop: bool = True
) -> Model:
    """The model with a grammar learned from one-tree forests; and SDOP, if the model has DOP."""
    check_specialisable(model)
    nodes = Nodes.of(model.grammar, gold)
    *_, (reached, marks) = markings(nodes, criterion or Criterion())
    return _compiled(model, gold, nodes, reached, marks, sdop)


def stages(
    model: Model, gold: Sequence[Forest], criterion: Criterion, sdop: bool = True
) -> Iterator[Model]:
    """What `specialise` gives at some higher thresholds, and last at the criterion's own."""
    check_specialisable(model)
    nodes = Nodes.of(model.grammar, gold)
    for step, (reached, marks) in enumerate(markings(nodes, criterion)):
        if reached == criterion or step % _STEPS_BETWEEN_STAGES == 0:
            yield _compiled(model, gold, nodes, reached, marks, sdop)


def _compiled(
    model: Model, gold: Sequence[Forest], nodes: Nodes, reached: Criterion, marks: Marks, sdop: bool
) -> Model:
    trees = PartialTrees.cut(nodes, marks.inner, incomplete(nodes, marks))
    small = Model(Table.build(trees.grammar), model.backbone, model.profile)
    derived = trees.forests(small.table, gold)
    small.parameters[CountingScorer.stored_as] = CountingScorer.train(small, derived)
    if sdop and Dop.is_ready(model):
        first_inner = len(model.grammar.symbols)
        small.parameters[Dop.stored_as] = train_sdop(trees.grammar, first_inner, derived)
    facts = {**asdict(reached), "trees": len(gold), "completions": trees.completions}
    specialised = Specialised(small, model.grammar, trees.origins, facts)
    return replace(model, parameters=dict(model.parameters), specialised=specialised)
