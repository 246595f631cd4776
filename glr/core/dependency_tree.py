"""Choosing one dependency tree from weighted relations."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from operator import itemgetter

from glr.core.arborescence import heaviest_arborescence
from glr.core.dependencies import ROOT_TYPE, crossing_arcs, is_below
from glr.core.relation import Relation
from glr.core.sentence import Sentence

_MOST_REPAIRS = 20
_FIRST, _HEAD, _WEIGHT = map(itemgetter, (0, 1, 3))
# Universal Dependencies' rules, as its validator has them.
_ONE_FOR_EACH_HEAD = {"nsubj": "subject", "csubj": "subject", "obj": "object"}
_HEAD_FIRST = frozenset(["appos", "conj", "fixed", "flat", "goeswith"])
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

_Label = tuple[float, Relation]
"""The weight of a head's best label, and its heaviest relation."""


@lru_cache(4096)
def universal(type: str) -> str:
    """A type without its subtype, as labelled attachment compares it.

    >>> universal("nsubj:pass")
    'nsubj'
    """
    return type.partition(":")[0]


def one_tree(sentence: Sentence) -> list[Relation]:
    """Each word's arc in the single-rooted tree with the most expected correct labelled arcs.

    UD's relations are then mended, at the least cost in weight, until they obey its rules.
    A word that no relation can attach hangs from the root word, as `dep` or `punct` of weight 0.
    """
    if not sentence.tokens:
        return []
    by_word: list[list[Relation]] = [[] for _ in sentence.tokens]
    for relation in sentence.relations:
        _, head, word, weight, _, _ = relation
        if word and word != head and weight > 0 and word <= len(by_word):
            by_word[word - 1].append(relation)
    words = list(map(_Rivals, by_word))
    tree = _heaviest_tree(sentence, words)
    # Other schemes use some of the same names under other rules, and have no relation to the root.
    is_ud = any(relation.type == ROOT_TYPE for relation in sentence.relations)
    for _ in range(_MOST_REPAIRS * is_ud):
        # An arc of weight 1 was given as correct, and one of weight 0 has nothing to replace it.
        doubtful = ([arc for arc in arcs if 0 < arc.weight < 1] for arcs in _breaches(tree))
        if not (clash := next(filter(None, doubtful), None)):
            break
        choices = [_without(words, arc) for arc in clash]
        trees = [_heaviest_tree(sentence, choice) for choice in choices]
        best = max(range(len(trees)), key=lambda i: sum(arc.weight for arc in trees[i]))
        words, tree = choices[best], trees[best]
    return tree


def _breaches(tree: list[Relation]) -> Iterator[list[Relation]]:
    """Each set of arcs of which UD forbids having all."""
    filled: dict[tuple[int, str], Relation] = {}
    kinds = list(map(universal, map(_FIRST, tree)))
    # For each word, what may depend on it; the first is for the root.
    limits = [None, *map(_MAY_DEPEND_ON.get, kinds)]
    for arc, kind in zip(tree, kinds, strict=True):
        allowed, clash = limits[arc[1]], []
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
    heads = [0, *map(_HEAD, tree)]
    for word in crossing_arcs(heads):
        arc, ends = tree[word - 1], sorted((word, heads[word]))
        if arc.type == "punct":
            yield [arc]
        for mark in tree[ends[0] : ends[1] - 1]:
            if mark.type == "punct" and not is_below(heads, mark.head, arc.head):
                yield [arc, mark]


class _Rivals:
    """The relations that one word may have."""

    __slots__ = "_labels", "best", "relations"

    def __init__(self, relations: list[Relation]) -> None:
        self.relations = relations
        self._labels: dict[int, _Label] | None = None
        self.best: Relation | None = relations[0] if relations else None
        # Mostly the first outweighs all the others together.
        if len(relations) > 1 and 2 * relations[0][3] <= sum(map(_WEIGHT, relations)):
            self.best = max(self.labels().values(), key=_FIRST)[1]

    def labels(self) -> dict[int, _Label]:
        """For each head."""
        if self._labels is None:
            # Ties go by name and position, so that the order of the relations does not matter.
            kinds: dict[tuple[int, str], _Label] = {}
            for relation in sorted(sorted(self.relations, key=_FIRST), key=_WEIGHT, reverse=True):
                key = relation[1], universal(relation[0])
                total, heaviest = kinds.get(key) or (0.0, relation)
                kinds[key] = total + relation[3], heaviest
            self._labels = labels = dict[int, _Label]()
            for (head, _), label in sorted(kinds.items()):
                if label[0] > labels.setdefault(head, label)[0]:
                    labels[head] = label
        return self._labels


def _without(words: list[_Rivals], arc: Relation) -> list[_Rivals]:
    def kind(x: Relation) -> tuple[int, str, bool]:
        return x.head, universal(x.type), x.type.endswith(":outer")

    place, banned = (arc.dependent or 0) - 1, kind(arc)
    rest = _Rivals([x for x in words[place].relations if kind(x) != banned])
    return [*words[:place], rest, *words[place + 1 :]]


def _heaviest_tree(sentence: Sentence, words: list[_Rivals]) -> list[Relation]:
    arcs = {number: x.best for number, x in enumerate(words, 1) if x.best}
    heads = dict(zip(arcs, map(_HEAD, arcs.values()), strict=True))
    if not _is_forest(heads):
        heads = _spanning_heads(words)
        arcs = {word: words[word - 1].labels()[head][1] for word, head in heads.items()}
    if len(arcs) == len(words):
        return list(arcs.values())
    root = next((word for word, head in heads.items() if head == 0), None)
    root = root or _likeliest_root(sentence, heads, words)

    def stand_in(word: int) -> Relation:
        if word == root:
            return Relation(ROOT_TYPE, 0, word, 0.0)
        return Relation("punct" if _is_punctuation(sentence, word) else "dep", root, word, 0.0)

    return [arcs.get(word) or stand_in(word) for word in range(1, len(words) + 1)]


def _is_forest(heads: dict[int, int]) -> bool:
    """Whether there is no cycle, and at most one arc from the root."""
    reached_from: dict[int, int] = {}
    for start in heads:
        word = start
        while word in heads and word not in reached_from:
            reached_from[word] = start
            word = heads[word]
        if reached_from.get(word) == start:
            return False
    return list(heads.values()).count(0) <= 1


def _spanning_heads(words: list[_Rivals]) -> dict[int, int]:
    # Any word may hang from any other at weight 0. One hub stands for all those arcs.
    hub = len(words) + 1
    graph = [(head, i, x[0]) for i, own in enumerate(words, 1) for head, x in own.labels().items()]
    graph += [(hub, word, 0.0) for word in range(1, hub)]
    graph += [(head, hub, 0.0) for head in range(hub)]
    heads = heaviest_arborescence(hub + 1, graph)
    return {word: heads[word] for word in range(1, hub) if heads[word] != hub}


def _likeliest_root(sentence: Sentence, heads: dict[int, int], words: list[_Rivals]) -> int:
    """Of the words without a head, the one that governs the most weight."""
    governed: dict[int, float] = defaultdict(float)
    for word, head in heads.items():
        governed[head] += words[word - 1].labels()[head][0]
    headless = (word for word in range(1, len(sentence.tokens) + 1) if word not in heads)
    return max(headless, key=lambda word: (governed[word], not _is_punctuation(sentence, word)))


def _is_punctuation(sentence: Sentence, word: int) -> bool:
    if sentence.upos and sentence.upos[word - 1] != "X":
        return sentence.upos[word - 1] == "PUNCT"
    token = sentence.tokens[word - 1]
    return all(c == "`" or unicodedata.category(c).startswith("P") for c in token)
