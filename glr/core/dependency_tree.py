"""Choosing one dependency tree from weighted relations."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from operator import itemgetter

from glr import _native
from glr._util.memory import Memo
from glr.core.dependencies import ROOT_TYPE, crossing_arcs, is_below
from glr.core.relation import Relation
from glr.core.sentence import Sentence

_MOST_REPAIRS = 20
_TYPE, _HEAD, _WEIGHT = map(itemgetter, (0, 1, 3))
# Universal Dependencies' rules, as its validator has them.
_ONE_FOR_EACH_HEAD = {"nsubj": "subject", "csubj": "subject", "obj": "object"}
_HEAD_FIRST = frozenset(["appos", "conj", "fixed", "flat", "goeswith"])
_CONSTRAINED = _HEAD_FIRST.union(_ONE_FOR_EACH_HEAD)
_UNDER_A_FUNCTION_WORD = frozenset(["cc", "conj", "fixed", "goeswith", "punct", "reparandum"])
_UNDER_A_DETERMINER = {
    "det",
    "case",
    "advmod",
    "obl",
    "clf",
    "flat",
    "compound",
    "discourse",
    "parataxis",
    "appos",
    "acl",
    "nmod",
}
_MAY_DEPEND_ON = {
    **dict.fromkeys(["aux", "cop"], _UNDER_A_FUNCTION_WORD),
    **dict.fromkeys(["case", "mark"], _UNDER_A_FUNCTION_WORD | {"advmod", "obl"}),
    "cc": _UNDER_A_FUNCTION_WORD - {"cc"},
    "fixed": frozenset(["conj", "goeswith", "punct", "reparandum"]),
    "det": _UNDER_A_FUNCTION_WORD | _UNDER_A_DETERMINER,
    "goeswith": frozenset(),
    "punct": frozenset(["punct"]),
}


universal = Memo[str, str](lambda type: type.partition(":")[0], 4096).__getitem__
"""A type without its subtype, as labelled attachment compares it: `nsubj` for `nsubj:pass`."""


def one_tree(sentence: Sentence) -> list[Relation]:
    """Each word's arc in the single-rooted tree with the most expected correct labelled arcs.

    UD's relations are then mended, at the least cost in weight, until they obey its rules.
    A word that no relation can attach hangs from the root word, as `dep` or `punct` of weight 0.
    """
    if not sentence.tokens:
        return []
    relations = tuple(sentence.relations)
    tree = _heaviest_tree(sentence, relations)
    # Other schemes use some of the same names under other rules, and have no relation to the root.
    for _ in range(_MOST_REPAIRS * (ROOT_TYPE in map(_TYPE, relations))):
        # An arc of weight 1 was given as correct, and one of weight 0 has nothing to replace it.
        doubtful = ([arc for arc in arcs if 0 < arc.weight < 1] for arcs in _breaches(tree))
        if not (clash := next(filter(None, doubtful), None)):
            break
        choices = [_without(relations, arc) for arc in clash]
        trees = [_heaviest_tree(sentence, choice) for choice in choices]
        best = max(range(len(trees)), key=lambda i: sum(map(_WEIGHT, trees[i])))
        relations, tree = choices[best], trees[best]
    return tree


def _breaches(tree: list[Relation]) -> Iterator[list[Relation]]:
    """Each set of arcs of which UD forbids having all."""
    filled: dict[tuple[int, str], Relation] = {}
    kinds, heads = list(map(universal, map(_TYPE, tree))), [0, *map(_HEAD, tree)]
    # For each word, what may depend on it; the first is for the root.
    limits = [None, *map(_MAY_DEPEND_ON.get, kinds)]
    for arc, kind in zip(tree, kinds, strict=True):
        if (allowed := limits[arc[1]]) is None and kind not in _CONSTRAINED:
            continue
        clash = []
        if kind in _ONE_FOR_EACH_HEAD and not arc.type.endswith(":outer"):
            other = filled.setdefault((arc.head, _ONE_FOR_EACH_HEAD[kind]), arc)
            clash = [other, arc] if other is not arc else []
        elif kind in _HEAD_FIRST and (
            arc.head > (arc.dependent or 0)
            or (
                kind == "goeswith"
                and any(x.type != kind for x in tree[arc.head : (arc.dependent or 0) - 1])
            )
        ):
            clash = [arc]
        if allowed is not None and not clash and kind not in allowed:
            clash = [tree[arc.head - 1], arc]
        if clash:
            yield clash
    for word in crossing_arcs(heads):
        arc, ends = tree[word - 1], sorted((word, heads[word]))
        if arc.type == "punct":
            yield [arc]
        for mark in tree[ends[0] : ends[1] - 1]:
            if mark.type == "punct" and not is_below(heads, mark.head, arc.head):
                yield [arc, mark]


def _without(relations: tuple[Relation, ...], arc: Relation) -> tuple[Relation, ...]:
    def kind(x: Relation) -> tuple[int, str, bool]:
        return x.head, universal(x.type), x.type.endswith(":outer")

    word, banned = arc.dependent, kind(arc)
    return tuple([x for x in relations if x[2] != word or kind(x) != banned])


def _heaviest_tree(sentence: Sentence, relations: tuple[Relation, ...]) -> list[Relation]:
    arcs = _native.heaviest_tree(len(sentence.tokens), relations)
    if all(arcs):
        return arcs
    root = next((arc.dependent for arc in arcs if arc and not arc.head), None)
    root = root or _likeliest_root(sentence, arcs)

    def stand_in(word: int) -> Relation:
        if word == root:
            return Relation(ROOT_TYPE, 0, word, 0.0)
        return Relation("punct" if _is_punctuation(sentence, word) else "dep", root, word, 0.0)

    return [arc or stand_in(word) for word, arc in enumerate(arcs, 1)]


def _likeliest_root(sentence: Sentence, arcs: list[Relation | None]) -> int:
    """Of the words without a head, the one that governs the most weight."""
    governed: dict[int, float] = defaultdict(float)
    for arc in filter(None, arcs):
        governed[arc.head] += arc.weight
    headless = (word for word, arc in enumerate(arcs, 1) if not arc)
    return max(headless, key=lambda word: (governed[word], not _is_punctuation(sentence, word)))


def _is_punctuation(sentence: Sentence, word: int) -> bool:
    if sentence.upos and sentence.upos[word - 1] != "X":
        return sentence.upos[word - 1] == "PUNCT"
    token = sentence.tokens[word - 1]
    return all(c == "`" or unicodedata.category(c).startswith("P") for c in token)
