"""A recogniser's word graph: a lattice whose words remember where they were heard."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from glr.errors import GlrError
from glr.lattice.lattice import Lattice

MOST_ARCS = 100_000
"""Taking out empty links, splitting words and tagging all add arcs, and each stops at this many."""


@dataclass(frozen=True)
class Weights:
    """What each log score is multiplied by. None leaves the choice to the file or its format."""

    acoustic: float | None = None
    language: float | None = None
    parser: float = 1.0
    word_penalty: float | None = None
    """Added for each word, so a negative one favours fewer."""

    def __post_init__(self) -> None:
        if not all(0 <= (x or 0) < 1e9 for x in (self.acoustic, self.language, self.parser)):
            raise GlrError("the weights of a word graph's scores must be from 0 to 1e9")
        if not abs(self.word_penalty or 0) < 1e9:
            raise GlrError("the word penalty must be between -1e9 and 1e9")

    def with_defaults(self, acoustic: float, language: float, word_penalty: float) -> Weights:
        """Fill in those that were left open."""
        return Weights(
            acoustic if self.acoustic is None else self.acoustic,
            language if self.language is None else self.language,
            self.parser,
            word_penalty if self.word_penalty is None else self.word_penalty,
        )


class Heard(NamedTuple):
    """A word at a place in the utterance. Several arcs may stand for one."""

    rank: int
    """It rises along every path."""
    word: str
    span: tuple[float, float]
    """Seconds, or else the file's own nodes."""
    piece: int = 0
    """Which token of the word: 1 for the `n't` of `didn't`."""


@dataclass(frozen=True, kw_only=True)
class WordGraph(Lattice):
    """Its weights are the recogniser's combined scores."""

    heard: Sequence[Heard]
    is_timed: bool = False
    parser_weight: float = 1.0

    @classmethod
    def of(cls, lattice: Lattice) -> WordGraph:
        """Any lattice as a word graph."""
        if isinstance(lattice, WordGraph):
            return lattice
        arcs = zip(lattice.starts, lattice.ends, lattice.words, strict=True)
        heard = [Heard(start, word, (start, end)) for start, end, word in arcs]
        columns = lattice.starts, lattice.ends, lattice.words, lattice.tags, lattice.weights
        return cls(*columns, heard=heard)

    def taking(self, arcs: Sequence[int], tags: Sequence[str | None]) -> WordGraph:
        """These arcs, in order and perhaps repeated, each with a tag. They form whole paths."""
        number = {node: i for i, node in enumerate(sorted({0, *(self.ends[a] for a in arcs)}))}
        return replace(
            self,
            starts=[number[self.starts[a]] for a in arcs],
            ends=[number[self.ends[a]] for a in arcs],
            words=[self.words[a] for a in arcs],
            tags=tags,
            weights=[self.weights[a] for a in arcs],
            heard=[self.heard[a] for a in arcs],
        )

    def longest_path(self) -> int:
        """The most arcs that any path has."""
        most = [0] * (self.length + 1)
        for start, end in zip(self.starts, self.ends, strict=True):
            most[end] = max(most[end], most[start] + 1)
        return most[-1]

    def numbered(self) -> tuple[list[int], list[Heard]]:
        """Each arc's token's number from 1, and the distinct tokens."""
        distinct = sorted(set(self.heard))
        number = {heard: i for i, heard in enumerate(distinct, 1)}
        return [number[heard] for heard in self.heard], distinct

    def plain_words(self) -> list[str]:
        """The words without a recogniser's capitals, which mark no names."""
        return [word.lower() if word.isupper() else word for word in self.words]

    def transcript(self, arcs: Sequence[int]) -> list[str]:
        """A path's words as the recogniser wrote them."""
        return [self.heard[arc].word for arc in arcs if not self.heard[arc].piece]

    def spans(self, heard: Sequence[Heard]) -> dict[str, list[tuple[float, float]]]:
        """Where some tokens are, as a field of JSON."""
        return {"times" if self.is_timed else "nodes": [token.span for token in heard]}


def log_add(a: float, b: float) -> float:
    """The log of a sum, from the logs of its terms, of which one at least is finite."""
    return max(a, b) + math.log1p(math.exp(-abs(a - b)))
