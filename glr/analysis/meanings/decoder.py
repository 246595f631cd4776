"""The most probable meanings of a forest, each summed over all the trees that have it."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from heapq import nlargest
from itertools import product
from typing import Any

import numpy as np

from glr.core.forest import NONE, Forest, Parse
from glr.core.tree import ROOT
from glr.errors import GlrError
from glr.grammar.semantics.composition import Daughter, NoMeaning, Semantics, Top, top_word

# Readings that are less probable than this, or beyond so many at one node, are left out.
_LEAST, _SPARE = 1e-7, 40

Value = tuple[Daughter, ...]
"""What a node gives its mother: one phrase or word, or for a hidden node a run of them."""


@dataclass(frozen=True)
class Meaning:
    """One meaning of a sentence. It prints as its `text`."""

    text: str
    """In the treebank's or the grammar's own notation."""
    probability: float
    """Its share of the forest, and less for a request that is unlike the treebank's."""
    log_prob: float
    """The natural log of the scorer's probability for all the trees that have it."""
    parse: Parse
    """The best of those trees."""

    def __str__(self) -> str:
        return self.text


def best_meanings(forest: Forest, semantics: Semantics, k: int) -> list[Meaning]:
    """The `k` most probable, or fewer. Partial parses have none."""
    if not forest.status.full:
        return []
    if isinstance(semantics, Top) and not forest.lattice.is_word_graph:
        # Each tree is its own meaning.
        return [Meaning(_top_text(x), x.posterior, x.log_prob, x) for x in forest.kbest(k)]
    forest = _without_impossible_tags(forest, semantics)
    found: dict[Hashable, tuple[str, list[float], Value]] = {}
    chart = _Chart(forest, semantics, k + _SPARE)
    for value, (share, *_) in sorted(chart.root.items(), key=lambda item: -item[1][1]):
        try:
            text = semantics.whole(value[0])
        except GlrError:
            continue
        found.setdefault(semantics.key(text), (text, [], value))[1].append(share)
    ranked = sorted(((min(math.fsum(x), 1.0), text, v) for text, x, v in found.values()), key=_rank)
    return [
        Meaning(text, share, math.log(share) + forest.log_total, chart.parse(value))
        for share, text, value in ranked[:k]
    ]


def _rank(item: tuple[float, str, Value]) -> tuple[float, str]:
    return -round(item[0], 12), item[1]


def _top_text(parse: Parse) -> str:
    """`Top.meaning_of`, without building the tree."""
    symbols, words = parse.forest.grammar.symbols, parse.forest.lattice.words
    parts, first_word = list[str](), 2 * len(symbols)
    for piece in parse._outline():
        if piece >= first_word:
            parts.append(top_word(words[piece - first_word]))
        else:
            parts += ("]" if piece % 2 else "[" + x for x in symbols[piece // 2].labels)
    return " ".join(parts[1:-1])


def _without_impossible_tags(forest: Forest, semantics: Semantics) -> Forest:
    """A tagger may try any tag, but a known word has only those that its formulas have."""
    pairs = zip(forest.lattice.tags, forest.lattice.words, strict=True)
    is_out = np.array([semantics.rules_out(tag or "", word) for tag, word in pairs])
    if not is_out.any():
        return forest
    leaves, weights = forest.leaf_edges(), forest.ranking_weights.copy()
    weights[leaves[is_out[forest.nodes["arc"][forest.edges["head"][leaves]]]]] = -math.inf
    narrowed = forest.reweighted(weights)
    return narrowed if narrowed.log_total > -math.inf else forest


class _Chart:
    """For each node, its values: each with its share, its best derivation's share and last step."""

    def __init__(self, forest: Forest, semantics: Semantics, most: int) -> None:
        self._forest, self._semantics = forest, semantics
        posteriors = forest.posteriors()
        used = np.flatnonzero(posteriors > _LEAST)
        shares = forest._shares(posteriors)[used].tolist()
        symbols, arcs = forest.nodes["symbol"].tolist(), forest.nodes["arc"].tolist()
        self._cells: dict[int, dict[Value, list[Any]]] = {NONE: {(): [1.0, 1.0]}}
        last = NONE
        for edge, (head, left, right, _), share in zip(
            used.tolist(), forest.edges[used].tolist(), shares, strict=True
        ):
            if head != last and len(cell := self._cells[last]) > most:
                self._cells[last] = dict(nlargest(most, cell.items(), key=lambda x: x[1][0]))
            cell, last = self._cells.setdefault(head, {}), head
            tails = self._cells.get(left, {}).items(), self._cells.get(right, {}).items()
            for (first, one), (second, other) in product(*tails):
                if (weight := share * one[0] * other[0]) < _LEAST:
                    continue
                try:
                    value = self._completed(symbols[head], arcs[head], first + second)
                except NoMeaning:
                    continue
                entry = cell.setdefault(value, [0.0, -1.0])
                entry[0] += weight
                if (best := share * one[1] * other[1]) > entry[1]:
                    entry[1:] = best, edge, (left, first), (right, second)
        self.root = self._cells.get(len(symbols) - 1, {})

    def _completed(self, symbol: int, arc: int, daughters: Value) -> Value:
        grammar, lattice = self._forest.grammar, self._forest.lattice
        if NONE < symbol < grammar.terminal_count:
            tag = grammar.symbols[symbol].name
            return (Daughter(tag, self._semantics.word(tag, lattice.words[arc]), True),)
        for label in reversed(grammar.symbols[symbol].labels if symbol != NONE else ()):
            if label != ROOT:
                daughters = (Daughter(label, self._semantics.phrase(label, daughters), False),)
        return daughters

    def parse(self, value: Value) -> Parse:
        """The best derivation that gives the root a value."""
        edges, waiting = [], [(len(self._forest.nodes) - 1, value)]
        while waiting:
            node, value = waiting.pop()
            if node != NONE:
                _, _, edge, *tails = self._cells[node][value]
                edges.append(edge)
                waiting += tails
        return Parse(self._forest, edges[::-1])
