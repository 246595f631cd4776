"""`glr.compare`: the comparison of scorers, for Python and for notebooks."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import Any

from glr._util.files import Source
from glr.core.tree import Tree
from glr.errors import GlrError
from glr.evaluation.comparison import SHOWN_COLUMNS, compare_scorers
from glr.evaluation.tables import table_text
from glr.io.models import open_model
from glr.parser import Parser
from glr.scorers.registry import ready_scorers


class Comparison(list[dict[str, Any]]):
    """A row for each scorer, best first. It prints as a table."""

    def __repr__(self) -> str:
        return table_text(self, SHOWN_COLUMNS)

    def _repr_html_(self) -> str:
        from glr.drawing.html import table

        return table(self, SHOWN_COLUMNS)


def compare(
    model: Parser | Source | None,
    gold: Source | Iterable[Tree],
    scorers: Sequence[str] | None = None,
    *,
    guide: str | None = None,
    beam: float | None = None,
) -> list[dict[str, Any]]:
    """Compare scorers on gold trees, as `glr compare` does; by default, all that the model has.

    `model` is what `load` takes, or a parser, of which only the model is used. `gold` is a
    treebank's file or folder, or trees that need no cleaning.
    """
    opened = model.model if isinstance(model, Parser) else open_model(model)
    if opened.specialised:
        raise GlrError("the model is specialised: measure it with glr specialise --report")
    if isinstance(gold, str | os.PathLike):
        from glr.grammar.profile import Profile
        from glr.training.building import Treebank

        gold = [x.tree for x in Treebank([gold], opened.profile or Profile.default()).read()]
    trees = list(gold)
    if not trees or not all(isinstance(tree, Tree) and tree.leaves() for tree in trees):
        raise GlrError("gold must be a treebank's file or folder, or some trees that have words")
    names = scorers.split(",") if isinstance(scorers, str) else scorers or ready_scorers(opened)
    return Comparison(compare_scorers(opened, trees, names, guide, beam=beam)["rows"])
