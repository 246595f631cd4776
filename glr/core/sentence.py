"""The record of one input, from its reader to its writer."""

from __future__ import annotations

from typing import NamedTuple

from glr.core.lattice import Lattice
from glr.core.tree import Tree


class Sentence(NamedTuple):
    """One input and where it came from. An empty lattice stands for a blank line."""

    lattice: Lattice
    source: str
    line: int
    offsets: list[tuple[int, int]] | None = None
    """For raw text, where each word starts and ends, in characters."""
    tree: Tree | None = None
    """The tree that the words were taken from."""
    utterance: str | None = None
    """A word graph's id."""
    fault: str | None = None
    """Why a word graph or an overlong line could not be read. Its lattice is then empty."""
