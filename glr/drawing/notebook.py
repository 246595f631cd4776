"""Parses drawn with their posteriors, and what a notebook shows of each kind of result."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from glr.core.categories import LABELS
from glr.core.decoders import Bracket, bracket_posteriors
from glr.core.forest import Forest, Parse
from glr.core.relation import Relations
from glr.core.tree import Tree
from glr.drawing.relations import relations_svg
from glr.drawing.svg import scrolling
from glr.drawing.text import markup
from glr.drawing.trees import tree_svg

_SHOWN = 3
_LONGEST_COUNT = 15  # digits


def tag_posteriors(forest: Forest) -> dict[Bracket, float]:
    """The posterior of each tag over its word, which `bracket_posteriors` leaves out."""
    totals: dict[Bracket, float] = {}
    leaves = forest.leaf_edges()
    rows = forest.nodes[["start", "end", "arc"]][forest.edges["head"][leaves]].tolist()
    for (start, end, arc), share in zip(rows, forest.posteriors()[leaves].tolist(), strict=True):
        if isinstance(tag := forest._leaf(arc), Tree):
            totals[tag.label, start, end] = totals.get((tag.label, start, end), 0.0) + share
    return totals


def drawings(
    parses: Sequence[Parse],
    draw: Callable[..., str] = tree_svg,
    where: str = "",
    labels: str = LABELS[0],
) -> list[str]:
    """Parses of one forest, each captioned with `where`, its rank and its posterior."""
    forest = parses[0].forest
    # Posteriors are of categories, and would be untrue of a narrower label.
    posteriors = Counter[Bracket]()
    if labels == LABELS[0]:
        posteriors.update(bracket_posteriors(forest))
        posteriors.update(tag_posteriors(forest))
    found = []
    for rank, parse in enumerate(parses, 1):
        notes = [where, f"tree {rank}" * (len(parses) > 1), f"posterior {parse.posterior:.3g}"]
        notes += ["fragments" * (not forest.status.full), "pruned" * forest.status.pruned]
        positions = [0, *(forest.lattice.ends[arc] for arc in parse.arcs())]
        caption = ", ".join(filter(None, notes))
        found.append(draw(parse.labelled(labels), posteriors, positions=positions, caption=caption))
    return found


def svg(result: Tree | Parse | Relations) -> str:
    """The picture of a result."""
    if isinstance(result, Tree):
        return tree_svg(result)
    if not isinstance(result, Parse):
        return relations_svg(result.words, result)
    # A pickled parse has no forest to give its constituents' posteriors.
    return drawings([result])[0] if hasattr(result, "forest") else tree_svg(result.tree)


def html(result: Tree | Parse | Relations | Forest) -> str:
    """The same, for a page."""
    return _forest_html(result) if isinstance(result, Forest) else scrolling(svg(result))


def _forest_html(forest: Forest) -> str:
    """Its size, and its best few trees."""
    count = forest.count()
    if not forest.status.full:
        size = "No full parse"
    elif count < 10**_LONGEST_COUNT:
        size = f"{count:,} derivation{'s' * (count > 1)}"
    else:
        size = f"Over 10^{(count.bit_length() - 1) * 30102 // 100000} derivations"
    summary = f"{size}, in {len(forest.nodes):,} nodes and {len(forest.edges):,} edges."
    return "\n".join([f"<p>{markup(summary)}</p>", *map(scrolling, drawings(forest.kbest(_SHOWN)))])


def table(rows: Iterable[Mapping[str, Any]], columns: Mapping[str, tuple[str, str]]) -> str:
    """`columns` gives each key a heading and a format; text has the format ''."""

    def cell(tag: str, text: str, spec: str) -> str:
        return f'<{tag} style="text-align:{"right" if spec else "left"}">{markup(text)}</{tag}>'

    head = "".join(cell("th", heading, spec) for heading, spec in columns.values())
    lines = [f"<table><thead><tr>{head}</tr></thead><tbody>"]
    for row in rows:
        cells = (
            cell("td", "-" if row[key] is None else format(row[key], spec), spec)
            for key, (_, spec) in columns.items()
        )
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return "\n".join([*lines, "</tbody></table>"])
