"""Head words in the forest of a dependency grammar: see `native/forest/lexicalise.hpp`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from weakref import WeakKeyDictionary

from glr import _native
from glr.core.constraints import Unsatisfiable, without_edges
from glr.core.dependencies import ROOT_TYPE, Arc, arcs_of, lowered_arc
from glr.core.derivations import tree_forest
from glr.core.forest import NONE, Forest, Ints
from glr.core.grammar import Grammar
from glr.core.tree import ROOT
from glr.errors import GlrError

_HEAD, _ROOT, _HEADLESS = -1, -2, -3
_MOST_EDGES = 10_000_000

_known: WeakKeyDictionary[Grammar, tuple[list[int], list[str]]] = WeakKeyDictionary()


def symbol_roles(grammar: Grammar, relations: Sequence[str]) -> list[int]:
    """For each symbol, the number of its relation, or else what it is."""
    roles = {**{label: i for i, label in enumerate(relations)}, ROOT_TYPE: _ROOT}
    return [
        roles.get(labels[0], _HEADLESS) if labels and name != ROOT
        else _HEAD if is_terminal or name.startswith("@") else _HEADLESS
        for name, is_terminal, labels in grammar.symbols
    ]  # fmt: skip


def _roles_and_relations(grammar: Grammar) -> tuple[list[int], list[str]]:
    """Each symbol's role; and its relation, if it is a dependent's phrase."""
    if grammar not in _known:
        labels = [symbol.labels[0] if symbol.labels else "" for symbol in grammar.symbols]
        roles = symbol_roles(grammar, labels)
        _known[grammar] = (
            roles,
            [x if r not in (_HEAD, _HEADLESS) else "" for x, r in zip(labels, roles, strict=True)],
        )
    return _known[grammar]


def lexicalised(forest: Forest) -> tuple[Forest, Ints]:
    """The same trees with one head word a node; and where that word starts, or `NONE`."""
    given = forest.nodes, forest.edges, forest.weights, _roles_and_relations(forest.grammar)[0]
    try:
        (nodes, edges, weights), heads = _native.lexicalised(*given, _MOST_EDGES)
    except ValueError as error:
        raise GlrError(f"{error}: narrow the beam") from None
    if len(nodes) == len(forest.nodes):
        return forest, heads
    return replace(forest, nodes=nodes, edges=edges, weights=weights), heads


def edge_choices(forest: Forest) -> tuple[Forest, list[tuple[str, int, int] | int | None]]:
    """The lexicalised forest, and what each edge does.

    That is a relation, a head and a dependent, counted from 1; or the lattice's arc that it reads.
    """
    forest, heads = lexicalised(forest)
    relations = [*_roles_and_relations(forest.grammar)[1], ""]
    # The last of each list is for `NONE`.
    types = [*map(relations.__getitem__, forest.nodes["symbol"].tolist()), ""]
    words, arcs = (heads + 1).tolist(), forest.nodes["arc"].tolist()
    found: list[tuple[str, int, int] | int | None] = []
    for head, left, right, rule in forest.edges.tolist():
        tail = left if types[left] else right
        if left == NONE:
            found.append(arcs[head] if words[head] else None)
        else:
            is_arc = types[tail] and rule != NONE
            found.append((types[tail], words[head], words[tail]) if is_arc else None)
    return forest, found


def with_arcs(forest: Forest, require: Sequence[Arc], forbid: Sequence[Arc]) -> Forest:
    """Only the trees that have some arcs and lack others. An empty type stands for any."""
    forest, choices = edge_choices(tree_forest(forest))
    best = arcs_of(forest.best().tree, partial=True)

    def is_banned(choice: tuple[str, int, int] | int | None) -> bool:
        if not isinstance(choice, tuple):
            return False
        arc = lowered_arc(Arc(*choice), best)
        rivals = (x for x in require if x.dependent == arc.dependent)
        return any(map(arc.fits, forbid)) or not all(map(arc.fits, rivals))

    if any(not 0 < arc.dependent <= forest.lattice.length for arc in require):
        raise Unsatisfiable("no tree meets the constraints: a required arc runs past the last word")
    kept = without_edges(forest.edges, list(map(cache(is_banned), choices)))
    status, weights = forest.status._replace(pruned_mass=None), forest.weights[kept.sources]
    return replace(
        forest, nodes=forest.nodes[kept.nodes], edges=kept.edges, weights=weights, status=status
    )
