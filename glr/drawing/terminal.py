"""Drawing a tree for a terminal, with box-drawing characters."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from rich.cells import cell_len

from glr.core.tree import Tree
from glr.errors import GlrError

_GAP = 2
_MOST_CELLS = 5_000_000
# Controls, line separators, lone surrogates, and the marks that reorder a line.
_HARMFUL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


@dataclass
class _Box:
    """The columns that a subtree takes."""

    text: str
    daughters: list[_Box] = field(default_factory=list)
    left: int = 0  # from the mother's left edge, until placed
    width: int = 0
    stem: int = 0  # from its own left edge
    height: int = 0


def draw(tree: Tree, width: int | None = None) -> str:
    """Draw a tree top-down, or sideways if it would take more than `width` columns.

    >>> print(draw(Tree("S", [Tree("NNS", ["owls"]), Tree("VBP", ["hunt"])])))
        S
     ┌──┴──┐
    NNS   VBP
    owls  hunt
    """
    boxes = _boxes(tree)
    if (boxes[0].width + boxes[0].height) * boxes[0].height > _MOST_CELLS:
        raise GlrError(
            f"a tree {boxes[0].height:,} deep and {boxes[0].width:,} wide is too large to draw"
        )
    if width is not None and boxes[0].width > width:
        return _sideways(tree)
    return _top_down(boxes)


def _text(node: Tree | str) -> str:
    text = node if isinstance(node, str) else node.label
    text = _HARMFUL.sub(lambda match: ascii(match[0])[1:-1], text)
    # Text of no width, such as a lone combining mark, gets a column for its branch to point at.
    return text if cell_len(text) else "◌" + text


def _boxes(tree: Tree) -> list[_Box]:
    """A measured box for each node and word, mothers first."""
    boxes = [_Box(_text(tree))]
    nodes: list[Tree | str] = [tree]
    # Both lists grow as they are walked.
    for node, box in zip(nodes, boxes, strict=True):
        if isinstance(node, Tree):
            box.daughters = [_Box(_text(child)) for child in node.children]
            nodes += node.children
            boxes += box.daughters
    for box in reversed(boxes):
        _measure(box)
    return boxes


def _measure(box: _Box) -> None:
    length = cell_len(box.text)
    reach = (length - 1) // 2
    if not box.daughters:
        box.width, box.stem = length, reach
        return
    edge = 0
    for daughter in box.daughters:
        daughter.left = edge
        edge += daughter.width + _GAP
    first, last = box.daughters[0], box.daughters[-1]
    stem = (first.stem + last.left + last.stem) // 2
    margin = max(0, reach - stem)
    for daughter in box.daughters:
        daughter.left += margin
    box.stem = stem + margin
    box.width = max(edge - _GAP + margin, box.stem - reach + length)
    box.height = 1 + max(daughter.height for daughter in box.daughters)


def _top_down(boxes: list[_Box]) -> str:
    # Row 0 holds the words and row 1 their tags. Higher labels have a row of branches below.
    def row_of(box: _Box) -> int:
        return max(0, 2 * box.height - 1) if all_tagged else 2 * box.height

    all_tagged = all(len(box.daughters) == 1 for box in boxes if box.height == 1)
    rows: list[list[tuple[int, str]]] = [[] for _ in range(row_of(boxes[0]) + 1)]
    for box in boxes:
        row, stem = row_of(box), box.left + box.stem
        rows[row].append((stem - (cell_len(box.text) - 1) // 2, box.text))
        for daughter in box.daughters:
            daughter.left += box.left
            for between in range(row_of(daughter) + 1, row - 1):
                rows[between].append((daughter.left + daughter.stem, "│"))
        if row > 1:
            stems = [daughter.left + daughter.stem for daughter in box.daughters]
            rows[row - 1].append((stems[0], _branches(stems, stem)))
    return "\n".join(map(_line, reversed(rows)))


def _branches(stems: list[int], mother: int) -> str:
    if len(stems) == 1:
        return "│"
    cells = ["─"] * (stems[-1] - stems[0] + 1)
    for stem in stems:
        cells[stem - stems[0]] = "┬"
    cells[0], cells[-1] = "┌", "┐"
    cells[mother - stems[0]] = "┼" if mother in stems else "┴"
    return "".join(cells)


def _line(texts: list[tuple[int, str]]) -> str:
    parts, edge = [], 0
    for column, text in sorted(texts):
        parts.append(" " * (column - edge) + text)
        edge = column + cell_len(text)
    return "".join(parts)


def _sideways(tree: Tree) -> str:
    lines = []
    stack: list[tuple[Tree | str, str, str]] = [(tree, "", "")]
    while stack:
        node, lead, indent = stack.pop()
        if isinstance(node, Tree) and node.is_tag:
            lines.append(f"{lead}{_text(node)} {_text(node.children[0])}")
            continue
        lines.append(lead + _text(node))
        for index, child in enumerate(reversed(node.children) if isinstance(node, Tree) else ()):
            branch, below = ("├─", "│ ") if index else ("└─", "  ")
            stack.append((child, indent + branch, indent + below))
    return "\n".join(lines)
