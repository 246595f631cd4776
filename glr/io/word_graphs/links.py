"""From a recogniser's links to a word graph: no empty arcs, no dead ends and one last node."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple, TypeVar

from glr.core.lattice import Lattice, TimedWord
from glr.errors import GlrError
from glr.io.limits import MOST_ARCS

Key = TypeVar("Key")

# Each empty link copies the words after it, so a chain of them can square a graph's size.
_MOST_COPIES = 500_000

_NOT_A_WORD = re.compile(
    r"(?i:!(?:null|enter|exit|sent_start|sent_end|sil)|</?s>|<(?:eps|sil|(?:spoken_)?noise)>)"
    r"|sil|SIL|sp|\[.+\]|\+\+.+\+\+|#[0-9]+|\s*"
)
_PRONUNCIATION = re.compile(r"(?<=.)\([0-9]+\)$")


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


class Link(NamedTuple):
    """An arc as a file has it, with natural-log scores. An epsilon arc has the word ""."""

    start: int
    end: int
    word: str
    acoustic: float = 0.0
    language: float = 0.0
    pays: bool = False
    """Whether it has the word penalty even if it is a silence, as in HTK."""


class Links(NamedTuple):
    """A lattice as a file has it."""

    links: Sequence[Link]
    start: int
    finals: Sequence[Link]
    """A link from each final node to itself, with the scores for ending there."""
    times: Mapping[int, float]
    defaults: tuple[float, float, float]
    """The acoustic weight, language-model weight and word penalty, where the user gives none."""


class LineError(GlrError):
    """A fault in one line of a lattice."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def word_graph(found: Links, weights: Weights, silences: Collection[str] = ()) -> Lattice:
    """Paths that differ only in their empty arcs become one, with the sum of their weights."""
    weights = weights.with_defaults(*found.defaults)
    order = _in_order(found)
    rank = {node: i for i, node in enumerate(order)}
    last = len(order)
    leaving: dict[int, list[Link]] = defaultdict(list)
    for link in found.links:
        is_word = link.word not in silences and not _NOT_A_WORD.fullmatch(link.word)
        word = _PRONUNCIATION.sub("", link.word) if is_word else ""
        leaving[link.start].append(link._replace(word=word))
    words = [link for links in leaving.values() for link in links if link.word]
    is_timed = all(x.start in found.times and x.end in found.times for x in words)
    timed_words = _timed_words(words, rank, found.times if is_timed else None)

    ending: dict[int, float] = {}
    for link in found.finals:
        _add(ending, link.start, _weight(link, weights))
    # For each node, the words that can come next, past any empty arcs, and where they lead.
    onward: dict[int, dict[tuple[int, TimedWord], float]] = {}
    copies = 0
    for node in reversed(order):
        steps = onward[node] = {}
        for link in leaving[node]:
            weight = _weight(link, weights)
            if not link.word:
                if (copies := copies + len(onward[link.end])) > _MOST_COPIES:
                    raise _too_large(f"copies more than {_MOST_COPIES:,} arcs")
                for step, rest in onward[link.end].items():
                    _add(steps, step, weight + rest)
                _add(ending, node, weight + ending.get(link.end, -math.inf))
                continue
            timed = timed_words[link]
            if onward[link.end]:
                _add(steps, (rank[link.end], timed), weight)
            _add(steps, (last, timed), weight + ending.get(link.end, -math.inf))
    if not onward[found.start]:
        silent = found.start in ending
        raise GlrError("no path has any words" if silent else "there is no complete path")

    reached, rows = {rank[found.start]}, []
    for node in order:
        if rank[node] in reached:
            rows += [(rank[node], *step, weight) for step, weight in onward[node].items()]
            reached.update(end for end, _ in onward[node])
            if len(rows) > MOST_ARCS:
                raise _too_large(f"leaves more than {MOST_ARCS:,} arcs")
    number = {node: i for i, node in enumerate(sorted(reached))}
    return Lattice(
        [number[row[0]] for row in rows],
        [number[row[1]] for row in rows],
        [row[2].word for row in rows],
        [None] * len(rows),
        [row[3] for row in rows],
        is_word_graph=True,
        heard=[row[2] for row in rows],
        is_timed=is_timed,
        parser_weight=weights.parser,
    )


def _too_large(outcome: str) -> GlrError:
    return GlrError(f"taking out the links with no word {outcome}: prune the graph")


def _weight(link: Link, weights: Weights) -> float:
    scores = link.acoustic, link.language
    if -math.inf in scores:
        return -math.inf
    total = (weights.acoustic or 0) * link.acoustic + (weights.language or 0) * link.language
    if not abs(total) < 1e100:
        raise GlrError(f"the link from node {link.start} has a score that is out of range")
    return total + (weights.word_penalty or 0) * bool(link.word or link.pays)


def _add(totals: dict[Key, float], key: Key, weight: float) -> None:
    if weight > -math.inf:
        old = totals.get(key, -math.inf)
        totals[key] = max(old, weight) + math.log1p(math.exp(-abs(old - weight)))


def _in_order(found: Links) -> list[int]:
    sorter: TopologicalSorter[int] = TopologicalSorter({found.start: ()})
    for link in found.links:
        sorter.add(link.end, link.start)
    try:
        return list(sorter.static_order())
    except CycleError as error:
        nodes = [str(node) for node in error.args[1]]
        shown = " -> ".join(nodes if len(nodes) < 10 else [*nodes[:8], "..."])
        raise GlrError(f"there is a cycle: {shown}") from None


def _timed_words(
    words: Sequence[Link], rank: Mapping[int, int], times: Mapping[int, float] | None
) -> dict[Link, TimedWord]:
    """Links with the same word and the same times are one word, whatever their nodes."""
    if times is None:
        return {x: TimedWord(rank[x.start], x.word, (x.start, x.end)) for x in words}
    # Times that stand still or run backwards cannot put the words in order.
    if all(times[x.start] < times[x.end] for x in words):
        by_time = {time: i for i, time in enumerate(sorted(set(times.values())))}
        rank = {node: by_time[time] for node, time in times.items()}
    return {x: TimedWord(rank[x.start], x.word, (times[x.start], times[x.end])) for x in words}
