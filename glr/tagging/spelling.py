"""A sentence's words and tags as a model's treebank would have spelt them, and back again."""

from __future__ import annotations

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cached_property

from glr.core.forest import NONE, Floats
from glr.core.lattice import Lattice
from glr.core.tree import CLOSING_QUOTE, EITHER_QUOTE, OPENING_QUOTE, Tree
from glr.grammar.model import Model
from glr.text.normalisation import APOSTROPHES, QUOTES, Knows, Span, plain

_DIRECTED = OPENING_QUOTE, CLOSING_QUOTE
_BEFORE_AN_OPENING = frozenset("([{-—–\"'")
_MARKS = frozenset([*APOSTROPHES, *QUOTES, *"\"'`", OPENING_QUOTE])
_OTHER_NAMES = {
    **dict.fromkeys(["(", "[", "{", "-LSB-", "-LCB-"], "-LRB-"),
    **dict.fromkeys([")", "]", "}", "-RSB-", "-RCB-"], "-RRB-"),
}


class Spelling:
    """Quotes come out with Penn's two tags, even if the treebank has MASC's one for both."""

    def __init__(self, model: Model, knows: Knows) -> None:
        self._grammar, self._knows = model.grammar, knows
        self._ids = ids = model.grammar.terminal_ids
        self._is_penn = not model.has_dependencies and all(tag in ids for tag in _DIRECTED)

    @cached_property
    def _merges_quotes(self) -> bool:
        """Whether the grammar has most of its rules for quotes under the one tag."""
        if not (self._is_penn and EITHER_QUOTE in self._ids):
            return False
        daughters = [x for rule in self._grammar.rules for x in rule.rhs]
        either, opening = (daughters.count(self._ids[x]) for x in (EITHER_QUOTE, OPENING_QUOTE))
        return either > 2 * opening

    def as_read(self, lattice: Lattice, offsets: Sequence[Span] | None) -> Lattice:
        """The same lattice if nothing differs."""
        words, tags = lattice.words, lattice.tags
        if any(tags):
            own = [self._tag(tag) for tag in tags]
            return lattice if own == list(tags) else replace(lattice, tags=own)
        found = self.words_as_read(words, offsets)
        return lattice if found is words else replace(lattice, words=found)

    def words_as_read(self, words: Sequence[str], offsets: Sequence[Span] | None) -> Sequence[str]:
        """The same list if nothing differs."""
        text = "".join(words)
        if text.isascii() and not (self._is_penn and ('"' in text or "`" in text or "'" in words)):
            return words
        found = [
            plain(x) if self._is_penn or not (x.isascii() or self._knows(x)) else x for x in words
        ]
        if self._is_penn and not self._merges_quotes and self._knows(OPENING_QUOTE):
            for at, tag in _directions(words, offsets).items():
                if found[at] == '"' or tag == OPENING_QUOTE:
                    found[at] = tag if found[at] == '"' else "`"
        return words if found == words else found

    @property
    def quote_tags(self) -> list[int]:
        """The terminal that is printed with a direction, and the two for that; or three NONEs."""
        has_all = self._is_penn and EITHER_QUOTE in self._ids
        return [self._ids[x] if has_all else NONE for x in (EITHER_QUOTE, *_DIRECTED)]

    def openings(self, words: Sequence[str], offsets: Sequence[Span] | None) -> list[int]:
        """The words that would open a quotation."""
        found = _directions(words, offsets) if self._is_penn else {}
        return [at for at, tag in found.items() if tag == OPENING_QUOTE]

    def _tag(self, tag: str | None) -> str | None:
        if tag in _DIRECTED and self._merges_quotes:
            return EITHER_QUOTE
        other = _OTHER_NAMES.get(tag or "")
        return other if tag not in self._ids and other in self._ids else tag

    def merge_quotes(self, posteriors: Floats) -> None:
        """In a tagger's output, give one tag the probability of those that will print alike."""
        if self._is_penn and EITHER_QUOTE in self._ids:
            either, closing = self._ids[EITHER_QUOTE], self._ids[CLOSING_QUOTE]
            columns = [either, closing, *[self._ids[OPENING_QUOTE]] * self._merges_quotes]
            total = posteriors[:, columns].sum(axis=1)
            posteriors[:, columns] = 0
            posteriors[:, either if self._merges_quotes else closing] = total

    def as_written(
        self, parsed: Lattice, given: Lattice, offsets: Sequence[Span] | None
    ) -> Lattice:
        """The lattice that was parsed, with the given one's words and with directed quotes."""
        words = given.tokens
        if not (self._is_penn and EITHER_QUOTE in parsed.tags):
            tags = parsed.tags
        else:
            wanted = _directions(words, offsets)
            wanted |= {
                i: x
                for i, x in zip(given.starts, given.tags, strict=True)
                if x in (*_DIRECTED, EITHER_QUOTE)
            }
            pairs = zip(parsed.starts, parsed.tags, strict=True)
            tags = [wanted.get(i, CLOSING_QUOTE) if x == EITHER_QUOTE else x for i, x in pairs]
        return replace(parsed, words=[words[at] for at in parsed.starts], tags=tags)

    def tree_as_read(self, tree: Tree) -> Tree:
        """A tree with the tags that the parser would have used."""
        if not any(self._tag(tag) != tag for _, tag in tree.tagged()):
            return tree
        tree = deepcopy(tree)
        for node in (x for x in tree.subtrees() if x.is_tag):
            node.label = self._tag(node.label) or node.label
        return tree


def _directions(words: Sequence[str], offsets: Sequence[Span] | None) -> dict[int, str]:
    """Penn's tag for each word that looks like a quote."""
    found, is_open = {}, {'"': False, "'": False}
    if _MARKS.isdisjoint(words):
        return {}
    for at, word in enumerate(words):
        if word not in _MARKS:
            continue
        if (mark := plain(word)) in is_open:
            is_open[mark] = _opens(words, offsets, at, mark == '"' and not is_open[mark])
            found[at] = OPENING_QUOTE if is_open[mark] else CLOSING_QUOTE
        else:
            found[at] = OPENING_QUOTE
    return found


def _opens(words: Sequence[str], offsets: Sequence[Span] | None, at: int, otherwise: bool) -> bool:
    if at in (0, len(words) - 1):
        return at == 0
    if not offsets:
        return words[at] in "“„‘" or (otherwise and words[at] not in "”’")
    after_space = offsets[at - 1][1] < offsets[at][0]
    before_space = offsets[at][1] < offsets[at + 1][0]
    if after_space or before_space:
        return otherwise if after_space == before_space else after_space
    return plain(words[at - 1])[-1:] in _BEFORE_AN_OPENING and words[at + 1][:1].isalnum()
