"""Only the best trees, in brackets: see `native/crf/best_trees.hpp`.

A batch takes one native call to encode and one for the rest, and no forest reaches Python.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, chain

from glr import _native
from glr.core.grammar import Grammar
from glr.core.sentence import Sentence
from glr.core.tree import escaped
from glr.search.marginals import MarginalDriver
from glr.tagging.stage import Tagging
from glr.tagging.tag_models import FLOOR

_CODEC = "utf-8", "surrogatepass"


class BestTrees:
    """Gives what `str(forest.best())` would. Threads may share one."""

    def __init__(self, grammar: Grammar, tagging: Tagging, driver: MarginalDriver) -> None:
        self._tagging, self._driver = tagging, driver
        self._native = _native.BestTrees(
            (*tagging.tags.stages[0], FLOOR),
            driver.beam,
            driver.most_edges,
            [text.encode(*_CODEC) for text in grammar.brackets],
            tagging.spelling.quote_tags,
        )

    def __call__(self, sentences: Sequence[Sentence]) -> list[str]:
        """An empty string stands for a sentence that needs the whole search."""
        fits = list(map(self._fits, sentences))
        lines = iter(self._lines([x for x, fit in zip(sentences, fits, strict=True) if fit]))
        return [next(lines)[1:] if fit else "" for fit in fits]

    def _fits(self, sentence: Sentence) -> bool:
        is_bare = not (sentence.alternatives or sentence.rows or any(sentence.tags))
        return is_bare and 0 < len(sentence.tokens) <= self._driver.longest

    def _lines(self, sentences: list[Sentence]) -> list[str]:
        encoder, spelling = self._tagging.encoder, self._tagging.spelling
        if not (sentences and encoder):
            return []
        offsets, read = [0, *accumulate(len(x.tokens) for x in sentences)], []
        openings: list[int] = []
        for sentence, first in zip(sentences, offsets, strict=False):
            words, places = sentence.tokens, sentence.text_offsets or sentence.offsets
            read.append(spelling.words_as_read(words, places))
            openings += (first + at for at in spelling.openings(words, places))
        encoding = encoder.network.encode(read, (), self._tagging.power)
        spelling.merge_quotes(encoding.tag_posteriors)
        text = " ".join(escaped(list(chain.from_iterable(x.tokens for x in sentences)))) + " "
        search = self._driver.native, self._driver.scorer.marginals(encoding)
        found = self._native.print(
            *search, encoding.tag_posteriors, offsets, text.encode(*_CODEC), openings
        )
        return found.decode(*_CODEC).split("\n")
