"""The relations of a word graph, whose words lie on different paths."""

from __future__ import annotations

from glr.forest.forest import Parse
from glr.lattice.word_graph import WordGraph
from glr.relations.relation import Analysis


def placed(analysis: Analysis, graph: WordGraph, best: Parse) -> Analysis:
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
