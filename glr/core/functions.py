"""Function tags and empty elements, kept apart from the tree that a parser finds."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from glr.core.tree import Tree

EMPTY = "-NONE-"

_LABEL = re.compile(r"(-\w+-|[^-=]+)(.*)", re.DOTALL)
_INDEX = re.compile(r"[-=][0-9]+")


@dataclass
class Functions:
    """A tree without them, and what it lacks. Its nodes are known by their `id`."""

    tree: Tree
    tags: dict[int, str] = field(default_factory=dict)
    """As they follow a label, but with no index: `-LOC-PRD`."""
    gaps: dict[tuple[int, int], list[Tree]] = field(default_factory=dict)
    """The empty phrases before a node's daughter, or after its last."""


def taken_apart(whole: Tree, collapse_repeats: bool = True) -> Functions:
    """The tree's nodes are changed and reused. Indices are dropped."""
    found, empty = Functions(whole), set[int]()
    for node in reversed(list(whole.subtrees())):
        parts = _LABEL.fullmatch(node.label)
        label, tags = (parts[1], _INDEX.sub("", parts[2])) if parts else (node.label, "")
        if label == EMPTY or all(id(child) in empty for child in node.children):
            empty.add(id(node))
            node.label = label + tags
            node.children = [_INDEX.sub("", x) if isinstance(x, str) else x for x in node.children]
            continue
        node.label, kept = label, list[Tree | str]()
        for child in node.children:
            if isinstance(child, Tree) and id(child) in empty:
                found.gaps.setdefault((id(node), len(kept)), []).append(child)
            else:
                kept.append(child)
        node.children, only = kept, kept[0]
        if collapse_repeats and len(kept) == 1 and isinstance(only, Tree) and only.label == label:
            node.children, tags = only.children, tags or found.tags.pop(id(only), "")
            before, after = (found.gaps.pop((id(node), place), []) for place in (0, 1))
            for place in range(last := len(only.children) + 1):
                own = found.gaps.pop((id(only), place), [])
                if gap := before * (place == 0) + own + after * (place == last - 1):
                    found.gaps[id(node), place] = gap
            found.tags.pop(id(only), None)
        if tags and not node.is_tag:
            found.tags[id(node)] = tags
    if id(whole) in empty:
        whole.children = []
    return found
