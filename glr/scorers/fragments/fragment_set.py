"""A set of fragments, as a model holds it and as the native matcher takes it."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.core.derivations import SummedRanking
from glr.core.forest import NONE, Derivations, Floats, Forest, Ints, Parse
from glr.core.grammar import ACCEPT, Grammar
from glr.core.tree import ROOT, escape
from glr.errors import GlrError
from glr.grammar.model import Parameters

SITE = -2
"""In place of a part of a fragment: a substitution site."""

_PHRASE, _HELPER, _TOP, _INNER = range(4)

KINDS = ("recurring", "all", "limited", "min-max", "head-driven")
"""A model holds its kind's place in this list."""

Fragment = tuple[str, float]
"""Its text, and its count in training."""

MOST_EDGES = 2_000_000
"""Of one sentence's derivation forest. Past it, only rules are matched."""

Flags = NDArray[np.bool_]


class Transitions(NamedTuple):
    """The native automaton's rows, and the item that each comes from."""

    rows: NDArray[np.void]
    items: Ints


@dataclass(frozen=True, eq=False)
class FragmentSet:
    """Items, of which some are whole fragments and the rest only parts of them.

    In the set `all` the items are the treebank's subtrees, and any part may be cut off.
    """

    grammar: Grammar
    kind: str
    items: Ints
    """A row of label, left and right for each, with parts before wholes."""
    is_fragment: Flags
    counts: Floats

    @classmethod
    def from_parameters(cls, grammar: Grammar, stored: Parameters) -> FragmentSet:
        """Undo `to_parameters`. Raises `LookupError`, `TypeError` or `ValueError` on all else."""
        items = stored["items"].astype(np.int32, casting="safe").T
        flags, counts = stored["is_fragment"].astype(bool), stored["counts"].astype(float)
        if items.shape[1:] != (3,) or not flags.shape == counts.shape == (len(items),):
            raise ValueError("its arrays disagree")
        found = cls(grammar, KINDS[stored["kind"].item()], items, flags, counts)
        labels = items[:, 0]
        if not (
            ((labels >= 2) & (labels < 2 * (len(grammar.rules) + grammar.terminal_count))).all()
            and ((found.parts >= SITE) & (found.parts < np.arange(len(items))[:, None])).all()
            and ((counts >= 0) & (counts < np.inf)).all()
        ):
            raise ValueError("an item is out of range")
        found.automaton  # noqa: B018
        return found

    def to_parameters(self) -> Parameters:
        """The arrays to store. Columns compress better than rows."""
        return {
            "kind": np.array(KINDS.index(self.kind)),
            "items": self.items.T,
            "is_fragment": self.is_fragment,
            "counts": self.counts.astype(np.float32),
        }

    @cached_property
    def is_word(self) -> Flags:
        """Which items are a tag over a word."""
        return self.items[:, 0] >= 2 * len(self.grammar.rules)

    @cached_property
    def is_partial(self) -> Flags:
        """Which items are the last daughters of a long rule, where no fragment can be cut."""
        return self.items[:, 0] % 2 == 1

    @cached_property
    def parts(self) -> Ints:
        """Each item's left and right, with NONE for a word."""
        return np.where(self.is_word[:, None], NONE, self.items[:, 1:])

    @cached_property
    def roots(self) -> Ints:
        """Each item's topmost symbol."""
        mothers = [rule.lhs for rule in self.grammar.rules]
        return np.array([*mothers, *range(self.grammar.terminal_count)], np.int32)[
            self.items[:, 0] // 2
        ]

    @cached_property
    def levels(self) -> list[NDArray[np.intp]]:
        """The items in groups, each with its parts in earlier groups."""
        done = np.r_[np.zeros(len(self.items), bool), True, True]
        groups, waiting = [], np.arange(len(self.items))
        while len(waiting):
            ready = done[self.parts[waiting]].all(axis=1)
            groups.append(waiting[ready])
            done[groups[-1]] = True
            waiting = waiting[~ready]
        return groups

    @cached_property
    def is_minimal(self) -> Flags:
        """Which items are one rule, part of one, or one word."""
        return self.built_from(self.is_partial)

    def built_from(self, is_inner: Flags) -> Flags:
        """Which items have only sites and `is_inner` items as their parts, at any depth."""
        is_open = np.r_[np.zeros(len(self.items), bool), True, True]
        found = np.zeros(len(self.items), bool)
        for level in self.levels:
            found[level] = is_open[self.parts[level]].all(axis=1)
            is_open[level] = found[level] & is_inner[level]
        return found

    def keeping(self, wanted: Flags) -> FragmentSet:
        """Only these fragments and the minimal ones, and the parts that they need."""
        is_fragment = self.is_fragment & (wanted | self.is_minimal)
        needed = np.r_[is_fragment, False, False]
        for level in reversed(self.levels):
            needed[self.parts[level[needed[level]]]] = True
        needed = needed[:-2]
        moved = np.r_[np.cumsum(needed) - 1, SITE, NONE].astype(np.int32)
        items = self.items.copy()
        items[~self.is_word, 1:] = moved[self.parts[~self.is_word]]
        return replace(
            self, items=items[needed], is_fragment=is_fragment[needed], counts=self.counts[needed]
        )

    @cached_property
    def transitions(self) -> Transitions:
        """One for each item; in the set `all`, one for each way to cut its parts off too."""
        rows, sources = self.items, np.arange(len(self.items), dtype=np.int32)
        if self.kind == "all":
            is_cuttable = np.r_[~self.is_partial, False, False]
            for side in 0, 1:
                chosen = is_cuttable[self.parts[sources, side]]
                cut = rows[chosen]
                cut[:, 1 + side] = SITE
                rows, sources = np.r_[rows, cut], np.r_[sources, sources[chosen]]
        labels, lefts, rights = rows.T
        order = np.lexsort((rights, labels, np.maximum(lefts, NONE)))
        rows, sources = rows[order], sources[order]
        is_part = np.zeros(len(self.items) + 2, bool)
        is_part[self.parts] = True
        table = np.empty(len(rows), _native.TRANSITION)
        table["label"], table["left"], table["right"] = rows.T
        table["target"] = np.where(is_part[sources], sources, NONE)
        # Equal transitions are one fragment, whose weight is on the first of them.
        starts = np.flatnonzero(np.r_[True, (rows[1:] != rows[:-1]).any(axis=1)])
        table["is_root"] = 0
        table["is_root"][starts] = np.logical_or.reduceat(self.is_fragment[sources], starts)
        return Transitions(table, sources)

    @cached_property
    def automaton(self) -> _native.Automaton:
        """The native matcher."""
        return _native.Automaton(
            native_labels(self.grammar), self.transitions.rows, len(self.items)
        )

    def by_transition(self, weights: Floats) -> Floats:
        """Items' log weights as each transition's, then 0 for an edge that roots no fragment."""
        rows, sources = self.transitions
        spread = np.where(self.is_fragment, weights, -np.inf)[sources]
        if self.kind == "all":
            starts = np.flatnonzero(rows["is_root"])
            spread[starts] = np.logaddexp.reduceat(spread, starts)
        return np.r_[spread, 0.0]

    def match(self, trees: Forest) -> tuple[Forest, Ints]:
        """The derivations of a forest without states, unweighted; and each edge's transition."""
        try:
            arrays, origins, roots, cut_short = self.automaton.match(
                trees.nodes, trees.edges, trees.weights, word_keys(trees), MOST_EDGES
            )
        except ValueError as error:
            raise GlrError(f"the model's fragments are damaged ({error}): train again") from None
        forest = Forest(
            trees.grammar,
            trees.lattice,
            *arrays,
            trees.status._replace(pruned=True) if cut_short else trees.status,
            derivations=Derivations(trees, origins, roots != NONE, partial(self._describe, roots)),
            ranking=SummedRanking(),
        )
        return forest, roots

    def _describe(self, roots: Ints, parse: Parse) -> list[Fragment]:
        """The fragments of a derivation, each before those that fill its sites."""
        forest = parse.forest
        keys, symbols = word_keys(forest), self.grammar.symbols
        # For each subtree: its text and items within its fragment, and the fragments below.
        done: list[tuple[str, Ints, list[Fragment]]] = []
        for index in parse.derivation:
            head, left, right, rule = forest.edges[index].tolist()
            symbol, arc = forest.nodes[["symbol", "arc"]][head].tolist()
            tails = [done.pop() for tail in (left, right) if tail != NONE][::-1]
            below = [fragment for _, _, fragments in tails for fragment in fragments]
            text = " ".join(filter(None, (text for text, _, _ in tails)))
            sides = [*(items for _, items, _ in tails), *[np.array([NONE])] * 2][:2]
            is_leaf = 0 <= symbol < self.grammar.terminal_count
            label = (
                2 * (len(self.grammar.rules) + symbol) if is_leaf else 2 * rule + (symbol == NONE)
            )
            name, _, labels = symbols[symbol]
            if is_leaf and keys[arc] == NONE:
                done.append((escape(forest.lattice.words[arc]), np.array([SITE]), []))
                continue
            if is_leaf:
                text, sides[1] = (
                    f"({escape(name)} {escape(forest.lattice.words[arc])})",
                    np.array([keys[arc]]),
                )
            elif symbol != NONE and (labels or roots[index] != NONE):
                opened = labels or (name,)
                text = "".join(f"({escape(x)} " for x in opened) + text + ")" * len(opened)
            items = self._matching(label, *sides)
            if is_leaf and not len(items):
                items = self._matching(label, sides[0], np.array([NONE]))
            if roots[index] != NONE:
                below.insert(0, (text, float(self.counts[items].sum())))
                text, items = f"({escape(name)})", np.array([SITE])
            done.append((text, items, below))
        return done[0][2]

    def _matching(self, label: int, lefts: Ints, rights: Ints) -> Ints:
        """The items with this label over these parts."""
        rows, sources = self.transitions
        chosen = np.flatnonzero(self._transition_labels == label)
        fits = np.isin(rows["left"][chosen], lefts) & np.isin(rows["right"][chosen], rights)
        return sources[chosen[fits]]

    @cached_property
    def _transition_labels(self) -> Ints:
        return self.transitions.rows["label"].copy()


def native_labels(
    grammar: Grammar, literals: Set[int] = frozenset(), inner: int = 0
) -> _native.Labels:
    """The rules as `native/fragments/items.hpp` takes them.

    A rule of `ROOT` is never part of a larger fragment, since `ROOT` is no real phrase.
    `literals` are the terminals that are themselves words, which only the limits need to know.
    The last `inner` symbols are inside partial trees, where SDOP does not cut.
    """
    start = grammar.rules[ACCEPT].rhs[0]
    kinds = [_PHRASE if symbol.labels else _HELPER for symbol in grammar.symbols]
    if grammar.symbols[start].labels == (ROOT,):
        kinds[start] = _TOP
    kinds[len(kinds) - inner :] = [_INNER] * inner
    lengths = [len(rule.rhs) for rule in grammar.rules]
    flags = [[x in literals for x in rule.rhs] for rule in grammar.rules] if literals else []
    return _native.Labels(
        lengths, [kinds[rule.lhs] for rule in grammar.rules], grammar.terminal_count, flags
    )


@lru_cache(maxsize=50_000)
def word_key(word: str) -> int:
    """A model holds only these numbers, so changing them needs a new version of its format."""
    return crc32(word.encode("utf-8", "surrogatepass")) >> 1


def word_keys(forest: Forest) -> list[int]:
    """The key of each arc's word; NONE where the terminal is the word itself."""
    lattice, tags = forest.lattice, forest.grammar.terminal_ids
    return [
        word_key(w) if t in tags else NONE for w, t in zip(lattice.words, lattice.tags, strict=True)
    ]
