"""Tag models side by side on one set of gold trees (Watson's tables 3.2 and 3.3)."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from glr._util.progress import track
from glr.core.forest import Forest
from glr.core.tree import Tree
from glr.errors import GlrError
from glr.evaluation.brackets import SentenceScore, percent, score_sentence, summarise
from glr.evaluation.significance import wilcoxon
from glr.evaluation.tables import per_second
from glr.evaluation.tags import tag_measures
from glr.tagging.forest_tags import READINGS, WeightedTags, lattice_tags

COLUMNS = {
    "tag_model": ("Tags", ""),
    "tags_per_word": ("Per word", ".2f"),
    "precision": ("Prec.", ".2f"),
    "recall": ("Recall", ".2f"),
    "mean_reciprocal_rank": ("MRR", ".2f"),
    "accuracy": ("Tagger", ".2f"),
    **{f"{name}_accuracy": (name.capitalize(), ".2f") for name in READINGS},
    "bracket_f1": ("F1", ".2f"),
    "coverage": ("Full", ".1f"),
    "sentences_per_second": ("Sent./s", ",.0f"),
    "p_value": ("p", ".2g"),
}
"""For `table_text`. The rows have more keys than these."""


@dataclass
class _TagModelResults:
    """One tag model's results."""

    name: str
    parse: Callable[[list[str]], Forest]
    seconds: float = 0.0
    full: int = 0
    scores: list[SentenceScore] = field(default_factory=list)
    given: list[WeightedTags] = field(default_factory=list)
    read: dict[str, list[WeightedTags]] = field(default_factory=dict)

    def add(self, gold: Tree) -> None:
        words = gold.leaves()
        started = time.perf_counter()
        forest = self.parse(words)
        tree = forest.best().tree
        self.seconds += time.perf_counter() - started
        self.full += forest.status.full
        self.scores.append(score_sentence(gold, tree))
        self.given.append(lattice_tags(forest.lattice))
        for name, reading in READINGS.items():
            self.read.setdefault(name, []).append(reading(forest))

    def row(self, gold: Sequence[Sequence[str]], best: _TagModelResults) -> dict[str, Any]:
        z, p = wilcoxon([s.f1 for s in self.scores], [s.f1 for s in best.scores])
        return {
            "tag_model": self.name,
            **tag_measures(gold, self.given),
            **{
                f"{name}_accuracy": tag_measures(gold, tags)["accuracy"]
                for name, tags in self.read.items()
            },
            "bracket_f1": summarise(self.scores)["f1"],
            "coverage": percent(self.full, len(gold)),
            "sentences_per_second": per_second(len(gold), self.seconds),
            "wilcoxon_z": None if self is best else z,
            "p_value": None if self is best else p,
        }


def compare_tag_models(
    parsers: Mapping[str, Callable[[list[str]], Forest]], gold_trees: Sequence[Tree]
) -> list[dict[str, Any]]:
    """A row for each way of parsing the trees' words, in the order given.

    Each is tested against the one with the best bracket F1.
    """
    trees = [tree for tree in gold_trees if tree.leaves()]
    if not (trees and parsers):
        raise GlrError("a comparison needs a tag model, and a gold tree with words")
    results = [_TagModelResults(name, parse) for name, parse in parsers.items()]
    for number, tree in enumerate(track(trees, "Comparing")):
        # The first to parse a sentence warms the caches for the rest, so the order rotates.
        first = number % len(results)
        for result in results[first:] + results[:first]:
            result.add(tree)
    gold = [[tag or "" for _, tag in tree.tagged()] for tree in trees]
    best = max(results, key=lambda result: summarise(result.scores)["f1"])
    return [result.row(gold, best) for result in results]
