"""Guessing a word's tag from its shape and ending (Watson 3.2.2), in any script."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from unicodedata import category

import numpy as np

from glr.core.forest import Floats

RARE = 10
"""Words seen at most this often stand for those never seen."""

_LONGEST_SUFFIX = 6
# The pseudo-count that a suffix's estimate gives to the next shorter suffix's.
_BACKOFF = 4.0
_LAST_CHARACTER = chr(0x10FFFF)


def signature(word: str) -> str:
    """What is known of a word, most general first: its shape, and then its ending backwards.

    >>> signature("Owls"), signature("p53-null")
    ('u0slwo', 'l6llun-3')
    """
    kind = category(word[0]) if word else "Zs"
    first = kind[1] if kind[0] == "L" else kind[0]
    rest = word[1:]
    capitals = rest != rest.lower()
    digits = not word.isalpha() and any(map(str.isdigit, word))
    marks = not word.isalnum()
    shape = capitals + 2 * digits + 4 * marks + 8 * (word.lower() == word.upper())
    return f"{first}{shape:x}{word.lower()[::-1][:_LONGEST_SUFFIX]}"


class UnknownWords:
    """P(tag | signature), with each prefix of the signature backing off to the one before."""

    def __init__(self, words: Sequence[str], counts: Floats) -> None:
        """`counts` has a row for each rare word and a column for each terminal."""
        signatures = [signature(word) for word in words]
        order = sorted(range(len(words)), key=signatures.__getitem__)
        self._signatures = [signatures[i] for i in order]
        # Words that share a prefix are neighbours, so their sum is a difference of running totals.
        votes = (counts / counts.sum(axis=1, keepdims=True))[order]
        self._totals = np.vstack([np.zeros(counts.shape[1]), votes.cumsum(axis=0)])
        prior = self._totals[-1] + 1 / counts.shape[1]
        prior[0] = 0
        self._prior = prior / prior.sum()

    def guess(self, word: str) -> Floats:
        """A distribution over the terminals, in which only the end marker has 0."""
        key, guess = signature(word), self._prior
        low, high = 0, len(self._signatures)
        for length in range(1, len(key) + 1):
            low = bisect_left(self._signatures, key[:length], low, high)
            high = bisect_left(self._signatures, key[:length] + _LAST_CHARACTER, low, high)
            if low == high:
                break
            votes = self._totals[high] - self._totals[low]
            guess = (votes + _BACKOFF * guess) / (high - low + _BACKOFF)
        return guess
