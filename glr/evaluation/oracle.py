"""The oracle tree: the one in a forest that scores best against the gold tree."""

from __future__ import annotations

from collections import Counter
from itertools import product
from typing import NamedTuple

import numpy as np

from glr.core.decoders import constituents, tree_of_most_gain
from glr.core.forest import NONE, Forest, Parse
from glr.core.tree import Tree
from glr.core.tree_matching import Backpointer
from glr.evaluation.brackets import gold_brackets, score_sentence
from glr.evaluation.parameters import DEFAULT

Labels = tuple[str, ...]


def oracle_tree(forest: Forest, gold: Tree) -> Tree:
    """The tree with the highest labelled F1, for a forest over the gold tree's words.

    F1 is a ratio, so Dinkelbach's method finds it: charge each bracket half the F1 reached so
    far, take the tree with the most matches after charges, and repeat while F1 rises.
    """
    search = _Search(forest, gold)
    best = forest.best().tree
    reached = score_sentence(gold, best).f1
    while True:
        tree, f1 = search.best_tree(reached / 200)
        if f1 <= reached:
            return best
        best, reached = tree, f1


class _Constituent(NamedTuple):
    span: tuple[int, int]
    """In scored words, which leave out punctuation."""
    proposed: int
    matches: Labels


class _Search:
    """Finds the tree with the most matches, less a charge for each bracket."""

    def __init__(self, forest: Forest, gold: Tree) -> None:
        self._forest, self._gold = forest, gold
        self._wanted, positions = gold_brackets(gold, DEFAULT)
        groups, self._members = constituents(forest)
        self._groups = []
        for labels, start, end in groups:
            span = positions[start], positions[end]
            kept = [x for x in map(DEFAULT.bracket_label, labels) if x and span[0] < span[1]]
            self._groups.append(_Constituent(span, len(kept), self._capped(tuple(kept), span)))

    def _capped(self, labels: Labels, span: tuple[int, int]) -> Labels:
        """The labels that match, each no more often than the gold tree has it over that span."""
        if len(labels) < 2:
            return labels if labels and (labels[0], *span) in self._wanted else ()
        counts = sorted(Counter(labels).items())
        return tuple(x for x, n in counts for _ in range(min(n, self._wanted[x, *span])))

    def best_tree(self, charge: float) -> tuple[Tree, float]:
        """The best tree at this charge, and its F1."""
        matched = np.array([len(group.matches) for group in self._groups])[self._members]
        proposed = np.array([group.proposed for group in self._groups])[self._members]
        parse = tree_of_most_gain(self._forest, matched - charge * proposed)
        score = score_sentence(self._gold, parse.tree)
        if score.matched == matched[self._forest.edges["head"][parse.derivation]].sum():
            return parse.tree, score.f1
        # Nested nodes that differ only in punctuation, or not at all, matched one gold bracket.
        tree = Parse(self._forest, self._matching_each_once(charge)).tree
        return tree, score_sentence(self._gold, tree).f1

    def _matching_each_once(self, charge: float) -> list[int]:
        """Slower: each node keeps a subtree for each set of labels matched over its own span."""
        nodes = [self._groups[member] for member in self._members.tolist()]
        best: list[dict[Labels, Backpointer]] = [{} for _ in nodes]
        for edge, (head, left, right, _) in enumerate(self._forest.edges.tolist()):
            span, proposed, own = nodes[head]
            tails = [tail for tail in (left, right) if tail != NONE]
            for choice in product(*(best[tail].items() for tail in tails)):
                pairs = zip(tails, choice, strict=True)
                below = next((taken for t, (taken, _) in pairs if nodes[t].span == span), ())
                claimed = self._capped(below + own, span) if own else below
                daughters = tuple(subtree for _, subtree in choice)
                gain = len(claimed) - len(below) - charge * proposed
                gain += sum(daughter.weight for daughter in daughters)
                if claimed not in best[head] or gain > best[head][claimed].weight:
                    best[head][claimed] = Backpointer(gain, edge, daughters)
        return max(best[-1].values(), key=lambda subtree: subtree.weight).derivation()
