"""Relations from chosen parses, and parses chosen by their relations (Watson 4.5)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from glr.analysis.relations.scheme import Scheme
from glr.core.forest import Forest, Parse
from glr.core.relation import Relation
from glr.core.sentence import Sentence
from glr.core.single_tree import forest_of_parse

CANDIDATES = 100
"""How many of the most probable parses are reranked."""


def _unweighted(relation: Relation) -> Relation:
    return relation._replace(weight=0.0)


def over_parses(
    scheme: Scheme, parses: Sequence[Parse], shares: Sequence[float], threshold: float | None = None
) -> Sentence:
    """The relations of some parses of one forest, weighted in proportion to their `shares`."""
    threshold = scheme.default_threshold if threshold is None else threshold
    total = sum(shares)
    sums: dict[Relation, float] = defaultdict(float)
    for parse, share in zip(parses, shares, strict=True):
        own = scheme.weigh(forest_of_parse(parse), min(threshold, scheme.default_threshold))
        for relation in own.relations:
            sums[_unweighted(relation)] += relation.weight * (share if total else 1)
    weights = ((r, min(1.0, weight / (total or len(parses)))) for r, weight in sums.items())
    kept = [r._replace(weight=weight) for r, weight in weights if weight >= threshold - 1e-12]
    kept.sort(key=lambda r: (r.dependent or r.head, -r.weight))
    return own._replace(relations=kept)


def by_relations(scheme: Scheme, forest: Forest, k: int = 1) -> list[Parse]:
    """The `k` parses whose relations have the highest average weight in the whole forest."""
    weights = {_unweighted(r): r.weight for r in scheme.weigh(forest).relations}

    def average(parse: Parse) -> float:
        own = scheme.weigh(forest_of_parse(parse)).relations
        agreed = sum(r.weight * weights.get(_unweighted(r), 0) for r in own)
        # Rounded, so that of parses with the same relations the most probable wins.
        return round(agreed / sum(r.weight for r in own), 9) if own else 0

    return sorted(forest.kbest(max(k, CANDIDATES)), key=average, reverse=True)[:k]
