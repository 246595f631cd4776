"""Re-estimating the HMM from untagged text."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from glr.core.forest import Floats
from glr.core.grammar import END
from glr.errors import GlrError
from glr.grammar.model import Model, Parameters
from glr.tagging.hmm import Counts, Longs, Probabilities, forward_backward

# Smaller expected counts would fill the model file with every tag of every word.
_LEAST_COUNT = 0.01
_BATCH_WORDS = 2**13


def baum_welch(
    model: Model,
    sentences: Sequence[Sequence[str]],
    passes: int,
    report: Callable[[int, float], None] | None = None,
    *,
    prior: float = 1.0,
    smoothed: bool = True,
) -> Parameters:
    """Re-estimate a model's HMM from untagged sentences.

    Each pass adds `prior` times the model's counts to the expected ones. `report` gets the pass's
    number, from 1, and the text's cross-entropy as the pass began, in bits a word.
    """
    if passes < 1 or not 0 <= prior < math.inf:
        raise GlrError("Baum-Welch needs at least one pass, and a prior of 0 or more")
    counts = Counts.of(model)
    weighted = counts._replace(counts=prior * counts.counts, transitions=prior * counts.transitions)
    numbers: dict[str, int] = {}
    text = [[numbers.setdefault(word, len(numbers)) for word in words] for words in sentences]
    if not numbers:
        raise GlrError("there are no words to train on")
    words, batches = list(numbers), list(_batches(text))
    for number in range(1, passes + 1):
        emitted, moved, log_prob = _expectations(Probabilities(counts, smoothed), words, batches)
        if report:
            report(number, -log_prob / math.log(2) / sum(map(len, text)))
        if smoothed:
            emitted[emitted < _LEAST_COUNT * emitted.max(axis=1, keepdims=True).clip(max=1)] = 0
        expected = Counts(words, np.argwhere(emitted), emitted[emitted != 0], moved)
        counts = Counts.merged([expected, weighted])
    return counts.parameters()


def _batches(text: Sequence[list[int]]) -> Iterator[Longs]:
    """Sentences of one length side by side, a column each."""
    by_length = defaultdict(list)
    for sentence in filter(None, text):
        by_length[len(sentence)].append(sentence)
    for length, group in by_length.items():
        step = 1 + _BATCH_WORDS // length
        for start in range(0, len(group), step):
            yield np.array(group[start : start + step]).T


def _expectations(
    probabilities: Probabilities, words: list[str], batches: Sequence[Longs]
) -> tuple[Floats, Floats, float]:
    """The expected counts of each word's tags and of transitions, and the log likelihood."""
    transitions, table = probabilities.transitions, probabilities.emissions(words)
    emitted, moved, log_prob = np.zeros_like(table), np.zeros_like(transitions), 0.0
    for batch in batches:
        emissions = table[batch]
        with np.errstate(divide="ignore", invalid="ignore"):
            forward, backward, scales = forward_backward(transitions, emissions)
        if not (scales > 0).all():
            raise GlrError("without smoothing, the HMM gives a sentence no probability")
        posteriors = forward * backward
        np.add.at(emitted, batch, posteriors)
        onward = (emissions * backward / scales)[1:]
        moved += transitions * np.tensordot(forward[:-1], onward, ([0, 1], [0, 1]))
        moved[END] += posteriors[0].sum(axis=0)
        moved[:, END] += posteriors[-1].sum(axis=0)
        log_prob += float(np.log(scales).sum())
    return emitted, moved, log_prob
