"""The lattice: a sentence, a sentence with several tags a word, or a word graph."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, SupportsFloat

from glr.errors import GlrError, require


class Arc(NamedTuple):
    """A word between two nodes, with a natural-log weight."""

    start: Hashable
    end: Hashable
    word: str
    tag: str | None = None
    weight: float = 0.0


class TimedWord(NamedTuple):
    """A recogniser's word with its time span. Several arcs may share one."""

    rank: int
    """A sort key that increases along every path."""
    word: str
    span: tuple[float, float]
    """Seconds, or else the file's own nodes."""
    piece: int = 0
    """Which token of the word: 1 for the `n't` of `didn't`."""


@dataclass(frozen=True)
class Lattice:
    """Arcs as columns, sorted by start. Every path leads from node 0 to node `length`."""

    starts: Sequence[int]
    ends: Sequence[int]
    words: Sequence[str]
    tags: Sequence[str | None]
    weights: Sequence[float]
    guessed_tags: bool = False
    """Whether the tags are a tagger's guesses. A scorer that reads the words ignores those."""
    is_word_graph: bool = False
    """Whether the weights are a recogniser's scores, by which paths compete."""
    heard: Sequence[TimedWord] = ()
    """In a word graph, the recogniser's word behind each arc."""
    is_timed: bool = False
    """Whether those words' spans are in seconds."""
    parser_weight: float = 1.0
    """What the parser's log score is multiplied by on a word graph."""

    @classmethod
    def from_tokens(cls, words: Sequence[str], tags: Sequence[str | None] | None = None) -> Lattice:
        """One path."""
        require(words, Sized, "the words as a list")
        if tags is not None:
            require(tags, Sized, "the tags as a list")
        count = len(words)
        if tags is not None and len(tags) != count:
            raise GlrError(f"there are {count} words but {len(tags)} tags")
        starts, ends = list(range(count)), list(range(1, count + 1))
        return cls(starts, ends, list(words), list(tags or [None] * count), [0.0] * count)

    @classmethod
    def from_weighted_tags(
        cls, words: Sequence[str], tags: Sequence[Mapping[str, float]]
    ) -> Lattice:
        """An arc for each tag of each word. Tags map to probabilities, and 0 rules one out."""
        require(words, Sized, "the words as a list")
        require(tags, Sized, "a list with a {tag: probability} for each word")
        if len(tags) != len(words):
            raise GlrError(f"there are {len(words)} words but {len(tags)} sets of tags")
        arcs = []
        for i, (word, choices) in enumerate(zip(words, tags, strict=True)):
            require(choices, Mapping, "a {tag: probability} for each word")
            for weight in choices.values():
                require(weight, SupportsFloat, "each tag's probability as a number")
            if not any(choices.values()) or not all(0 <= p < math.inf for p in choices.values()):
                raise GlrError(f"the tags of {word!r} need finite weights, one of them above 0")
            arcs += [(i, i + 1, word, tag, math.log(p)) for tag, p in choices.items() if p]
        return cls._from_rows(arcs)

    @classmethod
    def from_arcs(cls, arcs: Iterable[Arc]) -> Lattice:
        """A word graph with one first and one last node. Nodes may have any names."""
        import networkx as nx

        try:
            rows = [Arc(*arc) for arc in arcs]
            graph = nx.DiGraph()
            graph.add_edges_from((arc.start, arc.end) for arc in rows)
        except (TypeError, ValueError):
            raise GlrError("pass a list of glr.Arc(start, end, word, tag, weight)") from None
        if not nx.is_directed_acyclic_graph(graph):
            raise GlrError(f"the lattice has a cycle through node {nx.find_cycle(graph)[0][0]!r}")
        for which, degrees in ("first", graph.in_degree), ("last", graph.out_degree):
            if len(loose := [node for node, degree in degrees if degree == 0]) > 1:
                raise GlrError(f"the lattice has more than one {which} node: {loose[:5]}")
        for arc in rows:
            require(arc.weight, SupportsFloat, "each arc's log weight as a number")
            if not math.isfinite(arc.weight):
                raise GlrError(f"the arc for {arc.word!r} has the log weight {arc.weight}")
        number = {node: i for i, node in enumerate(nx.topological_sort(graph))}
        numbered = [(number[a.start], number[a.end], a.word, a.tag, a.weight) for a in rows]
        return cls._from_rows(sorted(numbered, key=lambda row: row[0]))

    @classmethod
    def _from_rows(cls, rows: Sequence[tuple[Any, Any, str, str | None, float]]) -> Lattice:
        columns: list[Any] = [[row[i] for row in rows] for i in range(len(Arc._fields))]
        return cls(*columns)

    def arcs(self) -> list[Arc]:
        """The columns as rows."""
        return list(map(Arc, self.starts, self.ends, self.words, self.tags, self.weights))

    @property
    def length(self) -> int:
        """The last node: for a sentence, the number of words."""
        return self.ends[-1] if self.ends else 0

    def best_path(self) -> list[int]:
        """The arcs of the path with the greatest weight."""
        if len(self.starts) == self.length:
            return list(range(self.length))
        best = {0: (0.0, -1)}
        for arc, (start, end) in enumerate(zip(self.starts, self.ends, strict=True)):
            weight = best[start][0] + self.weights[arc]
            if end not in best or weight > best[end][0]:
                best[end] = weight, arc
        path, node = [], self.length
        while node:
            path.append(best[node][1])
            node = self.starts[path[-1]]
        return path[::-1]

    @property
    def tokens(self) -> list[str]:
        """The words; of a word graph, those on its best path."""
        return [self.words[arc] for arc in self.best_path()]

    def as_word_graph(self) -> Lattice:
        """The same arcs, with their weights taken as a recogniser's scores."""
        if self.is_word_graph:
            return self
        arcs = zip(self.starts, self.ends, self.words, strict=True)
        heard = [TimedWord(start, word, (start, end)) for start, end, word in arcs]
        return replace(self, guessed_tags=False, is_word_graph=True, heard=heard)

    def taking(self, arcs: Sequence[int], tags: Sequence[str | None]) -> Lattice:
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

    def numbered(self) -> tuple[list[int], list[TimedWord]]:
        """Each arc's token's number from 1, and the distinct tokens."""
        distinct = sorted(set(self.heard))
        number = {token: i for i, token in enumerate(distinct, 1)}
        return [number[token] for token in self.heard], distinct

    def plain_words(self) -> list[str]:
        """The words, with all-capital ones in lower case: recognisers often write every word so."""
        return [word.lower() if word.isupper() else word for word in self.words]

    def transcript(self, arcs: Sequence[int]) -> list[str]:
        """A path's words as the recogniser wrote them."""
        return [self.heard[arc].word for arc in arcs if not self.heard[arc].piece]

    def spans(self, heard: Sequence[TimedWord]) -> dict[str, list[tuple[float, float]]]:
        """Where some tokens are, as a field of JSON."""
        return {"times" if self.is_timed else "nodes": [token.span for token in heard]}
