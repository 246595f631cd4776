"""Choosing one dependency tree from weighted relations."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from glr.core.arborescence import heaviest_arborescence
from glr.core.dependencies import ROOT_TYPE, crossing_arcs, is_below
from glr.core.relation import Relation
from glr.core.sentence import Sentence

_MOST_REPAIRS = 20
_NO_ARC = Relation("", 0, None, 0.0)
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

_Arcs = dict[tuple[int, int], tuple[float, Relation]]
"""For a dependent and a head, their best label's weight and its heaviest relation."""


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
    tree = _heaviest_tree(sentence, relations := sentence.relations)
    # Other schemes use some of the same names under other rules, and have no relation to the root.
    is_ud = any(relation.type == ROOT_TYPE for relation in relations)
    for _ in range(_MOST_REPAIRS * is_ud):
        # An arc of weight 1 was given as correct, and one of weight 0 has nothing to replace it.
        doubtful = ([arc for arc in arcs if 0 < arc.weight < 1] for arcs in _breaches(tree))
        if not (clash := next(filter(None, doubtful), None)):
            break
        choices = [_without(relations, arc) for arc in clash]
        trees = [_heaviest_tree(sentence, choice) for choice in choices]
        best = max(range(len(trees)), key=lambda i: sum(arc.weight for arc in trees[i]))
        relations, tree = choices[best], trees[best]
    return tree


def _breaches(tree: list[Relation]) -> Iterator[list[Relation]]:
    """Each set of arcs of which UD forbids having all."""
    filled: dict[tuple[int, str], Relation] = {}
    for arc in tree:
        kind, clash = universal(arc.type), []
        if kind in _ONE_FOR_EACH_HEAD and not arc.type.endswith(":outer"):
            other = filled.setdefault((arc.head, _ONE_FOR_EACH_HEAD[kind]), arc)
            clash = [other, arc] if other is not arc else []
        elif (kind in _HEAD_FIRST and arc.head > (arc.dependent or 0)) or (
            kind == "goeswith"
            and any(x.type != kind for x in tree[arc.head : (arc.dependent or 0) - 1])
        ):
            clash = [arc]
        if not clash and arc.head:
            above = tree[arc.head - 1]
            allowed = _MAY_DEPEND_ON.get(universal(above.type))
            clash = [above, arc] if allowed is not None and kind not in allowed else []
        if clash:
            yield clash
    heads = [0, *(arc.head for arc in tree)]
    for word in crossing_arcs(heads):
        arc, ends = tree[word - 1], sorted((word, heads[word]))
        if arc.type == "punct":
            yield [arc]
        for mark in tree[ends[0] : ends[1] - 1]:
            if mark.type == "punct" and not is_below(heads, mark.head, arc.head):
                yield [arc, mark]


def _without(relations: list[Relation], arc: Relation) -> list[Relation]:
    banned = arc.head, arc.dependent, universal(arc.type)
    return [
        x
        for x in relations
        if (x.head, x.dependent, universal(x.type)) != banned
        or x.type.endswith(":outer") != arc.type.endswith(":outer")
    ]


def _heaviest_tree(sentence: Sentence, relations: list[Relation]) -> list[Relation]:
    if tree := _unrivalled_tree(len(sentence.tokens), relations):
        return tree
    size, arcs = len(sentence.tokens), _best_labels(relations)
    heads = _heaviest_heads(arcs)
    if not _is_forest(heads):
        heads = _spanning_heads(size, arcs)
    root = next((word for word, head in heads.items() if head == 0), None)
    root = root or _likeliest_root(sentence, heads, arcs)

    def arc(word: int) -> Relation:
        if word in heads:
            return arcs[word, heads[word]][1]
        if word == root:
            return Relation(ROOT_TYPE, 0, word, 0.0)
        return Relation("punct" if _is_punctuation(sentence, word) else "dep", root, word, 0.0)

    return [arc(word) for word in range(1, size + 1)]


def _unrivalled_tree(size: int, relations: list[Relation]) -> list[Relation] | None:
    """A short cut for the usual case, in which each word's best arc is all that a tree needs."""
    totals, heaviest = [0.0] * (size + 1), [_NO_ARC] * (size + 1)
    for relation in relations:
        if (word := relation[2]) and word != relation[1]:
            if word > size:
                return None
            totals[word] += relation[3]
            if relation[3] > heaviest[word][3]:
                heaviest[word] = relation
    if doubtful := {i for i in range(1, size + 1) if not 2 * heaviest[i][3] > totals[i]}:
        arcs = _best_labels([x for x in relations if x[2] in doubtful])
        for word, head in _heaviest_heads(arcs).items():
            heaviest[word] = arcs[word, head][1]
    heads = {arc[2] or 0: arc[1] for arc in heaviest[1:]}
    return heaviest[1:] if 0 not in heads and _is_forest(heads) else None


def _best_labels(relations: list[Relation]) -> _Arcs:
    # Ties go by name and position, so that the order of the relations does not matter.
    labels: dict[tuple[int, int, str], tuple[float, Relation]] = {}
    for relation in sorted(relations, key=lambda relation: (-relation.weight, relation.type)):
        type, head, dependent, weight, _, _ = relation
        if dependent and dependent != head and weight > 0:
            key = dependent, head, universal(type)
            total, heaviest = labels.get(key, (0.0, relation))
            labels[key] = total + weight, heaviest
    arcs: _Arcs = {}
    for (dependent, head, _), label in sorted(labels.items()):
        if label[0] > arcs.setdefault((dependent, head), label)[0]:
            arcs[dependent, head] = label
    return arcs


def _heaviest_heads(arcs: _Arcs) -> dict[int, int]:
    heads: dict[int, int] = {}
    for (word, head), (weight, _) in arcs.items():
        if word not in heads or weight > arcs[word, heads[word]][0]:
            heads[word] = head
    return heads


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


def _spanning_heads(size: int, arcs: _Arcs) -> dict[int, int]:
    # Any word may hang from any other at weight 0. One hub stands for all those arcs.
    hub = size + 1
    graph = [(head, word, weight) for (word, head), (weight, _) in arcs.items()]
    graph += [(hub, word, 0.0) for word in range(1, hub)]
    graph += [(head, hub, 0.0) for head in range(hub)]
    heads = heaviest_arborescence(hub + 1, graph)
    return {word: heads[word] for word in range(1, hub) if heads[word] != hub}


def _likeliest_root(sentence: Sentence, heads: dict[int, int], arcs: _Arcs) -> int:
    """Of the words without a head, the one that governs the most weight."""
    governed: dict[int, float] = defaultdict(float)
    for word, head in heads.items():
        governed[head] += arcs[word, head][0]
    headless = (word for word in range(1, len(sentence.tokens) + 1) if word not in heads)
    return max(headless, key=lambda word: (governed[word], not _is_punctuation(sentence, word)))


def _is_punctuation(sentence: Sentence, word: int) -> bool:
    if sentence.upos and sentence.upos[word - 1] != "X":
        return sentence.upos[word - 1] == "PUNCT"
    token = sentence.tokens[word - 1]
    return all(c == "`" or unicodedata.category(c).startswith("P") for c in token)
