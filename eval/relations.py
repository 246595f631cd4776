"""The built-in model's relations."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from eval.common.bench import Bench
from eval.common.markdown import keyed_table, table
from eval.common.timing import median_seconds
from glr.analysis.relations.registry import make_scheme
from glr.analysis.relations.selection import by_relations, over_parses
from glr.core.forest import Forest
from glr.core.sentence import Sentence
from glr.core.single_tree import forest_of_tree
from glr.evaluation.relations import relation_measures
from glr.io.relations.readers import read_relations
from glr.parser import load

_ACCURACY = {
    "source": ("Relations from", ""),
    "uas": ("UAS", ".2f"),
    "las": ("LAS", ".2f"),
    "calibration_error": ("ECE", ".3f"),
    "recall_at_95_precision": ("Recall at 95%", ".1f"),
}
_SPEED = {"Work": "", "Words/s": ",.0f", "Time": ".2f"}


def run(bench: Bench) -> Iterator[str]:
    """Test on GUM's dev set, from its tokens."""
    gold = bench.some(list(read_relations(bench.data / "gum" / "dev", weighted=False)))
    trees = bench.trees("gum/dev", "*.ptb")[: len(gold)]
    sentences = [sentence.tokens for sentence in gold]
    parser = load()
    ud, rasp = make_scheme(parser.model, "ud"), make_scheme(parser.model, "rasp")
    forests = list(parser.parse_all(sentences))

    def row(
        name: str, given: Sequence[Forest], weigh: Callable[[Forest], Sentence]
    ) -> dict[str, Any]:
        test = [weigh(forest) for forest in given]
        return {"source": name, **relation_measures(gold, test)}

    rows = [
        row("The whole forest", forests, ud.weigh),
        row("The best parse", forests, lambda f: over_parses(ud, [f.best()], [1])),
        row(
            "The parse selected by relations",
            forests,
            lambda f: over_parses(ud, by_relations(ud, f), [1]),
        ),
        row("GUM's own trees", list(map(forest_of_tree, trees)), ud.weigh),
    ]
    yield f"{len(gold)} sentences of GUM's dev set, from their tokens."
    yield keyed_table(_ACCURACY, rows)

    def over_best(forest: Forest) -> Sentence:
        parses = forest.kbest(1000)
        return over_parses(rasp, parses, [parse.posterior for parse in parses])

    def speeds(
        finishes: dict[str, Callable[[Forest], object]], given: Sequence[list[str]], runs: int
    ) -> dict[str, float]:
        def work(finish: Callable[[Forest], object]) -> None:
            for forest in parser.parse_all(given):
                finish(forest)

        works = {name: partial(work, finish) for name, finish in finishes.items()}
        return {name: sum(map(len, given)) / x for name, x in median_seconds(works, runs).items()}

    finishes: dict[str, Callable[[Forest], object]] = {
        "The best tree": lambda forest: str(forest.best()),
        "`rasp` relations": rasp.weigh,
        "`ud` relations": ud.weigh,
    }
    found = speeds(finishes, sentences, bench.scaled(9))
    found |= speeds(
        {"`rasp` from the 1,000 best, every tenth sentence": over_best},
        sentences[::10],
        bench.scaled(3),
    )
    yield table(_SPEED, ((name, x, found["The best tree"] / x) for name, x in found.items()))
