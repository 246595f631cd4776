"""Parses drawn with their posteriors, and what a notebook shows of each kind of result."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from glr.core.categories import LABELS
from glr.core.decoders import Bracket, bracket_posteriors
from glr.core.forest import Forest, Parse
from glr.core.relation import Relations
from glr.core.tree import Tree
from glr.drawing.html import paragraph, scrolling
from glr.drawing.relations import relations_svg
from glr.drawing.trees import tree_svg

_SHOWN = 3
_LONGEST_COUNT = 15  # digits


def constituent_posteriors(forest: Forest) -> dict[Bracket, float]:
    """`bracket_posteriors`, with those of the tags."""
    totals = bracket_posteriors(forest)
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
    posteriors = constituent_posteriors(forest) if labels == LABELS[0] else None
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
    return "\n".join([paragraph(summary), *map(scrolling, drawings(forest.kbest(_SHOWN)))])
