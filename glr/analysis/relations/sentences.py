"""Putting a sentence's relations together with its words and tags."""

from __future__ import annotations

from typing import Any

from glr.analysis.relations.scheme import Scheme, Weighted, word_numbers
from glr.core.forest import Forest, Parse
from glr.core.lattice import Lattice
from glr.core.relation import Analysis


def analysis_of(forest: Forest, weighted: Weighted, **where: Any) -> Analysis:
    """Each word has its tag in the best parse; a word off that parse's path, its first tag."""
    lattice = forest.lattice
    tags = list(lattice.tags)
    if len(tags) > len(weighted.words) and lattice.guessed_tags:
        tags = [tags[arc] for arc in forest.best().arcs()]
    elif len(tags) > len(weighted.words):
        numbers = word_numbers(lattice)
        arcs = [*reversed(range(len(tags))), *forest.best().arcs()]
        chosen = {numbers[arc]: tags[arc] for arc in arcs}
        tags = [chosen[number] for number in range(1, len(weighted.words) + 1)]
    relations, words, pruned = weighted
    full, ignored = forest.status.full, forest.status.constraints_ignored
    return Analysis(
        words, tags, relations, full=full, pruned=pruned, constraints_ignored=ignored, **where
    )


def with_universal_tags(analysis: Analysis, scheme: Scheme) -> Analysis:
    """Add the UPOS that go with each word's heaviest relation, if the scheme has learned any."""
    heaviest = {relation.dependent: relation.type for relation in reversed(analysis.relations)}
    types = [heaviest.get(number, "") for number in range(1, len(analysis.tokens) + 1)]
    tagged = list(zip(analysis.tokens, analysis.tags, strict=True))
    return analysis._replace(upos=scheme.universal_tags(tagged, types))


def placed(analysis: Analysis, graph: Lattice, best: Parse) -> Analysis:
    """Keep the words of the best path and of the relations, and say where each was heard."""
    numbers, heard = graph.numbered()
    path = [numbers[arc] for arc in best.arcs()]
    ends = {end for r in analysis.relations for end in (r.head, r.dependent) if end}
    kept = sorted({*path, *ends})
    number = {old: new for new, old in enumerate([0, *kept])}
    relations = [
        r._replace(head=number[r.head], dependent=r.dependent and number[r.dependent])
        for r in analysis.relations
    ]
    return analysis._replace(
        tokens=[analysis.tokens[i - 1] for i in kept],
        tags=[analysis.tags[i - 1] for i in kept],
        relations=relations,
        path=[number[i] for i in path],
        spans=graph.spans([heard[i - 1] for i in kept]),
    )
