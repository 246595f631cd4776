"""The part of a forest whose trees have some constituents and lack others.

Nodes are split by which required constituents lie within them. Zeroing weights is not enough:
a label may come at any level of a unary chain, and `count` must leave out the excluded trees.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from numbers import Integral
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glr.core.status import Status
from glr.core.tree import ROOT
from glr.errors import GlrError, require

Constraint = tuple[str | None, int, int]
"""A label, or None for any; a start; and an end."""

_NO_TAIL = -1
_Labeller = Callable[[int, int], tuple[str, ...]]
"""From a node's symbol and arc to its labels."""
_Step = tuple[int, int, int]
"""An edge, and the requirements that its left and right tails meet, as sets of bits."""


class Unsatisfiable(GlrError):
    """No tree of the forest meets the constraints."""


class _Marks(NamedTuple):
    """What the constraints say of one node, with a bit for each requirement."""

    met: int
    due: int
    """The requirements that must be met by now, since no node above could meet them."""
    is_forbidden: bool


class Restriction(NamedTuple):
    """The arrays of a constrained forest, and where they came from."""

    nodes: NDArray[np.intp]
    """For each node, the one that it is a copy of."""
    edges: NDArray[np.void]
    steps: list[_Step]

    @property
    def sources(self) -> NDArray[np.int32]:
        """For each edge, the one that it is a copy of."""
        return np.array([step[0] for step in self.steps], np.int32)

    def images_in(self, other: Restriction, images: NDArray[np.int32]) -> NDArray[np.int32]:
        """Carry a map between two forests' edges over to their restrictions."""
        numbers = {step: number for number, step in enumerate(other.steps)}
        old = images.tolist()
        return np.array([numbers[old[e], left, right] for e, left, right in self.steps], np.int32)


def checked(constraints: Iterable[Constraint]) -> list[Constraint]:
    """A user's constraints, or an error that says what one is."""
    require(constraints, Iterable, "a list of constraints, each (label or None, start, end)")
    found: list[Constraint] = []
    for constraint in constraints:
        match constraint:
            case (str() | None as label, start, end) if _is_span(start, end):
                found.append((label, int(start), int(end)))
            case _:
                raise GlrError(
                    "a constraint is (label or None, start, end) with 0 <= start <= end,"
                    f" not {constraint!r}; give a list of them"
                )
    return found


def _is_span(start: object, end: object) -> bool:
    return isinstance(start, Integral) and isinstance(end, Integral) and 0 <= int(start) <= int(end)


def _marks(
    nodes: NDArray[np.void],
    is_full: bool,
    labels_of: _Labeller,
    wanted: Sequence[Constraint],
    unwanted: Sequence[Constraint],
) -> list[_Marks]:
    @cache
    def of_span(labels: tuple[str, ...], start: int, end: int) -> _Marks:
        here = {(label, start, end) for label in (*labels, None)} if labels else set()
        met = sum(1 << bit for bit, constraint in enumerate(wanted) if constraint in here)
        due = sum(
            1 << bit
            for bit, (_, first, last) in enumerate(wanted)
            # An empty constituent at the node's edge may belong to its neighbour.
            if (start < first < end if first == last else start <= first and last <= end)
            and (first, last) != (start, end)
        )
        return _Marks(met, due, not here.isdisjoint(unwanted))

    labels_of = cache(labels_of)
    rows = nodes[["symbol", "start", "end", "arc"]].tolist()
    marks = [of_span(labels_of(symbol, arc), start, end) for symbol, start, end, arc in rows]
    symbol, start, end, arc = rows[-1]
    # Partial parses print under a ROOT that is no node's label.
    top = labels_of(symbol, arc) + (() if is_full else (ROOT,))
    marks[-1] = of_span(top, start, end)._replace(due=(1 << len(wanted)) - 1)
    return marks


def restrict(
    nodes: NDArray[np.void],
    old_edges: NDArray[np.void],
    status: Status,
    labels_of: _Labeller,
    wanted: Sequence[Constraint],
    unwanted: Sequence[Constraint],
) -> Restriction:
    """The trees with every wanted constituent and no unwanted one."""
    length = nodes["end"][-1]
    if any(end > length for _, _, end in wanted):
        cause = f"a required constituent runs past word {length}, which is the last"
        raise Unsatisfiable(f"no tree meets the constraints: {cause}")
    marks = _marks(nodes, status.full, labels_of, wanted, unwanted)
    # For each node, its copy for each set of requirements met. The last entry is for _NO_TAIL.
    copies: list[dict[int, int]] = [*({} for _ in marks), {0: _NO_TAIL}]
    originals: list[int] = []
    edges: list[tuple[int, int, int, int]] = []
    steps: list[_Step] = []
    for edge, (head, left, right, rule) in enumerate(old_edges.tolist()):
        own, due, is_forbidden = marks[head]
        if is_forbidden:
            continue
        for on_left, new_left in copies[left].items():
            for on_right, new_right in copies[right].items():
                met = own | on_left | on_right
                if due & ~met:
                    continue
                if met not in copies[head]:
                    copies[head][met] = len(originals)
                    originals.append(head)
                edges.append((copies[head][met], new_left, new_right, rule))
                steps.append((edge, on_left, on_right))
    if not copies[len(marks) - 1]:
        mend = "; the beam may have lost it, so try a wider beam" if status.pruned else ""
        raise Unsatisfiable(f"no tree meets the constraints{mend}")

    new_edges, kept_edges, kept_nodes = _trimmed(edges, len(originals), old_edges.dtype)
    steps = [steps[edge] for edge in kept_edges.tolist()]
    return Restriction(np.array(originals)[kept_nodes], new_edges, steps)


def without_edges(edges: NDArray[np.void], banned: Sequence[bool]) -> Restriction:
    """The trees that use none of some edges."""
    rows, steps, alive = [], [], {_NO_TAIL}
    for number, (head, left, right, rule) in enumerate(edges.tolist()):
        if not banned[number] and left in alive and right in alive:
            alive.add(head)
            rows.append((head, left, right, rule))
            steps.append((number, 0, 0))
    if (root := int(edges["head"][-1])) not in alive:
        raise Unsatisfiable("no tree meets the constraints on arcs")
    new_edges, kept_edges, kept_nodes = _trimmed(rows, root + 1, edges.dtype)
    return Restriction(kept_nodes, new_edges, [steps[edge] for edge in kept_edges.tolist()])


def _trimmed(
    rows: list[tuple[int, int, int, int]], node_count: int, dtype: np.dtype[np.void]
) -> tuple[NDArray[np.void], NDArray[np.intp], NDArray[np.intp]]:
    """The edges that the root reaches, renumbered and sorted; and the edges and nodes kept."""
    reached = [False] * (node_count + 1)
    reached[node_count - 1] = True
    for head, left, right, _ in reversed(rows):
        if reached[head]:
            reached[left] = reached[right] = True
    is_kept = np.array(reached[:-1])
    edges = np.array(rows, dtype)
    order = np.argsort(edges["head"], kind="stable")
    order = order[is_kept[edges["head"][order]]]
    edges, numbers = edges[order], np.r_[np.cumsum(is_kept) - 1, _NO_TAIL]
    for field in "head", "left", "right":
        edges[field] = numbers[edges[field]]
    return edges, order, np.flatnonzero(is_kept)
