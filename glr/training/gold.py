"""Which of a treebank's trees can be trained on, and what to say of the others."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from glr._util.files import Source, name_of
from glr.core.forest import Forest
from glr.errors import GlrError, InputError, warn
from glr.grammar.model import Model, NotDerivable
from glr.io.trees.treebank import LocatedTree
from glr.search.gold import gold_forest

Failure = tuple[str, int, str]
"""A tree's file and line, and why the grammar cannot derive it."""


class TreeCounts(NamedTuple):
    """How many trees have words, how many of those are fit for the model, and how many derived."""

    read: int = 0
    fit: int = 0
    derived: int = 0
    failure: Failure | None = None
    """The first."""

    def plus(self, later: TreeCounts) -> TreeCounts:
        """With the trees that follow."""
        counts = self.read + later.read, self.fit + later.fit, self.derived + later.derived
        return TreeCounts(*counts, self.failure or later.failure)

    def check_read(self, sources: Sequence[Source]) -> None:
        """Refuse a treebank that has no fit tree."""
        if not self.read:
            raise InputError(", ".join(map(name_of, sources)), None, "there are no trees")
        if not self.fit:
            raise GlrError("no tree has a tag on every word")

    def check_derived(self) -> None:
        """Warn of the trees that were not derived, or refuse if that is all of them."""
        if self.failure:
            source, line, why = self.failure
            if not self.derived:
                raise InputError(source, line, f"{why}, and no other tree can be derived either")
            lost = self.fit - self.derived
            warn(source, line, f"{why}; {lost} of {self.fit} trees are not trained on")


def with_tags(trees: Iterable[LocatedTree], skip_bad: bool) -> list[LocatedTree]:
    """A treebank's terminals are its tags, so each word needs one."""
    kept = []
    for located in trees:
        tree, source, line = located
        bare = tree.children if tree.is_tag else [w for w, tag in tree.tagged() if tag is None]
        if not bare:
            kept.append(located)
        elif skip_bad:
            warn(source, line, f"skipped the tree: the word {bare[0]!r} has no tag of its own")
        else:
            cause = f"the word {bare[0]!r} has no tag of its own: write (TAG word), or --skip-bad"
            raise InputError(source, line, cause)
    return kept


def derived(model: Model, trees: Iterable[LocatedTree]) -> tuple[list[Forest], Failure | None]:
    """A one-tree forest for each tree that the grammar derives, and the first that it does not."""
    forests, failure = [], None
    for tree, source, line in trees:
        try:
            forests.append(gold_forest(model, tree))
        except NotDerivable as error:
            failure = failure or (source, line, str(error))
    return forests, failure
