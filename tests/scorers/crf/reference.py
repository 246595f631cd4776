"""The CRF in plain NumPy and double precision, summing over lists of trees.

A tree is a set of uses of rules, each (rule, start, split, end). The split of a unary rule is -1.
"""

import math
from collections import Counter
from functools import cache
from itertools import product

import numpy as np

from glr.core.forest import NONE
from glr.core.grammar import ACCEPT
from tests.encoders.reference import linear, log_softmax

BARE_WORD = 0


def shares(scores):
    return np.exp(log_softmax(np.array(scores)))


class PairHead:
    """A score for each pair of positions, and a distribution over its labels."""

    def __init__(self, weights, name, states, label_count):
        def bucket(distance):
            return distance if distance < 6 else int(3 * math.log2(min(distance, 63)) - 1.5)

        places = range(len(states))
        rows = [[16 + np.sign(j - i) * bucket(abs(j - i)) for j in places] for i in places]
        distances = weights[f"{name}_distances"][rows]
        first, second = np.hsplit(linear(weights, f"{name}_ends", states), 2)
        size = distances.shape[-1]
        hidden = np.maximum(first[:, None, :size] + second[None, :, :size] + distances, 0)
        self.scores = hidden @ weights[f"{name}_output"][0] + first[:, size:] @ second[:, size:].T
        self.labels = log_softmax(linear(weights, f"{name}_labels", hidden)[..., :label_count])


@cache
def bracketings(start, end):
    """Every binary tree over a span, as its (start, split, end) triples."""
    if end - start == 1:
        return [()]
    return [
        ((start, split, end), *left, *right)
        for split in range(start + 1, end)
        for left, right in product(bracketings(start, split), bracketings(split, end))
    ]


def trees(grammar, tags):
    """Every tree, with the log weight of its tags. Each word has a probability for each tag."""

    @cache
    def of(symbol, start, end):
        if grammar.symbols[symbol].terminal:
            chance = end - start == 1 and tags[start].get(grammar.symbols[symbol].name)
            return [((), math.log(chance))] if chance else []
        found = []
        for rule, (mother, daughters) in enumerate(grammar.rules):
            if mother == symbol and len(daughters) == 1:
                below = of(daughters[0], start, end)
                found += [(((rule, start, NONE, end), *uses), weight) for uses, weight in below]
            elif mother == symbol:
                for split in range(start + 1, end):
                    pairs = product(of(daughters[0], start, split), of(daughters[1], split, end))
                    found += [
                        (((rule, start, split, end), *left, *right), a + b)
                        for (left, a), (right, b) in pairs
                    ]
        return found

    return {frozenset(uses): weight for uses, weight in of(grammar.rules[0].lhs, 0, len(tags))}


def use_of(forest, edge):
    """None for a word's edge."""
    head, left, right, rule = forest.edges[edge].tolist()
    _, start, end, *_ = forest.nodes[head].tolist()
    split = NONE if right == NONE else int(forest.nodes["end"][left])
    return None if left == NONE else (rule, start, split, end)


def tree_of(parse):
    return frozenset(filter(None, (use_of(parse.forest, edge) for edge in parse.derivation)))


class Crf:
    """The scores of one sentence, given its fenceposts' vectors."""

    def __init__(self, grammar, labels, weights, fenceposts):
        self.grammar, self.labels, self.weights = grammar, labels, weights
        self.length = len(fenceposts) - 1
        self.spans = PairHead(weights, "span", fenceposts, labels.max() + 1)
        self._ends = np.hsplit(linear(weights, "rule_ends", fenceposts), 3)

    def _is_word(self, symbol):
        return self.grammar.symbols[symbol].terminal

    def labelled(self, use):
        """The (start, end, label) that a use of a rule decides."""
        rule, start, split, end = use
        mother, daughters = self.grammar.rules[rule]
        if rule == ACCEPT:
            return []
        if split != NONE:
            parts = zip(daughters, [(start, split), (split, end)], strict=True)
            words = [(*span, BARE_WORD) for symbol, span in parts if self._is_word(symbol)]
            return [(start, end, self.labels[mother]), *words]
        if self.grammar.symbols[mother].name != "ROOT":
            return [(start, end, self.labels[mother])]
        return [(start, end, BARE_WORD)] if self._is_word(daughters[0]) else []

    def score(self, use, spans=None):
        """`spans` stands in for its own head, since the forests' loss does not train that."""
        (rule, start, split, end), weights, spans = use, self.weights, spans or self.spans
        if rule == ACCEPT:
            return 0.0
        mother, daughters = self.grammar.rules[rule]
        hidden = 0
        places = [start, end, split][: 1 + len(daughters)]
        for role, (symbol, place) in enumerate(zip([mother, *daughters], places, strict=True)):
            kind = symbol if self._is_word(symbol) else len(weights["tags"]) + self.labels[symbol]
            hidden = hidden + self._ends[role][place] + weights["rule_symbols"][3 * kind + role]
        span = 0 if split == NONE else spans.scores[start, end]
        labels = sum(max(spans.labels[x], -30) for x in self.labelled(use))
        own = np.maximum(hidden, 0) @ weights["rule_output"][0] + weights["rule_biases"][0, rule]
        return own + weights["rule_powers"][0, :2] @ [span, labels]

    def posteriors(self, found, scale=1.0):
        """For each of `trees`."""
        score = cache(self.score)
        scores = [weight + scale * sum(map(score, tree)) for tree, weight in found.items()]
        return dict(zip(found, shares(scores), strict=True))

    def bracketing_scores(self):
        return [
            sum(self.spans.scores[i, j] for i, _, j in tree) for tree in bracketings(0, self.length)
        ]

    def chart(self):
        """Each bracketing's probability, and the marginal of each triple."""
        chances, marginals = shares(self.bracketing_scores()), Counter()
        for tree, chance in zip(bracketings(0, self.length), chances, strict=True):
            marginals.update(dict.fromkeys(tree, chance))
        return chances, marginals

    def kept_mass(self, threshold):
        """The probability of the labelled bracketings whose every part reaches the threshold."""
        chances, marginals = self.chart()

        @cache
        def kept(start, end, marginal):
            labels = np.exp(self.spans.labels[start, end])
            return labels[marginal * labels >= threshold].sum()

        words = math.prod(kept(i, i + 1, 1) for i in range(self.length))
        return words * sum(
            chance * math.prod(kept(i, j, marginals[i, k, j]) for i, k, j in tree)
            for tree, chance in zip(bracketings(0, self.length), chances, strict=True)
        )

    def weakest_parts(self, found):
        """For each tree over given tags, the least estimate of a marginal among its rules."""
        marginals, labels = self.chart()[1], np.exp(self.spans.labels)

        def estimate(use):
            rule, start, split, end = use
            if split == NONE:
                return min((labels[x] for x in self.labelled(use) if x[2] != BARE_WORD), default=1)
            mother, (left, right) = self.grammar.rules[rule]
            below = labels[start, split, self.labels[left]] * labels[split, end, self.labels[right]]
            return marginals[start, split, end] * min(
                labels[start, end, self.labels[mother]], below
            )

        return {tree: min(map(estimate, tree)) for tree in found}


@cache
def projective_trees(length):
    """Each as its words' heads, from 0. The one root is its own head."""

    def is_tree(heads):
        def ancestors(word):
            return [word := heads[word] for _ in heads]

        roots = [word for word, head in enumerate(heads) if word == head]
        return len(roots) == 1 and all(
            roots[0] in ancestors(word)
            and all(head in ancestors(x) for x in range(min(word, head) + 1, max(word, head)))
            for word, head in enumerate(heads)
        )

    return np.array(list(filter(is_tree, product(range(length), repeat=length))))


def arc_head(weights, fenceposts, label_count):
    """A word is the two states that have just read it."""
    rightward, leftward = np.hsplit(fenceposts, 2)
    return PairHead(weights, "arc", np.hstack([leftward[:-1], rightward[1:]]), label_count)


def dependency_tree_scores(scores):
    """For each of `projective_trees`, given a score for each head and dependent."""
    return scores[projective_trees(len(scores)), np.arange(len(scores))].sum(axis=1)
