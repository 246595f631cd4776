"""Measures of grammatical relations (Watson 1.3.2 and 4.4.4), and attachment scores."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from glr.analysis.relations.hierarchy import Hierarchy, rasp_hierarchy
from glr.core.dependency_tree import one_tree, universal
from glr.core.relation import Relation
from glr.core.sentence import Sentence
from glr.errors import GlrError
from glr.evaluation.brackets import percent
from glr.evaluation.calibration import calibration_error
from glr.io.relations.rasp import WITH_INITIAL

THRESHOLD = 0.5
"""By default a relation counts as found when it is at least as likely as not."""

ANY_WORD = -1
"""In place of a word's number: an ellipsis, which any word matches."""

_CERTAIN = 1 - 1e-4  # Watson's threshold for the upper bound on precision
_HIGH_PRECISION = 95


class Analysis(Sentence):
    """A `Sentence`, under the name and the order of arguments that version 0.1 had."""

    def __init__(
        self,
        tokens: list[str],
        tags: list[str | None],
        relations: list[Relation],
        line: int = 1,
        source: str = "",
        full: bool = True,
        pruned: bool = False,
        **more: Any,
    ) -> None:
        super().__init__(tokens, source, line, **more)
        self.__dict__.update(tags=tags, relations=relations, full=full, pruned=pruned)


class Point(NamedTuple):
    """What a threshold gives, in percent."""

    threshold: float
    precision: float
    recall: float


@dataclass
class _Tally:
    gold: float = 0
    test: float = 0
    correct: float = 0

    def scores(self) -> dict[str, float]:
        return _scores(percent(self.correct, self.test), percent(self.correct, self.gold))


def _scores(precision: float, recall: float) -> dict[str, float]:
    f1 = 2 * precision * recall / (precision + recall) if precision + recall else 0.0
    return {"precision": precision, "recall": recall, "f1": f1}


def hierarchy_of(sentences: Sequence[Sentence]) -> Hierarchy | None:
    """RASP's hierarchy if it has every type here; otherwise none, as for UD."""
    types = {relation.type for sentence in sentences for relation in sentence.relations}
    return rasp_hierarchy() if types and types <= set(rasp_hierarchy().types) else None


class Comparison:
    """Gold and test relations for the same sentences. The hierarchy defaults to the gold's.

    If they are `named`, a number stands for every use of a word, so a relation may be repeated.
    """

    def __init__(
        self,
        gold: Sequence[Sentence],
        test: Sequence[Sentence],
        hierarchy: Hierarchy | None = None,
        *,
        named: bool = False,
    ) -> None:
        if [len(a.tokens) for a in gold] != [len(a.tokens) for a in test]:
            raise GlrError("the gold sentences and those to score differ in number or in length")
        self._pairs = list(zip(gold, test, strict=True))
        self._hierarchy = hierarchy or hierarchy_of(gold)
        self._is_rasp, self._is_named = self._hierarchy is rasp_hierarchy(), named
        self._scored = pairs = [
            (self._distinct(g), sorted(self._distinct(t), key=lambda x: -x.weight))
            for g, t in self._pairs
        ]
        self._gold_size = sum(len(wanted) for wanted, _ in pairs)
        self.weights: list[float] = []
        """Every test relation's weight."""
        self.correct: list[bool] = []
        """Whether each is in the gold standard, under its own type."""
        self._matches: list[tuple[str, list[Relation], list[Relation]]] = []
        for wanted, found in pairs:
            for _, golds, tests in _by_place(wanted, found, None):
                self.weights += [relation.weight for relation in tests]
                self.correct += map(bool, _credits(golds, tests, weighted=False))
            self._matches += _by_place(wanted, found, self._hierarchy)

    def _distinct(self, sentence: Sentence) -> list[Relation]:
        """Relations that differ only in a UD subtype are one."""
        relations = _without_passives(sentence.relations) if self._is_rasp else sentence.relations
        if self._is_named:
            return relations
        weights: dict[tuple[Any, ...], float] = defaultdict(float)
        for type, head, dependent, weight, subtype, initial in relations:
            label = type if self._hierarchy else universal(type)
            weights[label, head, dependent, subtype, initial] += weight
        return [
            Relation(label, head, dependent, min(weight, 1.0), subtype, initial)
            for (label, head, dependent, subtype, initial), weight in weights.items()
        ]

    def _tallies(self, threshold: float, *, weighted: bool = False) -> dict[str, _Tally]:
        tallies: dict[str, _Tally] = defaultdict(_Tally)
        if self._is_rasp and not weighted:
            for golds, tests in self._scored:
                _count_as_rasp(golds, [x for x in tests if x.weight >= threshold], tallies)
            return tallies
        for type, golds, tests in self._matches:
            kept = [relation for relation in tests if relation.weight >= threshold]
            if golds or kept:
                tally = tallies[type]
                tally.gold += len(golds)
                tally.test += sum(r.weight for r in kept) if weighted else len(kept)
                tally.correct += sum(_credits(golds, kept, weighted=weighted))
        return tallies

    def curve(self) -> list[Point]:
        """Precision and recall at each threshold that makes a difference, from the highest."""
        ranked = sorted(zip(self.weights, self.correct, strict=True), reverse=True)
        points, found, right = [], 0, 0
        for weight, tied in groupby(ranked, lambda pair: pair[0]):
            for _, correct in tied:
                found += 1
                right += correct
            points.append(Point(weight, percent(right, found), percent(right, self._gold_size)))
        return points

    def measures(
        self, threshold: float = THRESHOLD, attachment: dict[str, float | None] | None = None
    ) -> dict[str, Any]:
        """Every figure. Shares are in percent; thresholds and the calibration error are not.

        `attachment` has UAS and LAS, if they are known already.
        """
        tallies = self._tallies(threshold)
        order = {type: i for i, type in enumerate(self._hierarchy.types if self._hierarchy else ())}
        rows: list[dict[str, Any]] = [
            {"type": type, **vars(tallies[type]), **tallies[type].scores()}
            for type in sorted(tallies, key=lambda type: (order.get(type, len(order)), type))
        ]
        types = sum(bool(row["gold"]) or not self._is_rasp for row in rows)
        means = (sum(row[k] for row in rows) / max(types, 1) for k in ("precision", "recall"))
        bounds = _scores(
            _micro(self._tallies(_CERTAIN))["precision"], _micro(self._tallies(0))["recall"]
        )
        precise = [p for p in self.curve() if p.precision >= _HIGH_PRECISION]
        best = max(precise, key=lambda point: point.recall, default=None)
        return {
            "threshold": threshold,
            **_micro(tallies),
            **_prefixed("macro", _scores(*means)),
            **_prefixed("weighted", _micro(self._tallies(0, weighted=True))),
            **_prefixed("upper_bound", bounds),
            **(attachment or self._attachment()),
            "calibration_error": calibration_error(self.weights, self.correct),
            "recall_at_95_precision": best.recall if best else 0.0,
            "threshold_at_95_precision": best.threshold if best else None,
            "types": rows,
        }

    def _attachment(self) -> dict[str, float | None]:
        if self._is_named or not all(_is_tree(gold) for gold, _ in self._pairs):
            return {"uas": None, "las": None}
        words = attached = labelled = 0
        for gold, test in self._pairs:
            arcs = {arc.dependent: arc for arc in one_tree(test)}
            words += len(arcs)
            for wanted in gold.relations:
                if (found := arcs[wanted.dependent]).head == wanted.head:
                    attached += 1
                    labelled += universal(found.type) == universal(wanted.type)
        return {"uas": percent(attached, words), "las": percent(labelled, words)}


def relation_measures(
    gold: Sequence[Sentence],
    test: Sequence[Sentence],
    threshold: float = THRESHOLD,
    hierarchy: Hierarchy | None = None,
) -> dict[str, Any]:
    """Score each sentence's relations. `uas` and `las` are None unless the gold ones are trees."""
    return Comparison(gold, test, hierarchy).measures(threshold)


def _without_passives(relations: list[Relation]) -> list[Relation]:
    """RASP's scorer counts a passive only as the initial relation of its subject."""
    # Of weighted relations, a light passive says nothing of the other readings' subjects.
    verbs = {x.head for x in relations if x.type == "passive" and x.weight == 1}
    return [
        x._replace(initial=x.initial or "obj") if x.type == "ncsubj" and x.head in verbs else x
        for x in relations
        if x.type != "passive"
    ]


def _count_as_rasp(
    golds: list[Relation], tests: list[Relation], tallies: dict[str, _Tally]
) -> None:
    """Each gold relation in turn takes the test relation whose type is nearest to its own."""
    above = rasp_hierarchy().ancestors
    for test in tests:
        for type in above(test.type):
            tallies[type].test += 1
    for gold in golds:
        for type in above(gold.type):
            tallies[type].gold += 1
        shared = [
            ([type for type in above(gold.type) if type in above(test.type)], i)
            for i, test in enumerate(tests)
            if _words_agree(gold, test) and _slots_agree(gold, test)
        ]
        if shared:
            types, best = max(shared, key=lambda pair: len(pair[0]))
            del tests[best]
            for type in types:
                tallies[type].correct += 1


def _words_agree(gold: Relation, test: Relation) -> bool:
    pairs = (gold.head, test.head), (gold.dependent, test.dependent)
    return all(a == b or ANY_WORD in (a, b) for a, b in pairs)


def _by_place(
    gold: list[Relation], test: list[Relation], hierarchy: Hierarchy | None
) -> Iterator[tuple[str, list[Relation], list[Relation]]]:
    """Group by head, dependent and type. A relation is also one of each type that subsumes it."""
    groups: dict[tuple[str, int, int | None], tuple[list[Relation], list[Relation]]]
    groups = defaultdict(lambda: ([], []))
    for side, relations in enumerate((gold, test)):
        for relation in relations:
            for type in hierarchy.ancestors(relation.type) if hierarchy else (relation.type,):
                groups[type, relation.head, relation.dependent][side].append(relation)
    return ((type, *sides) for (type, _, _), sides in groups.items())


def _credits(golds: list[Relation], tests: list[Relation], *, weighted: bool) -> list[float]:
    """Each test relation's credit. A gold relation is worth 1 in all, matched heaviest first."""
    left: list[float] = [1] * len(golds)
    credits = []
    for test in tests:
        credit: float = 0
        fitting = [i for i, gold in enumerate(golds) if _slots_agree(gold, test)]
        for index in sorted(fitting, key=lambda i: _slots(golds[i]) != _slots(test)):
            taken = min(left[index], (test.weight if weighted else 1) - credit)
            left[index] -= taken
            credit += taken
        credits.append(credit)
    return credits


def _slots(relation: Relation) -> tuple[str | None, str | None]:
    return relation.subtype, relation.initial


def _slots_agree(gold: Relation, test: Relation) -> bool:
    """An empty slot matches anything, except for the initial relation of RASP's subjects."""
    if gold.initial != test.initial and gold.type in WITH_INITIAL and test.type in WITH_INITIAL:
        return False
    return all(a == b for a, b in zip(_slots(gold), _slots(test), strict=True) if a and b)


def _micro(tallies: dict[str, _Tally]) -> dict[str, float]:
    columns = zip(*((t.gold, t.test, t.correct) for t in tallies.values()), strict=True)
    return _Tally(*map(sum, columns)).scores()


def _prefixed(prefix: str, scores: dict[str, float]) -> dict[str, float]:
    return {f"{prefix}_{name}": value for name, value in scores.items()}


def _is_tree(sentence: Sentence) -> bool:
    """Whether every word has one head."""
    dependents = sorted(relation.dependent or 0 for relation in sentence.relations)
    return dependents == list(range(1, len(sentence.tokens) + 1))
