"""A first-order hidden Markov model tagger (Watson 3.1.3).

The states are the grammar's terminals. The end marker stands before and after each sentence.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from glr.core.forest import Floats, Forest
from glr.core.grammar import END
from glr.errors import GlrError
from glr.grammar.model import Model, Parameters
from glr.tagging.hmm_counts import STORED_AS, Counts
from glr.tagging.tagger import Tagger
from glr.tagging.unknown_words import RARE, UnknownWords

# In occurrences: what is added to each word's tags, and to each tag's successors.
_WORD_SMOOTHING = 0.3
_TRANSITION_SMOOTHING = 1.0
# The share of a guess that comes from the word in lower case, where that is known.
_LOWER_CASE_SHARE = 0.6
_CACHED_WORDS = 2**15


class Probabilities:
    """P(next tag | tag) and P(word | tag). Once smoothed, they allow any sentence."""

    def __init__(self, counts: Counts, smoothed: bool = True) -> None:
        self._counts, self._smoothed = counts, smoothed
        self._size = len(counts.transitions)
        self._numbers = {word: i for i, word in enumerate(counts.words)}
        self._bounds = np.searchsorted(counts.pairs[:, 0], np.arange(len(counts.words) + 1))
        totals = np.bincount(counts.pairs[:, 1], counts.counts, self._size)
        self._tag_totals = totals + 1 if smoothed else np.where(totals > 0, totals, 1)
        self._unknown = UnknownWords(*self._rare_words())
        self._emission = lru_cache(_CACHED_WORDS)(self._estimate_emission)
        self.transitions = self._estimate_transitions()

    def emissions(self, words: Sequence[str]) -> Floats:
        """A row for each word and a column for each terminal."""
        return np.array([self._emission(word) for word in words]).reshape(-1, self._size)

    def knows(self, word: str) -> bool:
        """Whether the word was counted, as written or in lower case."""
        return word in self._numbers or word.lower() in self._numbers

    def _rare_words(self) -> tuple[list[str], Floats]:
        words, pairs, counts, _ = self._counts
        is_rare = np.bincount(pairs[:, 0], counts) <= RARE
        chosen = is_rare[pairs[:, 0]]
        table = np.zeros((is_rare.sum(), self._size))
        table[is_rare.cumsum()[pairs[chosen, 0]] - 1, pairs[chosen, 1]] = counts[chosen]
        return [words[i] for i in np.flatnonzero(is_rare)], table

    def _estimate_transitions(self) -> Floats:
        counts = self._counts.transitions
        if self._smoothed:
            unigrams = counts.sum(axis=0) + 1
            counts = counts + _TRANSITION_SMOOTHING * unigrams / unigrams.sum()
        totals = counts.sum(axis=1, keepdims=True)
        return counts / np.where(totals > 0, totals, 1)

    def _estimate_emission(self, word: str) -> Floats:
        counts = self._tag_counts(word)
        if self._smoothed:
            counts += _WORD_SMOOTHING * self._guess(word)
        return counts / self._tag_totals

    def _guess(self, word: str) -> Floats:
        guess, lower = self._unknown.guess(word), word.lower()
        if lower == word or lower not in self._numbers:
            return guess
        counts = self._tag_counts(lower)
        return (1 - _LOWER_CASE_SHARE) * guess + _LOWER_CASE_SHARE * counts / counts.sum()

    def _tag_counts(self, word: str) -> Floats:
        counts = np.zeros(self._size)
        if (number := self._numbers.get(word)) is not None:
            rows = slice(self._bounds[number], self._bounds[number + 1])
            counts[self._counts.pairs[rows, 1]] = self._counts.counts[rows]
        return counts


def viterbi(transitions: Floats, emissions: Floats) -> list[int]:
    """The most probable states for one word or more."""
    with np.errstate(divide="ignore"):
        into, outputs = np.log(transitions.T, order="C"), np.log(emissions)
    scores = [into[:, END] + outputs[0]]
    for output in outputs[1:]:
        scores.append((into + scores[-1]).max(axis=1) + output)
    path = [END]
    for score in reversed(scores):
        path.append(int((score + into[path[-1]]).argmax()))
    return path[:0:-1]


def forward_backward(transitions: Floats, emissions: Floats) -> tuple[Floats, Floats, Floats]:
    """Forward and backward probabilities, scaled so that their product is the posterior.

    `emissions` is indexed by word, optionally by sentence, and by state. The third result holds
    the scales, whose product over the words is a sentence's probability.
    """
    forward, backward = np.empty_like(emissions), np.empty_like(emissions)
    scales = np.empty((*emissions.shape[:-1], 1))
    reached = transitions[END]
    for i, emission in enumerate(emissions):
        joint = reached * emission
        scales[i] = joint.sum(axis=-1, keepdims=True)
        forward[i] = joint / scales[i]
        reached = forward[i] @ transitions
    ending = reached[..., END, None]
    backward[-1] = transitions[:, END] / ending
    scaled = emissions / scales
    for i in range(len(emissions) - 1, 0, -1):
        backward[i - 1] = (scaled[i] * backward[i]) @ transitions.T
    scales[0] *= ending
    return forward, backward, scales


class Hmm(Tagger):
    """Tags by Viterbi, and gives posteriors by the forward-backward algorithm."""

    stored_as = STORED_AS

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.probabilities = Probabilities(Counts.of(model))

    def knows(self, word: str) -> bool:
        return self.probabilities.knows(word)

    def posteriors(self, words: Sequence[str]) -> Floats:
        emissions = self.probabilities.emissions(words)
        if not words:
            return emissions
        forward, backward, _ = forward_backward(self.probabilities.transitions, emissions)
        return np.minimum(forward * backward, 1.0)

    def best(self, words: Sequence[str]) -> list[int]:
        if not words:
            return []
        return viterbi(self.probabilities.transitions, self.probabilities.emissions(words))

    @classmethod
    def train(cls, model: Model, gold: Sequence[Forest]) -> Parameters:
        """Count words and tags. A forest of several trees gives expected counts."""
        size, numbers = model.grammar.terminal_count, dict[str, int]()
        words, tags, uses, path = list[int](), list[int](), list[float](), [END]
        transitions = np.zeros((size, size))
        for forest in gold:
            lattice = forest.lattice
            if None in lattice.tags:
                word = lattice.words[lattice.tags.index(None)]
                raise GlrError(f"a tagger learns tags that are terminals, and {word!r} has none")
            words += [numbers.setdefault(word, len(numbers)) for word in lattice.words]
            terminals = model.grammar.terminals_of(lattice.words, lattice.tags)
            tags += terminals
            if len(lattice.words) == lattice.length:
                path += [*terminals, END]
                uses += [1.0] * len(terminals)
            else:
                uses += _expected_uses(model, forest, transitions).tolist()
        if not words:
            raise GlrError("there are no tagged words to train on")
        np.add.at(transitions, (path[:-1], path[1:]), 1)
        pairs = np.column_stack([words, tags])
        return Counts.summed(list(numbers), pairs, np.array(uses), transitions).parameters()


def _expected_uses(model: Model, forest: Forest, transitions: Floats) -> Floats:
    """The posterior of each of the lattice's arcs. Adds the expected tag pairs to `transitions`."""
    posteriors, taken, leaves = forest.posteriors(), forest.actions(), forest.leaf_edges()
    # The first action after a shift has that tag on top of the stack, and the next as lookahead.
    tops = np.maximum(model.table.accessing_symbols[taken.states], END)
    chosen = tops < len(transitions)
    pairs = tops[chosen], taken.lookaheads[chosen]
    np.add.at(transitions, pairs, posteriors[taken.edges[chosen]])
    arcs = forest.nodes["arc"][forest.edges["head"][leaves]]
    return np.bincount(arcs, posteriors[leaves], len(forest.lattice.words)).astype(float)
