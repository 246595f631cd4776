"""How much of MASC the English tag grammar covers, from its gold tags."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import median

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.timing import RUNS, median_timed
from glr._util.files import shipped
from glr.evaluation.brackets import score_sentence, summarise

LONGEST = 20


def _parse(parser: glr.Parser, gold: list[glr.Tree]) -> list[tuple[glr.Forest, glr.Tree]]:
    forests = (parser.parse([(word, tag or word) for word, tag in x.tagged()]) for x in gold)
    return [(forest, forest.best().tree) for forest in forests]


def run(bench: Bench) -> Iterator[str]:
    """Coverage, ambiguity, speed and crossing brackets, on the short sentences of the dev set."""
    model = glr.load(shipped("grammars/english-tags.yaml")).model
    trees = [tree for tree in bench.trees("masc/dev") if 0 < len(tree.tagged()) <= LONGEST]
    parsed, total = median_timed(lambda: _parse(glr.Parser(model), trees), bench.scaled(RUNS))
    counts, scores = [], []
    for tree, (forest, best) in zip(trees, parsed, strict=True):
        if forest.status.full:
            counts.append(forest.count())
            scores.append(score_sentence(tree, best))
    summary = summarise(scores)
    results = {
        f"Sentences of up to {LONGEST} tokens": f"{len(trees):,}",
        "Sentences with a full parse": f"{len(counts) / len(trees):.1%}",
        "Sentences a second, with the best tree": f"{len(trees) / total:,.0f}",
        "*Of those with a full parse:*": None,
        "Median number of parses": f"{median(counts):,g}",
        "With one parse": f"{counts.count(1) / len(counts):.1%}",
        "Brackets of the best parse that cross MASC's, mean": f"{summary['average_crossing']:.2f}",
        "Best parses with no crossing": f"{summary['no_crossing']:.1f}%",
        "MASC's brackets that the best parse has": f"{summary['unlabelled_recall']:.1f}%",
    }
    yield table({"Measure": "", "Result": ""}, results.items())
