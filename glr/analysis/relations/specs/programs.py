"""What a relation spec does at one local tree, in the form that the EWG algorithm runs.

Every constituent has registers, each holding a set of its words. Register 0 is its lexical head.
A word holds itself there and nothing elsewhere. Since a program looks only at its local tree, and
a link joins two different daughters, or a first word, the forest's expectations factor exactly.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

HEAD = 0
FIRST = -1
"""In place of a register: the first word, which all of a constituent's derivations share."""


class Daughter(NamedTuple):
    """What a program may depend on."""

    label: str
    """A phrase's label; or a word's tag, or the word itself if it has no tag."""
    is_word: bool
    classes: int
    """The word classes of its first word, as bits; 0 if it is empty."""


class Pick(NamedTuple):
    """Those words in a daughter's register that have every class in `need` and none in `ban`."""

    daughter: int
    register: int = HEAD
    need: int = 0
    ban: int = 0


class Move(NamedTuple):
    """Add some words to one of the mother's registers."""

    register: int
    source: Pick


class Link(NamedTuple):
    """A relation from each word of `head` to each of `dependent`, which is another daughter's."""

    label: int
    head: Pick
    dependent: Pick | None
    marker: int | None = None
    """A daughter whose first word, in lower case, is the subtype."""


class Program(NamedTuple):
    """The mother's registers hold only what the moves put there."""

    moves: Sequence[Move]
    links: Sequence[Link]


class Label(NamedTuple):
    """What a link's number stands for."""

    type: str
    subtype: str | None = None
    initial: str | None = None
