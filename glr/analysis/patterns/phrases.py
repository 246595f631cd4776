"""A forest's constituents as the nodes of Tregex patterns.

A tree is settled by which constituents it has. So each relation between two of them is a matter of
their spans, and of no third standing between them.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from operator import or_
from typing import NamedTuple

import numpy as np

from glr import _native
from glr.analysis.patterns.events import ALWAYS, Event, events_of, opposite
from glr.analysis.patterns.matching import Patterns
from glr.analysis.patterns.syntax import Link, Node, Test
from glr.core.forest import NONE, Forest
from glr.core.tree import ROOT, Tree

_CATEGORY = re.compile(r"-\w+-|[^-=^]+|")
# In a forest, the depths of what shares a span: the root, then a chain of phrases, a tag, a word.
_TAG_DEPTH = 1 << 20
_ROUNDING = 1e-12


class Item(NamedTuple):
    """A phrase, a tag or a word. Gaps between words count from 0."""

    label: str
    start: int
    end: int
    depth: int
    is_word: bool = False
    choices: Sequence[int] = ()
    """It is in the readings that make any of these; or in all, if there are none."""
    probability: float = 1.0


Lookup = Callable[[Test, int], bool]
"""Whether the word at a place passes a test of its lemma or the like."""


class Phrases:
    """Sets of items are the bits of numbers. Those of `floor` or less can match no node."""

    def __init__(
        self,
        items: Sequence[Item],
        lookup: Lookup,
        choices: _native.Choices | None = None,
        floor: float = 0.0,
    ) -> None:
        self.items, self._lookup = items, lookup
        self.events = events_of(
            choices, [NONE] * len(choices.marginals()) if choices else [], floor
        )
        length = max((item.end for item in items), default=0)
        self._starting, self._ending = [0] * (length + 1), [0] * (length + 1)
        self._likely = self._certain = 0
        for number, item in enumerate(items):
            self._starting[item.start] |= 1 << number
            self._ending[item.end] |= 1 << number
            self._likely |= (item.probability > floor) << number
            self._certain |= (item.probability > 1 - _ROUNDING) << number
        self._starting_by, self._ending_by = (
            list(accumulate(x, or_)) for x in (self._starting, self._ending)
        )
        self._starting_from, self._ending_from = (
            list(accumulate(x[::-1], or_))[::-1] for x in (self._starting, self._ending)
        )
        self._passing: dict[Node | Test, int] = {}

    @classmethod
    def of_tree(cls, tree: Tree, lookup: Lookup) -> Phrases:
        """With one reading."""
        items, position = [], 0
        stack: list[tuple[Tree | str, int, int | None]] = [(tree, 0, None)]
        while stack:
            node, depth, start = stack.pop()
            if isinstance(node, str):
                items.append(Item(node, position, position := position + 1, depth, True))
            elif start is None:
                stack.append((node, depth, position))
                stack += [(child, depth + 1, None) for child in reversed(node.children)]
            elif start < position:
                items.append(Item(node.label, start, position, depth))
        return cls(items, lookup)

    @classmethod
    def of_forest(cls, forest: Forest, lookup: Lookup, floor: float) -> Phrases:
        """Of a treebank's grammar, in which a unary chain is one symbol."""
        numbers: dict[tuple[tuple[str, ...], int, int, str | None], int] = {}
        symbols, words, by_node = forest.grammar.symbols, forest.lattice.words, []
        for symbol, start, end, arc in forest.nodes[["symbol", "start", "end", "arc"]].tolist():
            word = words[arc] if symbol != NONE and symbols[symbol].terminal else None
            labels = forest._labels_of(symbol, arc)
            is_shown = labels or word is not None
            by_node.append(
                numbers.setdefault((labels, start, end, word), len(numbers)) if is_shown else NONE
            )
        by_edge = np.array(by_node)[forest.edges["head"]]
        choices = _native.Choices(forest.edges, forest.ranking_weights, by_edge, len(numbers))
        items = [] if forest.status.full else [Item(ROOT, 0, forest.lattice.length, -2)]
        tagged: dict[tuple[str, int, int], list[int]] = defaultdict(list)
        shares = choices.marginals().tolist()
        for choice, (labels, start, end, word) in enumerate(numbers):
            top = _TAG_DEPTH if word is not None else -1 if labels == (ROOT,) else 0
            for depth, label in enumerate(labels, top):
                items.append(Item(label, start, end, depth, False, [choice], shares[choice]))
            if word is not None:
                tagged[word, start, end].append(choice)
        for place, own in tagged.items():
            items.append(Item(*place, _TAG_DEPTH + 1, True, own, sum(shares[x] for x in own)))
        return cls(items, lookup, choices, floor)

    def matcher(self, patterns: Patterns) -> _native.Matcher:
        """Its items are places in `items`."""

        def starts(node: int) -> list[tuple[int, Event]]:
            return [(x, self._present(x)) for x in _bits_of(self._fitting(patterns.nodes[node]))]

        def related(link: int, item: int) -> list[tuple[int, Event]]:
            return list(self._related(patterns.links[link], item))

        return _native.Matcher(patterns.native, self.events, starts, related)

    def _related(self, link: Link, item: int) -> Iterator[tuple[int, Event]]:
        operator = link.operator
        for other in _bits_of(self._placed(operator, item) & self._fitting(link.target)):
            between = 0
            if operator[0] == "$":
                between = self._above(item) ^ self._above(other)
            elif operator[0] in "<>" and operator[:2] not in ("<<", ">>"):
                mother, daughter = (item, other) if operator[0] == "<" else (other, item)
                between = self._below(mother) & self._above(daughter)
                between &= ~self._with(link.test) if link.test else between
            if not between & self._certain:
                banned = [y for x in _bits_of(between) for y in self.items[x].choices]
                yield (
                    other,
                    self.events.both(self._present(other), opposite(self.events.made(banned))),
                )

    def _present(self, item: int) -> Event:
        return ALWAYS if self._certain >> item & 1 else self.events.made(self.items[item].choices)

    def _placed(self, operator: str, number: int) -> int:
        """The items whose spans allow the relation."""
        item = self.items[number]
        if operator == ":":
            return self._likely
        if operator[0] in "<>":
            found = self._below(number) if operator[0] == "<" else self._above(number)
            found &= self._starting[item.start] if operator[-1] in ",:" else found
            return found & self._ending[item.end] if operator[-1] in "-:" else found
        after, before = self._starting_from[item.end], self._ending_by[item.start]
        next_to = self._starting[item.end], self._ending[item.start]
        sides = *next_to, after, before
        named = dict(zip((".", ",", "..", ",,", "$+", "$-", "$++", "$--"), sides * 2, strict=True))
        return 1 << number if operator == "==" else named.get(operator, after | before)

    def _below(self, number: int) -> int:
        _, start, end, depth, *_ = self.items[number]
        return self._starting_from[start] & self._ending_by[end] & ~self._same(number, depth, 1)

    def _above(self, number: int) -> int:
        _, start, end, depth, *_ = self.items[number]
        return self._starting_by[start] & self._ending_from[end] & ~self._same(number, depth, -1)

    def _same(self, number: int, depth: int, sign: int) -> int:
        """The items with its span that are not deeper; or with a sign of -1, not higher."""
        item = self.items[number]
        same = _bits_of(self._starting[item.start] & self._ending[item.end])
        return sum(1 << x for x in same if sign * (self.items[x].depth - depth) <= 0)

    def _fitting(self, node: Node) -> int:
        if node not in self._passing:
            found = self._likely
            for test in node.tests:
                found &= self._with(test)
            self._passing[node] = self._likely & ~found if node.is_negated else found
        return self._passing[node]

    def _with(self, test: Test) -> int:
        if test not in self._passing:
            passing = (self._passes(test, item) for item in self.items)
            self._passing[test] = sum(1 << number for number, x in enumerate(passing) if x)
        return self._passing[test]

    def _passes(self, test: Test, item: Item) -> bool:
        if test.attribute in ("label", "category"):
            return test.passes(item.label if test.attribute == "label" else category(item.label))
        return item.is_word and self._lookup(test, item.start)


def _bits_of(number: int) -> Iterator[int]:
    while number:
        lowest = number & -number
        yield lowest.bit_length() - 1
        number ^= lowest


def category(label: str) -> str:
    """A label without its function tags or index.

    >>> category("NP-SBJ-1"), category("-NONE-")
    ('NP', '-NONE-')
    """
    found = _CATEGORY.match(label)
    return found[0] if found and found[0] else label
