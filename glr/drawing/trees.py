"""A tree as SVG: the words on one line, and each phrase just above its tallest daughter."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from glr.core.tree import Tree
from glr.drawing.shapes import Node, Posteriors, nodes_of
from glr.drawing.svg import ACCENT, FIGURE_SIZE, WORD_SIZE, picture, text
from glr.drawing.text import markup, width_of

_LABEL_SIZE = 12
_BOLD = 1.1  # times as wide
_HALF_LINE = 9
_PADDING = 4
_GAP = 6
_RISE_OF_TAG = 20
_RISE_OF_ONLY_MOTHER = 27
_RISE = 33
_BAR = 6  # below a label
_CORNER = 5


@dataclass
class _Box:
    """A subtree's bounding box."""

    label_width: float
    width: float
    stem: float  # from its own left edge
    left: float = 0  # from the mother's left edge, until placed
    rise: float = 0  # above the words

    @property
    def x(self) -> float:
        return self.left + self.stem


def tree_svg(
    tree: Tree,
    posteriors: Posteriors | None = None,
    *,
    positions: Sequence[int] | None = None,
    caption: str = "",
) -> str:
    """A self-contained SVG of a tree, in the colour of the text around it.

    `posteriors` is as `bracket_posteriors` gives it. For a tree from a word graph, `positions`
    lists the lattice's nodes along its path.
    """
    nodes = nodes_of(tree, posteriors, positions)
    boxes: dict[int, _Box] = {}
    for node in reversed(nodes):
        boxes[id(node)] = _measured(node, [boxes[id(daughter)] for daughter in node.daughters])
    whole = boxes[id(nodes[0])]
    floor = whole.rise + _HALF_LINE
    branches, labels = [], []
    for node in nodes:
        box, below = boxes[id(node)], [boxes[id(daughter)] for daughter in node.daughters]
        for daughter in below:
            daughter.left += box.left
        if below and not node.is_tag:
            branches.append(_branches(box, below, floor))
        labels.append(_label(node, box, floor - box.rise))
    lines = f'<path d="{"".join(branches)}" fill="none" stroke="currentColor" opacity="0.5"/>'
    name = "Tree of: " + " ".join(node.text for node in nodes if node.is_word)
    return picture([lines, *labels], whole.width, floor + _HALF_LINE, name, caption)


def _figure_width(node: Node) -> float:
    return width_of(node.figure, FIGURE_SIZE) + 4 if node.figure else 0


def _measured(node: Node, daughters: list[_Box]) -> _Box:
    if node.is_word:
        own = width_of(node.text, WORD_SIZE) + 2
    else:
        size = _LABEL_SIZE * (1 if node.is_tag else _BOLD)
        own = width_of(node.text, size) + _figure_width(node) + 2 * _PADDING
    if not daughters:
        return _Box(own, own, own / 2, rise=0 if node.is_word else _RISE_OF_TAG)
    edge = 0.0
    for daughter in daughters:
        daughter.left = edge
        edge += daughter.width + _GAP
    stem = (daughters[0].x + daughters[-1].x) / 2
    margin = max(0, own / 2 - stem)
    for daughter in daughters:
        daughter.left += margin
    width = margin + max(edge - _GAP, stem + own / 2)
    step = _RISE_OF_TAG if node.is_tag else _RISE if daughters[1:] else _RISE_OF_ONLY_MOTHER
    return _Box(own, width, stem + margin, rise=step + max(box.rise for box in daughters))


def _branches(mother: _Box, daughters: list[_Box], floor: float) -> str:
    top = floor - mother.rise + _HALF_LINE
    ends = [(daughter.x, floor - daughter.rise - _HALF_LINE) for daughter in daughters]
    if len(ends) == 1:
        return f"M{mother.x:.1f} {top:.0f}V{ends[0][1]:.0f}"
    (left, left_foot), *inner, (right, right_foot) = ends
    bar, r = top + _BAR, _CORNER
    return (
        f"M{mother.x:.1f} {top:.0f}v{_BAR}M{left:.1f} {left_foot:.0f}V{bar + r:.0f}q0 -{r} {r} -{r}"
        f"H{right - r:.1f}q{r} 0 {r} {r}V{right_foot:.0f}"
    ) + "".join(f"M{x:.1f} {bar:.0f}V{foot:.0f}" for x, foot in inner)


def _label(node: Node, box: _Box, y: float) -> str:
    if node.is_word:
        return text(node.text, box.x, y + 5, WORD_SIZE, ' class="word"')
    data = f'data-label="{markup(node.text)}" data-start="{node.start}" data-end="{node.end}"'
    if node.posterior is not None:
        data += f' data-posterior="{node.posterior:.4f}"'
    kind = "constituent" + " tag" * node.is_tag + " doubtful" * node.is_doubtful
    # An unmarked label has a clear box too, for a pointer to hit.
    paint = 'fill-opacity="0"'
    if node.is_doubtful:
        paint = f'fill="{ACCENT}" fill-opacity="0.18" stroke="{ACCENT}" stroke-dasharray="3 2"'
    left, aside = box.x - box.label_width / 2, _figure_width(node)
    style = ' opacity="0.75"' if node.is_tag else ' font-weight="bold"'
    parts = [
        f'<rect x="{left:.1f}" y="{y - _HALF_LINE:.0f}" width="{box.label_width:.1f}"'
        f' height="{2 * _HALF_LINE}" rx="4" {paint}/>',
        text(node.text, box.x - aside / 2, y + 4, _LABEL_SIZE, style),
    ]
    if node.figure:
        x = left + box.label_width - _PADDING - aside / 2 + 2
        faint = "" if node.is_doubtful else ' opacity="0.65"'
        parts.append(text(node.figure, x, y + 4, FIGURE_SIZE, faint))
    return f'<g class="{kind}" {data}>{"".join(parts)}</g>'
