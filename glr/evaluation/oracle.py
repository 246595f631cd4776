"""The best tree that a forest holds, judged with the gold tree in hand."""

from __future__ import annotations

from collections import Counter

import numpy as np

from glr.evaluation.brackets import gold_brackets, score_sentence
from glr.evaluation.parameters import DEFAULT
from glr.forest.decoders import constituents, richest_tree
from glr.forest.forest import Forest
from glr.trees.tree import Tree


def oracle_tree(forest: Forest, gold: Tree) -> Tree:
    """The tree with the highest labelled F1, for a forest over the gold tree's words.

    F1 is a ratio, so Dinkelbach's method finds it: charge each bracket half the F1 reached so
    far, take the tree with the most matches after charges, and repeat while F1 rises.
    """
    wanted, positions = gold_brackets(gold, DEFAULT)
    groups, members = constituents(forest)
    matched, proposed = np.zeros(len(groups)), np.zeros(len(groups))
    for i, (labels, start, end) in enumerate(groups):
        span = positions[start], positions[end]
        if span[0] < span[1]:
            kept = Counter(filter(None, map(DEFAULT.bracket_label, labels)))
            matched[i] = sum(min(count, wanted[label, *span]) for label, count in kept.items())
            proposed[i] = kept.total()
    best = forest.best().tree
    reached = score_sentence(gold, best).f1
    while True:
        tree = richest_tree(forest, (matched - reached / 200 * proposed)[members]).tree
        if (f1 := score_sentence(gold, tree).f1) <= reached:
            return best
        best, reached = tree, f1
