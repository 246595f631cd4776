"""Sentences from files, as lattices."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from glr.errors import InputError, warn
from glr.files import Source, name_of, read_lines
from glr.formats import DESCRIPTIONS, likely_format
from glr.lattice.lattice import Lattice
from glr.trees.profile import Profile
from glr.trees.tree import Tree
from glr.trees.treebank import read_treebank

# The last separator wins, so `and/or/CC` and `a_b_NN` are read rightly.
_TAGGED = re.compile(r"(.+)[/_]([^/_]+)")


class Sentence(NamedTuple):
    """One input and where it came from. An empty lattice stands for a blank line."""

    lattice: Lattice
    source: str
    line: int


@dataclass(frozen=True)
class Reader:
    """Reads sentences in one of `FORMATS`."""

    format: str
    encoding: str | None = None
    profile: Profile | None = None
    skip_bad: bool = False

    def read(self, source: Source) -> Iterator[Sentence]:
        """Stream the sentences of a file, or of standard input for `-`."""
        return FORMATS[self.format](self, source)


def lattice_of(tree: Tree) -> Lattice:
    """A tree's words and tags."""
    pairs = tree.tagged()
    return Lattice.from_tokens([word for word, _ in pairs], [tag for _, tag in pairs])


def split_tagged(line: str) -> Lattice:
    """Read `word/TAG` or `word_TAG` tokens. A token with no tag is left without one.

    >>> split_tagged("and/or/CC a_b_NN").tags
    ['CC', 'NN']
    """
    tokens = line.split()
    matches = [_TAGGED.fullmatch(token) for token in tokens]
    words = [match[1] if match else token for match, token in zip(matches, tokens, strict=True)]
    return Lattice.from_tokens(words, [match[2] if match else None for match in matches])


def _checked_lines(reader: Reader, source: Source) -> Iterator[tuple[int, str]]:
    """A file's lines, unless the first with any text looks like another format."""
    checked = False
    for number, line in read_lines(source, reader.encoding):
        if not checked and line.strip():
            checked = True
            likely = likely_format(line)
            if likely and likely != reader.format:
                mend = f": try --input {likely}" if likely in FORMATS else ""
                cause = f"this looks like {DESCRIPTIONS[likely]}, not {reader.format}{mend}"
                raise InputError(name_of(source), number, cause)
        yield number, line


def _read_tokens(reader: Reader, source: Source) -> Iterator[Sentence]:
    name = name_of(source)
    for number, line in _checked_lines(reader, source):
        yield Sentence(Lattice.from_tokens(line.split()), name, number)


def _read_tagged(reader: Reader, source: Source) -> Iterator[Sentence]:
    name = name_of(source)
    seen_tags = False
    for number, line in _checked_lines(reader, source):
        lattice = split_tagged(line)
        seen_tags = seen_tags or any(lattice.tags)
        if lattice.words and not seen_tags:
            raise InputError(name, number, "no token is word/TAG or word_TAG: try --input tokens")
        if None in lattice.tags:
            warn(name, number, f"{lattice.words[lattice.tags.index(None)]!r} has no tag")
        yield Sentence(lattice, name, number)


def _read_trees(reader: Reader, source: Source) -> Iterator[Sentence]:
    trees = read_treebank(
        [source], reader.profile, skip_bad=reader.skip_bad, encoding=reader.encoding
    )
    for tree, name, line in trees:
        yield Sentence(lattice_of(tree), name, line)


FORMATS: dict[str, Callable[[Reader, Source], Iterator[Sentence]]] = {
    "tokens": _read_tokens,
    "tagged": _read_tagged,
    "trees": _read_trees,
}
