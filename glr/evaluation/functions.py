"""Scoring function tags on the correct brackets (Blaheta and Charniak 2000), and empty elements."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

from glr._util.files import Source
from glr.core.functions import taken_apart
from glr.core.tree import Tree, spans_of
from glr.evaluation.alignment import paired_trees
from glr.evaluation.brackets import precision_and_recall
from glr.evaluation.tables import table_text
from glr.grammar.profile import Profile

_Bracket = tuple[str, int, int]


def score_functions(
    gold: Source, test: Source, profile: Profile, encoding: str | None = None
) -> dict[str, Any]:
    """An empty element is right if it has the right place, category and kind (Johnson 2002)."""
    counts, sentences, errors = [Counter[str]() for _ in range(3)], 0, 0
    for located, parsed, _ in paired_trees(gold, test, profile.keeping_functions(), encoding):
        sentences += 1
        (words, wanted, gaps), (others, found, filled) = _parts(located.tree), _parts(parsed)
        if words != others:
            errors += bool(words)
            continue
        for bracket in wanted.keys() & found.keys():
            own = wanted[bracket], found[bracket], wanted[bracket] & found[bracket]
            for total, tags in zip(counts, own, strict=True):
                total.update(tags)
        for total, elements in zip(counts, (gaps, filled, gaps & filled), strict=True):
            total[""] += elements.total()
    empty = precision_and_recall(*(total.pop("", 0) for total in counts))
    seen = sorted({*counts[0], *counts[1]}, key=lambda tag: (-counts[0][tag], tag))
    rows = [{"tag": tag, **precision_and_recall(*(x[tag] for x in counts))} for tag in seen]
    overall = precision_and_recall(*(total.total() for total in counts))
    return {"sentences": sentences, "errors": errors, **overall, "tags": rows, "traces": empty}


def _parts(tree: Tree | None) -> tuple[int, dict[_Bracket, set[str]], Counter[tuple[Any, ...]]]:
    """The number of words, each bracket's function tags, and the empty elements."""
    brackets: dict[_Bracket, set[str]] = {}
    elements = Counter[tuple[Any, ...]]()
    if tree is None:
        return 0, brackets, elements
    parts = taken_apart(tree)
    spans = {id(node): (node, start, end) for node, start, end in spans_of(tree)}
    for node, start, end in spans.values():
        if not node.is_tag:
            tags = filter(None, parts.tags.get(id(node), "").split("-"))
            brackets.setdefault((node.label, start, end), set()).update(tags)
    for (owner, place), phrases in parts.gaps.items():
        node, start, _ = spans[owner]
        at = spans.get(id(node.children[place - 1]), (0, 0, start))[2] if place else start
        elements.update((at, x.label.strip("-").partition("-")[0], *x.leaves()) for x in phrases)
    return len(tree.leaves()), brackets, elements


def functions_text(measures: Mapping[str, Any]) -> str:
    """A row for each tag, for all of them, and for the empty elements."""
    rows = [
        *measures["tags"],
        {**measures, "tag": "All tags"},
        {**measures["traces"], "tag": "Traces"},
    ]
    columns = {name: (name.title(), "d") for name in ("gold", "test", "correct")}
    columns |= {name: (name.title(), ".2f") for name in ("precision", "recall", "f1")}
    text = table_text(rows, {"tag": ("Tag", ""), **columns})
    return text + f"\nNot scored, for other words: {measures['errors']}" * bool(measures["errors"])
