"""Adding tags, and a word graph's times, to a sentence that has its relations."""

from __future__ import annotations

from glr.analysis.relations.scheme import word_numbers
from glr.core.forest import Forest, Parse
from glr.core.lattice import Lattice
from glr.core.sentence import Sentence


def with_best_tags(sentence: Sentence, forest: Forest) -> Sentence:
    """Give each word its tag in the best parse; and a word off that parse's path, its first tag."""
    lattice, size = forest.lattice, len(sentence.tokens)
    tags = list(lattice.tags)
    if len(tags) > size and lattice.guessed_tags:
        tags = [tags[arc] for arc in forest.best().arcs()]
    elif len(tags) > size:
        numbers = word_numbers(lattice)
        arcs = [*reversed(range(len(tags))), *forest.best().arcs()]
        chosen = {numbers[arc]: tags[arc] for arc in arcs}
        tags = [chosen[number] for number in range(1, size + 1)]
    return sentence._replace(tags=tags)


def with_times(sentence: Sentence, graph: Lattice, best: Parse) -> Sentence:
    """Keep the words of the best path and of the relations, and add the time span of each."""
    numbers, timed = graph.numbered()
    path = [numbers[arc] for arc in best.arcs()]
    ends = {end for r in sentence.relations for end in (r.head, r.dependent) if end}
    kept = sorted({*path, *ends})
    number = {old: new for new, old in enumerate([0, *kept])}
    relations = [
        r._replace(head=number[r.head], dependent=r.dependent and number[r.dependent])
        for r in sentence.relations
    ]
    return sentence._replace(
        tokens=[sentence.tokens[i - 1] for i in kept],
        tags=[sentence.tags[i - 1] for i in kept],
        relations=relations,
        path=[number[i] for i in path],
        spans=graph.spans([timed[i - 1] for i in kept]),
    )
