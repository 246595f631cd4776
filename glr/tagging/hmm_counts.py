"""The counts that the HMM is estimated from, and how a model holds them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glr.core.forest import Floats
from glr.errors import GlrError
from glr.grammar.model import Model, Parameters

STORED_AS = "hmm"

Longs = NDArray[np.int64]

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
    def of(cls, model: Model) -> Counts:
        """A model's counts, checked against its grammar."""
        if STORED_AS not in model.parameters:
            raise GlrError("the model has no HMM: run glr train MODEL TREES --tagger hmm")
        stored = model.parameters[STORED_AS]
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
