"""Trees for LaTeX's `forest` package, and relations for `tikz-dependency`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from glr.core.relation import Relation
from glr.core.tree import Tree
from glr.drawing.shapes import DOUBTFUL, Node, Posteriors, links_of, nodes_of
from glr.drawing.text import latex
from glr.errors import require

# Deeper lines are indented no further, so that the text does not grow as the square of the depth.
_MOST_INDENTS = 20


def tree_latex(
    tree: Tree,
    posteriors: Posteriors | None = None,
    *,
    positions: Sequence[int] | None = None,
    caption: str = "",
) -> str:
    """A `forest` environment. The arguments are `tree_svg`'s, and the caption is a comment."""
    lines = [r"\begin{forest}", "for tree={parent anchor=south, child anchor=north}"]
    stack: list[tuple[Node | None, int]] = [(nodes_of(tree, posteriors, positions)[0], 0)]
    while stack:
        node, depth = stack.pop()
        if node is None:
            lines[-1] += "]"
            continue
        if node.is_word:
            lines[-1] += f" [{{{latex(node.text)}}}]"
            continue
        figure = rf"\,{{\scriptsize {node.figure}}}" if node.figure else ""
        mark = ", draw, dashed, rounded corners" if node.is_doubtful else ""
        lines.append(f"{'  ' * min(depth, _MOST_INDENTS)}[{{{latex(node.text)}{figure}}}{mark}")
        stack += [(None, depth), *((daughter, depth + 1) for daughter in reversed(node.daughters))]
    return _captioned([*lines, r"\end{forest}"], caption)


def relations_latex(
    words: Sequence[str], relations: Iterable[Relation], *, caption: str = ""
) -> str:
    """A `dependency` environment. The arguments are `relations_svg`'s."""
    links = links_of(words, relations)
    rows = [[f"{{{latex(word)}}}" for word in words] or ["{}"]]
    notes: Counter[int] = Counter()
    arcs = []
    heights = [0] * (len(words) + 1)  # over the gap after each word
    between = [link for link in links if link.head and link.dependent]
    for link in sorted(between, key=lambda link: abs(link.head - (link.dependent or 0))):
        first, last = sorted((link.head, link.dependent or 0))
        gaps = range(first, max(last, first + 1))
        level = 1 + max(heights[gap] for gap in gaps)
        heights[gaps.start : gaps.stop] = [level] * len(gaps)
        ends = f"{{{link.head}}}{{{link.dependent}}}"
        arcs.append(rf"\depedge[{_style(link, level)}]{ends}{{{_label(link)}}}")
    for link in links:
        if link.dependent is None:
            notes[link.head] += 1
            if notes[link.head] == len(rows):
                rows.append(["{}"] * len(words))
            rows[notes[link.head]][link.head - 1] = rf"{{\scriptsize {_label(link)}}}"
        elif not link.head:
            word = link.dependent
            heights[word] = level = 1 + max(heights[word - 1 : word + 1])
            arcs.append(rf"\deproot[{_style(link, level)}]{{{word}}}{{{_label(link)}}}")
    lines = [r"\begin{dependency}", r"\begin{deptext}[column sep=2.5em]"]
    lines += [r" \& ".join(row) + r" \\" for row in rows]
    return _captioned([*lines, r"\end{deptext}", *arcs, r"\end{dependency}"], caption)


def _label(link: Relation) -> str:
    return f"{latex(link.type)} {link.weight:.2f}"


def _style(link: Relation, level: int) -> str:
    return f"edge height={3.5 * level}ex" + ", edge style={dashed}" * (link.weight < DOUBTFUL)


def _captioned(lines: list[str], caption: str) -> str:
    require(caption, str | None, "the caption as a string")
    return "\n".join([f"% {latex(caption)}", *lines] if caption else lines)
