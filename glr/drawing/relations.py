"""Weighted relations as SVG: arcs over the words, from head to dependent."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from glr.core.relation import Relation
from glr.drawing.shapes import DOUBTFUL, links_of
from glr.drawing.svg import ACCENT, FIGURE_SIZE, WORD_SIZE, picture, text
from glr.drawing.text import markup, width_of

_LEVEL = 19
_LINE = 13
_PORT = 7  # between the ends of arcs at one word
_GAP = 12
_CORNER = 8


@dataclass
class _Arc:
    """A link between words counted from 0. One from the root has both ends at its dependent."""

    link: Relation
    first: int
    last: int
    level: int = 0
    from_port: float = 0
    to_port: float = 0


def relations_svg(words: Sequence[str], relations: Iterable[Relation], *, caption: str = "") -> str:
    """A self-contained SVG, in the colour of the text around it. A heavier arc is darker.

    A relation with no dependent is written under its head.
    """
    links = links_of(words, relations)
    arcs = _levelled(links, len(words))
    ports = _assign_ports(arcs, len(words))
    widths = [max(width_of(w, WORD_SIZE), n * _PORT) for w, n in zip(words, ports, strict=True)]
    for link in links:
        if link.dependent is None or link.head in (0, link.dependent):
            word = (link.dependent or link.head) - 1
            widths[word] = max(widths[word], _label_width(link))
    xs = _centres(widths, arcs)
    floor = _LEVEL * max((arc.level for arc in arcs), default=0) + _LINE * bool(arcs)
    body = [_arc(arc, xs, floor) for arc in arcs]
    body += [
        text(word, x, floor + 15, WORD_SIZE, ' class="word"')
        for word, x in zip(words, xs, strict=True)
    ]
    notes: Counter[int] = Counter()
    for link in links:
        if link.dependent is None:
            notes[link.head] += 1
            y = floor + 17 + _LINE * notes[link.head]
            body.append(_group(link, text(_label(link), xs[link.head - 1], y, FIGURE_SIZE)))
    width = xs[-1] + widths[-1] / 2 if words else 0
    height = floor + 20 + _LINE * max(notes.values(), default=0)
    return picture(body, width, height, "Relations of: " + " ".join(words), caption)


def _label(link: Relation) -> str:
    return f"{link.type} {link.weight:.2f}"


def _label_width(link: Relation) -> float:
    return width_of(_label(link), FIGURE_SIZE)


def _levelled(links: list[Relation], length: int) -> list[_Arc]:
    """Each arc goes above the shorter ones that it overlaps, and those from the root go last."""
    arcs = [
        _Arc(link, min(ends) - 1, max(ends) - 1)
        for link in links
        if link.dependent is not None and (ends := (link.head or link.dependent, link.dependent))
    ]
    arcs.sort(key=lambda arc: (not arc.link.head, arc.last - arc.first, -arc.link.weight))
    heights = [0] * (length + 1)  # over the gap before each word
    for arc in arcs:
        gaps = range(arc.first + 1, arc.last + 1) or range(arc.first, arc.first + 2)
        arc.level = 1 + max(heights[gap] for gap in gaps)
        for gap in gaps:
            heights[gap] = arc.level
    return arcs


def _assign_ports(arcs: list[_Arc], length: int) -> list[int]:
    """Spread the ends at each word, highest in the middle, so that they do not cross there."""
    ends: list[list[tuple[tuple[int, int], _Arc, bool]]] = [[] for _ in range(length)]
    for arc in arcs:
        for word, side in (arc.first, 1), (arc.last, -1):
            if arc.link.head or side == 1:
                side *= bool(arc.link.head)
                ends[word].append(((side, -side * arc.level), arc, side == _side_of_head(arc)))
    for at_word in ends:
        for place, (_, arc, is_head) in enumerate(sorted(at_word, key=lambda end: end[0])):
            offset = (place - (len(at_word) - 1) / 2) * _PORT
            if is_head:
                arc.from_port = offset
            else:
                arc.to_port = offset
    return list(map(len, ends))


def _side_of_head(arc: _Arc) -> int:
    """1 if the arc leaves its head rightwards, and otherwise -1."""
    return 1 if arc.link.head == arc.first + 1 else -1


def _centres(widths: list[float], arcs: list[_Arc]) -> list[float]:
    """Each word as far left as its neighbour and the labels of its arcs allow."""
    arriving: list[list[_Arc]] = [[] for _ in widths]
    for arc in arcs:
        if arc.first < arc.last:
            arriving[arc.last].append(arc)
    xs: list[float] = []
    edge = 0.0
    for width, own in zip(widths, arriving, strict=True):
        x = edge + width / 2
        for arc in own:
            ports = (arc.from_port - arc.to_port) * _side_of_head(arc)
            x = max(x, xs[arc.first] + ports + _label_width(arc.link) + 2)
        xs.append(x)
        edge = x + width / 2 + _GAP
    return xs


def _arc(arc: _Arc, xs: list[float], floor: float) -> str:
    link, top = arc.link, floor - _LEVEL * arc.level
    assert link.dependent
    start = end = xs[link.dependent - 1] + arc.to_port
    path = f"M{end:.1f} {top}"
    if link.head:
        start = xs[link.head - 1] + arc.from_port
        corner = max(-_CORNER, min(_CORNER, (end - start) / 2))
        path = (
            f"M{start:.1f} {floor}V{top + _CORNER}q0 {-_CORNER} {corner:.1f} {-_CORNER}"
            f"H{end - corner:.1f}q{corner:.1f} 0 {corner:.1f} {_CORNER}"
        )
    is_doubtful = link.weight < DOUBTFUL
    colour, dashes = (ACCENT, ' stroke-dasharray="4 2"') if is_doubtful else ("currentColor", "")
    return _group(
        link,
        f'<path d="{path}V{floor - 5}" fill="none" stroke="{colour}"{dashes}'
        f' stroke-width="{0.8 + 0.5 * link.weight:.2f}"/>'
        f'<path d="M{end:.1f} {floor}l-3 -6h6z" fill="{colour}"/>'
        + text(_label(link), (start + end) / 2, top - 4, FIGURE_SIZE),
    )


def _group(link: Relation, body: str) -> str:
    dependent = "" if link.dependent is None else f' data-dependent="{link.dependent}"'
    return (
        f'<g class="relation{" doubtful" * (link.weight < DOUBTFUL)}"'
        f' data-type="{markup(link.type)}" data-head="{link.head}"{dependent}'
        f' data-weight="{link.weight:.6g}" opacity="{0.6 + 0.4 * link.weight:.2f}">{body}</g>'
    )
