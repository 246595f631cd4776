"""The forest of one given tree, under any kind of grammar."""

from __future__ import annotations

from weakref import WeakKeyDictionary

from glr import _native
from glr.core.forest import Forest
from glr.core.single_tree import restricted_to
from glr.core.tree import Tree
from glr.grammar.model import Model, NotDerivable
from glr.grammar.unification.matching import TreeMatcher
from glr.search.driver import EXACT, Driver, Limits

_exact_drivers: WeakKeyDictionary[Model, Driver] = WeakKeyDictionary()


def gold_forest(model: Model, tree: Tree) -> Forest:
    """The forest that holds just this tree. Raises `NotDerivable` if the grammar lacks it."""
    if not model.grammar.features:
        return model.forest_of(tree)
    if model not in _exact_drivers:
        guide = _native.Guide(model.table.native)
        _exact_drivers[model] = Driver(model.table, guide, EXACT, Limits())
    matcher = TreeMatcher(tree, model.grammar)
    forest = _exact_drivers[model].parse(matcher.lattice)
    if not forest.status.full:
        cause = forest.status.failure or "it is over a limit"
        raise NotDerivable(f"the grammar cannot parse the tree's words: {cause}")
    count, derivation = matcher.match(forest)
    if not count:
        raise NotDerivable("no parse of the tree's words has its shape and labels")
    if count > 1:
        raise NotDerivable(f"the tree has {count} derivations: label it with rule names")
    return restricted_to(forest, derivation)
