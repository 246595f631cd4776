"""Reading a treebank into gold forests, and reporting the trees that cannot be trained on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from glr._util.files import Source, name_of
from glr._util.memory import without_cycle_collection
from glr._util.progress import track
from glr.core.dependencies import DependencyTree
from glr.core.forest import Forest
from glr.errors import GlrError, InputError, warn
from glr.grammar.model import Model, NotDerivable
from glr.grammar.profile import Profile
from glr.io.trees.treebank import LocatedTree, read_treebank
from glr.search.gold import gold_forest
from glr.training.options import Options, profile_of

Failure = tuple[str, int, str]
"""A tree's file and line, and why the grammar cannot derive it."""


class TreeCounts(NamedTuple):
    """How many trees have words, how many of those have the tags needed, and how many derive."""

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
        """Refuse a treebank that has no usable tree."""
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


@dataclass(frozen=True)
class Treebank:
    """Files or folders of trees, and how to read them."""

    sources: Sequence[Source]
    profile: Profile = field(default_factory=Profile.default)
    skip_bad: bool = False
    encoding: str | None = None
    notation: str | None = None
    """Of meanings, if the files' first lines may not show it."""

    @classmethod
    def of(
        cls, sources: Sequence[Source], options: Options, model: Model | None = None
    ) -> Treebank:
        """Read as the options say. The profile defaults to the one that built the model."""
        profile = profile_of(options) or (model and model.profile) or Profile.default()
        reading = options.get("skip_bad", False), options.get("encoding"), options.get("format")
        return cls(sources, profile, *reading)

    def read(self) -> list[LocatedTree]:
        """The trees that have words."""
        trees = read_treebank(
            self.sources,
            self.profile,
            skip_bad=self.skip_bad,
            encoding=self.encoding,
            expected=self.notation,
        )
        found = [located for located in track(trees, "Reading trees") if located.tree.children]
        TreeCounts(len(found), len(found)).check_read(self.sources)
        kinds = {isinstance(located.tree, DependencyTree): located for located in reversed(found)}
        if len(kinds) > 1:
            cause = f"this has dependencies, but {kinds[False].source} has phrases: use one kind"
            raise InputError(kinds[True].source, kinds[True].line, cause)
        return found

    def read_tagged(self) -> list[LocatedTree]:
        """The trees that have a tag on every word."""
        trees = self.read()
        fit = with_tags(trees, self.skip_bad)
        TreeCounts(len(trees), len(fit)).check_read(self.sources)
        return fit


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


def check_kind(model: Model, located: LocatedTree) -> None:
    """Refuse dependencies for a model of phrases."""
    if isinstance(located.tree, DependencyTree) and not model.has_dependencies:
        mend = "build a model from this file, or learn its relations with glr train --scheme ud"
        raise InputError(located.source, located.line, f"the model is not of dependencies: {mend}")


def derived(model: Model, trees: Iterable[LocatedTree]) -> tuple[list[Forest], Failure | None]:
    """A one-tree forest for each tree that the grammar derives, and the first that it does not."""
    forests, failure = [], None
    for located in trees:
        check_kind(model, located)
        tree, source, line = located
        try:
            forests.append(gold_forest(model, tree))
        except NotDerivable as error:
            failure = failure or (source, line, str(error))
    return forests, failure


def forests_of(model: Model, trees: Sequence[LocatedTree]) -> list[Forest]:
    """The forests that `derived` gives, with a warning if it left any tree out."""
    forests, failure = derived(model, track(trees, "Deriving trees"))
    TreeCounts(len(trees), len(trees), len(forests), failure).check_derived()
    return forests


@without_cycle_collection()
def gold_forests(model: Model, treebank: Treebank) -> list[Forest]:
    """A one-tree forest for each tree that the model's grammar derives."""
    return forests_of(model, training_trees(model, treebank))


def training_trees(model: Model, treebank: Treebank) -> list[LocatedTree]:
    """The trees that a model of this kind can use: a treebank's grammar needs every tag."""
    return treebank.read_tagged() if model.backbone else treebank.read()
