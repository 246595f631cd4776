"""What a Python call may be given as data: paths, trees, sentences or forests.

Trees and sentences become a file in memory, so they are read, cleaned and sharded exactly as the
commands' input is. An item's number is its line in any message.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from glr._util.files import InMemory, Source
from glr.core.dependencies import DependencyTree
from glr.core.forest import Forest, Parse
from glr.core.lattice import Lattice
from glr.core.sentence import Sentence
from glr.core.tree import MeaningTree, Tree
from glr.errors import GlrError
from glr.io.sentences import format_tagged
from glr.tagging.forest_tags import lattice_tags


class Data(NamedTuple):
    """Either files, or forests."""

    sources: Sequence[Source] = ()
    format: str | None = None
    """The input format, if the items' type settles it."""
    forests: Sequence[Forest] = ()
    notation: str | None = None
    """Of trees that were read with meanings."""

    @classmethod
    def of(cls, data: Any, encoding: str | None = None) -> Data:
        """Sort out a call's argument. A string is always a path."""
        if isinstance(data, str | os.PathLike):
            return cls([data])
        items = items_of(data)
        if _all_are(items, str, os.PathLike):
            return cls(items)
        given = [x.sentence if isinstance(x, DependencyTree) else None for x in items]
        if all(given):
            rows = (row for sentence in given if sentence for row in (*sentence.rows, ""))
            return cls([in_memory("<trees>", rows, encoding)], "trees")
        if _all_are(items, MeaningTree):
            heads = dict.fromkeys(line for x in items for line in x.preamble.splitlines())
            lines = [*heads, *(tree.written for tree in items)]
            return cls([in_memory("<trees>", lines, encoding)], "trees", notation=items[0].notation)
        if _all_are(items, Tree, Parse):
            return cls([in_memory("<trees>", map(str, items), encoding)], "trees")
        if _all_are(items, Forest):
            return cls(forests=items)
        lattices = list(map(_lattice, items))
        texts = (format_tagged(x.tokens, lattice_tags(x)) for x in lattices)
        is_tagged = any(any(lattice.tags) for lattice in lattices)
        return cls([in_memory("<sentences>", texts, encoding)], "tagged" if is_tagged else "tokens")

    def tree_sources(self) -> Sequence[Source]:
        """The files, for a call that takes only paths or trees."""
        if self.forests or self.format not in (None, "trees"):
            raise GlrError("this needs trees: pass a path, a list of paths or a list of Trees")
        return self.sources


def items_of(data: Any) -> list[Any]:
    """The items of a list or of any other iterable, which must have some."""
    if isinstance(data, Forest | Mapping | bytes | Sentence) or not isinstance(data, Iterable):
        raise GlrError(f"pass a path or a list, such as one of Trees, not {type(data).__name__}")
    if not (items := list(data)):
        raise GlrError("the list is empty: pass a path, or a list of paths or of Trees")
    return items


def in_memory(name: str, lines: Iterable[str], encoding: str | None) -> InMemory:
    """A file of these lines, in the encoding that the call will read its files in."""
    text = "".join(f"{line}\n" for line in lines)
    try:
        return InMemory(name, text.encode(encoding or "utf-8"))
    except (LookupError, UnicodeError) as error:
        raise GlrError(f"{name} cannot be read as {encoding or 'utf-8'}: {error}") from None


def _all_are(items: list[Any], *kinds: type) -> bool:
    return all(isinstance(item, kinds) for item in items)


def _lattice(item: Any) -> Lattice:
    if isinstance(item, Sentence) and not item.lattice.words and item.text:
        raise GlrError("a Sentence to train on needs tokens: take it from glr.read_sentences")
    lattice = item.lattice if isinstance(item, Sentence) else item
    if isinstance(lattice, list | tuple):
        pairs = [(token, None) if isinstance(token, str) else token for token in lattice]
        if all(map(_is_tagged_word, pairs)):
            lattice = Lattice.from_tokens([word for word, _ in pairs], [tag for _, tag in pairs])
    if not isinstance(lattice, Lattice) or lattice.is_word_graph:
        raise GlrError(
            "the items must be all paths, all Trees, all Forests or all sentences"
            f" (lists of words, or of (word, tag) pairs), but one is {item!r:.60}"
        )
    if odd := next((tag for tag in lattice.tags if tag and set(tag) & set("/_ ")), None):
        raise GlrError(f"the tag {odd!r} cannot be written as word/TAG: pass a CoNLL-U file")
    return lattice


def _is_tagged_word(pair: Any) -> bool:
    is_pair = isinstance(pair, list | tuple) and len(pair) == 2
    return is_pair and isinstance(pair[0], str) and isinstance(pair[1], str | None)
