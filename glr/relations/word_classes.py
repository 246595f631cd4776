"""The word classes of a relation spec."""

from __future__ import annotations

from collections.abc import Collection

WORD = 1
"""The class of every word. So a daughter with no classes is empty."""


class WordClasses:
    """A class holds the words that are both among its `words` and under one of its `tags`."""

    def __init__(self) -> None:
        self.bits: dict[str, int] = {}
        self._by_word: dict[str, int] = {}
        self._by_tag: dict[str | None, int] = {}
        self._any_word = self._any_tag = WORD

    def add(self, name: str, words: Collection[str], tags: Collection[str]) -> None:
        """An empty list sets no condition."""
        bit = self.bits[name] = WORD << len(self.bits) + 1
        for word in map(str.lower, words):
            self._by_word[word] = self._by_word.get(word, 0) | bit
        for tag in tags:
            self._by_tag[tag] = self._by_tag.get(tag, 0) | bit
        self._any_word |= 0 if words else bit
        self._any_tag |= 0 if tags else bit

    def of(self, word: str, tag: str | None) -> int:
        by_word = self._any_word | self._by_word.get(word.lower(), 0)
        return by_word & (self._any_tag | self._by_tag.get(tag, 0))
