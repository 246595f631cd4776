"""A first-order hidden Markov model tagger (Watson 3.1.3).

The states are the grammar's terminals. The end marker stands before and after each sentence.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glr.core.forest import Floats, Forest
from glr.core.grammar import END
from glr.errors import GlrError
from glr.grammar.model import Model, Parameters
from glr.tagging.forest_tags import arc_posteriors
from glr.tagging.tagger import Tagger
from glr.tagging.unknown_words import RARE, UnknownWords

Longs = NDArray[np.int64]

# In occurrences: what is added to each word's tags, and to each tag's successors.
_WORD_SMOOTHING = 0.3
_TRANSITION_SMOOTHING = 1.0
# The share of a guess that comes from the word in lower case, where that is known.
_LOWER_CASE_SHARE = 0.6
_CACHED_WORDS = 2**15
# No UTF-8 text has this byte.
_SEPARATOR = b"\xff"


class Counts(NamedTuple):
    """What the model is estimated from. `pairs` are rows of (word, tag), sorted and distinct."""

    words: list[str]
    pairs: Longs
    counts: Floats
    transitions: Floats

    @classmethod
    def summed(cls, words: list[str], pairs: Longs, counts: Floats, transitions: Floats) -> Counts:
        """Add up the counts of equal pairs, and drop the words that have none."""
        size, seen = len(transitions), counts > 0
        keys, groups = np.unique(pairs[seen] @ [size, 1], return_inverse=True)
        used, numbers = np.unique(keys // size, return_inverse=True)
        pairs = np.column_stack([numbers, keys % size])
        sums = np.bincount(groups, counts[seen]).astype(float, copy=False)
        return cls([words[i] for i in used], pairs, sums, transitions)

    @classmethod
    def merged(cls, parts: Sequence[Counts]) -> Counts:
        """The sum, with the words numbered in order of first occurrence."""
        numbers: dict[str, int] = {}
        pairs = []
        for part in parts:
            renumbered = np.array([numbers.setdefault(word, len(numbers)) for word in part.words])
            pairs.append(np.column_stack([renumbered[part.pairs[:, 0]], part.pairs[:, 1]]))
        counts = np.concatenate([part.counts for part in parts])
        transitions = np.sum([part.transitions for part in parts], axis=0)
        return cls.summed(list(numbers), np.concatenate(pairs), counts, transitions)

    @classmethod
    def of(cls, model: Model) -> Counts:
        """A model's counts, checked against its grammar."""
        if Hmm.stored_as not in model.parameters:
            raise GlrError("the model has no HMM: run glr train MODEL TREES --tagger hmm")
        stored = model.parameters[Hmm.stored_as]
        try:
            parts = stored["words"].tobytes().split(_SEPARATOR)
            words = [part.decode("utf-8", "surrogatepass") for part in parts]
            pairs = stored["pairs"].astype(np.int64, casting="safe")
            found = cls(words, pairs, *(stored[k].astype(float) for k in ("counts", "transitions")))
            if found._fits(model.grammar.terminal_count):
                return found
        except (KeyError, TypeError, ValueError):
            pass
        raise GlrError("the model's HMM does not fit its grammar: build it again")

    def _fits(self, size: int) -> bool:
        words, pairs, counts, transitions = self
        return bool(
            counts.ndim == 1
            and pairs.shape == (len(counts), 2)
            and transitions.shape == (size, size)
            and ((pairs >= [0, 1]) & (pairs < [len(words), size])).all()
            and (np.diff(pairs @ [size, 1]) > 0).all()
            and np.bincount(pairs[:, 0], minlength=len(words)).all()
            and ((counts > 0) & (counts < np.inf)).all()
            and ((transitions >= 0) & (transitions < np.inf)).all()
        )

    def parameters(self) -> Parameters:
        """The counts as a model holds them."""
        text = _SEPARATOR.join(word.encode("utf-8", "surrogatepass") for word in self.words)
        counts = np.maximum(self.counts, np.finfo(np.float32).tiny)
        return {
            "words": np.frombuffer(text, np.uint8),
            "pairs": self.pairs.astype(np.int32),
            "counts": counts.astype(np.float32),
            "transitions": self.transitions.astype(np.float32),
        }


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

    stored_as = "hmm"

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
    posteriors, taken = forest.posteriors(), forest.actions()
    # The first action after a shift has that tag on top of the stack, and the next as lookahead.
    tops = np.maximum(model.table.accessing_symbols[taken.states], END)
    chosen = tops < len(transitions)
    pairs = tops[chosen], taken.lookaheads[chosen]
    np.add.at(transitions, pairs, posteriors[taken.edges[chosen]])
    return arc_posteriors(forest, posteriors)
