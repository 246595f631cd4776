"""The accuracy and speed of parsers on gold trees."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

import glr
from eval.common.timing import median_seconds
from glr.evaluation.brackets import score_sentence, summarise

K = TypeVar("K")


class Score(NamedTuple):
    """Labelled bracket F1, and sentences a second from tokens to the printed tree."""

    f1: float
    speed: float


def inputs_of(gold: Sequence[glr.Tree], gold_tags: bool = True) -> list[Any]:
    """What the parser is given for each tree."""
    return [tree.tagged() if gold_tags else tree.leaves() for tree in gold]


def printed_trees(parser: glr.Parser, inputs: Sequence[Any]) -> list[str]:
    """The work that speeds are quoted for."""
    return [str(forest.best()) for forest in parser.parse_all(inputs)]


def f1(gold: Sequence[glr.Tree], found: Sequence[glr.Tree]) -> float:
    """Labelled bracket F1."""
    return summarise([score_sentence(*pair) for pair in zip(gold, found, strict=True)])["f1"]


def scores(
    parsers: Mapping[K, glr.Parser], gold: Sequence[glr.Tree], runs: int, gold_tags: bool = True
) -> dict[K, Score]:
    """The parsers take turns, after the untimed run that gives their accuracy."""
    inputs = inputs_of(gold, gold_tags)
    accuracy = {
        key: f1(gold, [forest.best().tree for forest in parser.parse_all(inputs)])
        for key, parser in parsers.items()
    }
    works = {key: partial(printed_trees, parser, inputs) for key, parser in parsers.items()}
    seconds = median_seconds(works, runs)
    return {key: Score(accuracy[key], len(gold) / seconds[key]) for key in parsers}


def brackets_of(tree: glr.Tree) -> set[tuple[str, int, int]]:
    """The (label, start, end) of each phrase, punctuation included."""
    widths: dict[int, int] = {}
    for node in reversed(nodes := list(tree.subtrees())):
        widths[id(node)] = 1 if node.is_tag else sum(widths[id(x)] for x in node.children)
    found, start = set(), 0
    for node in nodes:
        if node.is_tag:
            start += 1
        else:
            found.add((node.label, start, start + widths[id(node)]))
    return found
