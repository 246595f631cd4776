"""LFG-DOP's derivations of one c-structure: leftmost substitution, with unification.

Partial derivations that have the same open nodes and the same f-structure are merged. The sums
are exact unless more than `beam` of them meet at one node.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from heapq import nlargest
from math import prod
from typing import Any, NamedTuple

from glr.analysis.meanings.lfg_fragments import ANY_WORD, Bank, cuts, shape_of
from glr.core.f_structures import (
    PRED,
    PRESENT,
    WORD,
    Equations,
    Linked,
    Path,
    frame_of,
    is_governable,
    linked_path,
    nodes_of,
    placed,
    resolved,
)
from glr.core.tree import Tree

COMPETITIONS = ("M1", "M2", "M3")
"""A fragment competes with those of its category; that also unify; that are also coherent."""

# The share of a tag's probability that is left for one word in a use that the bank lacks.
_UNSEEN = 1e-6
# With a beam, only a shape's commonest fragments are tried.
_MOST_VARIANTS = 12

Fact = tuple[tuple[Path, str], Any]
Sites = tuple[tuple[int, Path], ...]
"""Open nodes from the left, each by its number in pre-order, with its unit."""

_frame_of, _is_governable = cache(frame_of), cache(is_governable)


class _Step(NamedTuple):
    """A fragment in its place."""

    weight: float
    fixed: list[Fact]
    features: list[Fact]
    sites: Sites


def _in_place(
    fragment: Linked, unit: Path, number: int, skip: Callable[[int], int], places: list[int]
) -> tuple[list[Fact], list[Fact], Sites]:
    fixed: list[Fact] = []
    features: list[Fact] = []
    sites = []
    waiting = [(fragment, unit)]
    while waiting:
        node, above = waiting.pop()
        own = linked_path(above, node.link, number)
        fixed += (((own[:i], own[i]), PRESENT) for i in range(len(above), len(own)))
        fixed += (placed(own, x) for x in node.fixed)
        features += (placed(own, x) for x in node.features)
        if node.pred:
            fixed += ((own, PRED), node.pred), ((own, WORD), places[number] if places else -1)
        if node.word is None and not node.daughters:
            sites.append((number, own))
            number = skip(number)
        else:
            number += 1
        waiting += ((daughter, own) for daughter in reversed(node.daughters))
    return fixed, features, tuple(sites)


def _functions(facts: Equations, unit: Path) -> set[str]:
    """Those that a unit has, if only because some feature is below them."""
    size = len(unit)
    steps = {(*path, name)[size] for path, name in facts if path[:size] == unit}
    return set(filter(_is_governable, steps))


def _is_coherent(facts: Equations, unit: Path) -> bool:
    pred = facts.get((unit, PRED))
    return pred is None or _functions(facts, unit) <= _frame_of(pred)


def is_valid(facts: Equations) -> bool:
    """Whether it is coherent and complete, and its shared units have one value for each feature."""
    merged: dict[tuple[Path, str], Any] = {}
    is_shared = any(isinstance(value, tuple) for value in facts.values())
    for (path, name), value in facts.items():
        if merged.setdefault((resolved(facts, path) if is_shared else path, name), value) != value:
            return False
    return all(
        _is_coherent(facts, unit) and all((unit, name) in facts for name in _frame_of(pred))
        for (unit, attribute), pred in facts.items()
        if attribute == PRED
    )


class Derivations:
    """Sums the valid derivations of c-structures under one bank."""

    def __init__(self, bank: Bank, lemma: Callable[[str, str | None], str]) -> None:
        self.bank, self._lemma = bank, lemma
        self.beam = 10 if bank.is_limited else 500
        self._rivals: dict[str, Counter[Any]] = {}
        self._totals: dict[Any, float] = {}

    def analyses(
        self, tree: Tree, competition: str, discard: bool = True
    ) -> dict[frozenset[Fact], float]:
        """Each valid f-structure of a tree, with the summed probability of its derivations."""
        chart = Chart(self, tree)
        start: tuple[Sites, frozenset[Fact]] = ((0, ()),), frozenset()
        agenda: list[dict[tuple[Sites, frozenset[Fact]], float]] = [
            defaultdict(float) for _ in range(len(chart.nodes) + 1)
        ]
        agenda[0][start] = 1.0

        def promise(item: tuple[tuple[Sites, frozenset[Fact]], float]) -> float:
            return item[1] * prod(chart.inside[node] for node, _ in item[0][0])

        for number, states in enumerate(agenda[:-1]):
            label = chart.nodes[number].label
            for (sites, given), probability in nlargest(self.beam, states.items(), key=promise):
                unit, facts = sites[0][1], dict(given)
                share = probability / self._total(label, unit, facts, competition)
                for step in chart.steps(number, unit):
                    left = step.sites + sites[1:]
                    for added, ways in _unified(facts, step, discard):
                        if _may_be_valid(facts, added, left):
                            following = agenda[left[0][0] if left else -1]
                            following[left, given.union(added)] += share * step.weight * ways
        done = nlargest(self.beam, agenda[-1].items(), key=lambda item: item[1])
        return {facts: p for (_, facts), p in done if p and is_valid(dict(facts))}

    def _total(self, label: str, unit: Path, facts: Equations, competition: str) -> float:
        """The count of the fragments that compete at a node."""
        if competition == "M1":
            return self.bank.totals[label] or 1
        size = len(unit)
        near = {(p[size:], x): v for (p, x), v in facts.items() if p[:size] == unit and x != WORD}
        key = label, competition, frozenset((k, _outline(k[1], v)) for k, v in near.items())
        if key not in self._totals:
            total = 0
            for (fixed, features), count in self._rivals_of(label).items():
                for added, ways in _unified(near, _Step(1, list(fixed), list(features), ()), True):
                    whole = near | dict(added)
                    units = (path for path, name in whole if name == PRED)
                    if competition == "M2" or all(_is_coherent(whole, x) for x in units):
                        total += count * ways
            self._totals[key] = total or 1
        return self._totals[key]

    def _rivals_of(self, label: str) -> Counter[Any]:
        """A category's fragments, with those that unify alike counted together."""
        if label not in self._rivals:
            found = Counter[Any]()
            for fragment, count in self.bank.counts.items():
                if fragment.label == label and fragment.word != ANY_WORD:
                    fixed, features, _ = _in_place(fragment, (), 0, lambda x: x + 1, [])
                    outlines = tuple((key, _outline(key[1], value)) for key, value in fixed)
                    found[outlines, tuple(features)] += count
            self._rivals[label] = found
        return self._rivals[label]


def _outline(attribute: str, value: Any) -> Any:
    """A value without its word."""
    return f"<{','.join(sorted(_frame_of(value)))}>" if attribute == PRED else value


def _unified(facts: Equations, step: _Step, discard: bool) -> list[tuple[list[Fact], int]]:
    """What a fragment can add, each with how many of its Discard variants add just that."""
    for key, value in step.fixed:
        # No two semantic forms unify, even if they are spelt alike.
        if key in facts and (key[1] == PRED or facts[key] != value):
            return []
    found, ways = [step.fixed], 1
    for fact in step.features:
        if (known := facts.get(fact[0])) is None:
            found = [[*added, fact] for added in found] + found * discard
        elif known == fact[1]:
            ways <<= discard
        elif not discard:
            return []
    return [(added, ways) for added in found]


def _may_be_valid(facts: Equations, added: list[Fact], sites: Sites) -> bool:
    """Drops a doomed derivation early, so that it takes no room in the beam."""
    for (unit, name), value in added:
        if name == PRED:
            whole = {**facts, **dict(added)}
            is_closed = all(unit[: len(open)] != open for _, open in sites)
            if not _is_coherent(whole, unit) or (
                is_closed and any((unit, x) not in whole for x in _frame_of(value))
            ):
                return False
        elif (
            _is_governable(name)
            and (pred := facts.get((unit, PRED)))
            and name not in _frame_of(pred)
        ):
            return False
    return True


class Chart:
    """The fragments that fit each node of a c-structure."""

    def __init__(self, derivations: Derivations, tree: Tree) -> None:
        self._bank, self._lemma = derivations.bank, derivations._lemma
        self.nodes = [node for node, _ in nodes_of(_unlinked(tree))]
        self._ends, self._places, words = [0] * len(self.nodes), [], 0
        for node in self.nodes:
            self._places.append(words := words + (node.word is not None))
        self._fitting: list[list[tuple[Linked, float]]] = [[] for _ in self.nodes]
        self.inside = [0.0] * len(self.nodes)
        """For each node, its probability if f-structures are ignored."""
        self.steps = cache(self._steps)
        for number in reversed(range(len(self.nodes))):
            node, end = self.nodes[number], number + 1
            for _ in node.daughters:
                end = self._ends[end]
            self._ends[number], self._fitting[number] = end, list(self._fragments(node))
            self.inside[number] = sum(
                step.weight * 2 ** len(step.features) * prod(self.inside[x] for x, _ in step.sites)
                for step in self.steps(number, ())
            ) / (self._bank.totals[node.label] or 1)

    def _fragments(self, node: Linked) -> Iterator[tuple[Linked, float]]:
        bank = self._bank
        most = _MOST_VARIANTS if bank.is_limited else len(bank.counts)
        for cut in cuts(node, bank.is_limited, lambda x: shape_of(x) in bank.by_shape):
            yield from nlargest(most, bank.by_shape.get(shape_of(cut), ()), key=lambda x: x[1])
        if node.word is not None:
            lemma, general = (
                self._lemma(node.word, node.label),
                bank.by_shape.get((node.label, ANY_WORD), ()),
            )
            for fragment, count in nlargest(4 * most, general, key=lambda x: x[1]):
                yield (
                    fragment._replace(pred=fragment.pred and lemma + fragment.pred[1:]),
                    count * _UNSEEN,
                )

    def _steps(self, number: int, unit: Path) -> list[_Step]:
        return [
            _Step(count, *_in_place(fragment, unit, number, self._ends.__getitem__, self._places))
            for fragment, count in self._fitting[number]
        ]


def _unlinked(tree: Tree) -> Linked:
    if tree.is_tag:
        return Linked(tree.label, word=tree.leaves()[0])
    return Linked(
        tree.label, daughters=tuple(_unlinked(x) for x in tree.children if isinstance(x, Tree))
    )
