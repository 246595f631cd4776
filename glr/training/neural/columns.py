"""The classes of XPOS, FEATS and lemma edits that a dependency treebank has."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate

import numpy as np

from glr.core.forest import NONE, Forest
from glr.core.grammar import Grammar
from glr.encoders.network import Columns
from glr.io.conllu import UNSPECIFIED
from glr.tagging.lemma_edits import edits_of
from glr.tagging.morphology import FIELDS

_MOST_CLASSES = 600
"""In one column, for one tag."""

_Word = tuple[str, str | None, str, str, str | None]


def _words(target: Forest) -> Iterator[_Word]:
    """Each word with its tag, XPOS, FEATS and lemma; or none, if the target came without them."""
    sentence, lattice = target.sentence, target.lattice
    if sentence and sentence.rows and sentence.tokens == list(lattice.words):
        columns = (getattr(sentence, field) for field in FIELDS)
        for word, tag, xpos, feats, lemma in zip(
            lattice.words, lattice.tags, *columns, strict=True
        ):
            yield word, tag, xpos or UNSPECIFIED, feats or UNSPECIFIED, lemma


def columns_of(grammar: Grammar, targets: Sequence[Forest]) -> Columns | None:
    """None if the targets have no such columns."""
    words = Counter(word for target in targets for word in _words(target))
    lemmas: dict[str, set[str]] = defaultdict(set)
    edits = {(word, lemma): edits_of(word, lemma) for word, *_, lemma in words if lemma}
    # The edit that suits most words is the one that will suit new words.
    uses = Counter(edit for choices in edits.values() for edit in dict.fromkeys(choices))
    counts: dict[tuple[str | None, int], Counter[str]] = defaultdict(Counter)
    for (word, tag, xpos, feats, lemma), count in words.items():
        counts[tag, 0][xpos] += count
        counts[tag, 1][feats] += count
        if lemma:
            counts[tag, 2][max(edits[word, lemma], key=uses.__getitem__)] += count
            lemmas[f"{word}\t{tag}"].add(lemma)
    if not counts:
        return None
    classes = [
        [value for value, _ in counts[tag, column].most_common(_MOST_CLASSES)]
        for tag in (None, *grammar.terminal_names[1:])
        for column in range(len(FIELDS))
    ]
    ranges = np.array([0, *accumulate(map(len, classes))], np.int32)
    known = [f"{key}\t{min(found)}" for key, found in sorted(lemmas.items()) if len(found) == 1]
    return Columns(ranges, [value for values in classes for value in values], known)


class ColumnTargets:
    """Gives the words of targets their classes."""

    def __init__(self, grammar: Grammar, columns: Columns) -> None:
        ranges, width = columns.ranges.tolist(), len(FIELDS)
        self._numbers = {
            (tag, column, columns.values[number]): number
            for tag, terminal in grammar.terminal_ids.items()
            for column in range(width)
            for number in range(*ranges[terminal * width + column :][:2])
        }
        self._classes = cache(self._word_classes)

    def of(self, target: Forest) -> list[int]:
        """For each word in turn, each column's class or `NONE`."""
        return [number for word in _words(target) for number in self._classes(*word)]

    def _word_classes(
        self, word: str, tag: str, xpos: str, feats: str, lemma: str | None
    ) -> tuple[int, int, int]:
        numbers = self._numbers
        edits = [numbers.get((tag, 2, edit)) for edit in edits_of(word, lemma)] if lemma else []
        # A tag's commonest class comes first.
        edit = min((number for number in edits if number is not None), default=NONE)
        return numbers.get((tag, 0, xpos), NONE), numbers.get((tag, 1, feats), NONE), edit
