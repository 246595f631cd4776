"""The analyses of Lexical-Functional Grammar: a c-structure whose nodes are linked to f-structures.

A unit is one f-structure inside the whole, and is known by its path of functions from the top.
The whole is then a set of equations, each giving a unit's attribute its value.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from glr.core.tree import Tree

PRED, WORD = "PRED", "WORD"
MEMBER = "+"
"""Ends a function whose value is a set. In a path, the member's node number follows it."""
PRESENT = "[]"
"""The value of a function that holds a unit of its own."""
GOVERNABLE = frozenset(["SUBJ", "OBJ", "OBJ2", "OBL", "COMP", "XCOMP", "PREDLINK"])

Path = tuple[str, ...]
Equation = tuple[Path, str, Any]
"""A path from a node's unit, an attribute there, and its value: an atom, or else `Shared`."""
Equations = Mapping[tuple[Path, str], Any]
"""By paths from the top. A shared value is then its unit's path."""

_FRAME = re.compile(r"<(.*)>$")


class Shared(NamedTuple):
    """Another unit as a value: so many functions up from here, and then down a path."""

    up: int
    down: Path


class Linked(NamedTuple):
    """A node of an analysis or of a fragment. Without daughters or a word, it is open."""

    label: str
    link: Path = ()
    """From its mother's unit to its own."""
    fixed: tuple[Equation, ...] = ()
    """What goes with the link: shared values, and the PREDs of units that have no node."""
    features: tuple[Equation, ...] = ()
    """The atoms that Discard may delete."""
    daughters: tuple[Linked, ...] = ()
    word: str | None = None
    pred: str | None = None
    """The word's semantic form, with the functions that it governs: `fall<SUBJ>`."""

    def tree(self) -> Tree:
        """The c-structure."""
        below = [x.tree() for x in self.daughters] if self.word is None else [self.word]
        return Tree(self.label, below)


class LinkedTree(Tree):
    """The top of a c-structure that was read with its f-structure."""

    linked: Linked


def is_governable(function: str) -> bool:
    """Whether a PRED must name it, as it must `OBJ` and `OBL-to` but not `ADJUNCT`."""
    return re.split(r"[-_]", function)[0] in GOVERNABLE


def frame_of(pred: str) -> frozenset[str]:
    """The functions that a semantic form governs.

    >>> sorted(frame_of("see<SUBJ, OBJ>"))
    ['OBJ', 'SUBJ']
    >>> frame_of("see<(↑SUBJ)(↑OBJ)>") == frame_of("see<SUBJ, OBJ>")
    True
    """
    found = _FRAME.search(pred)
    return frozenset(re.findall(r"[^\s,()↑^]+", found[1]) if found else ())


def linked_path(mother: Path, link: Path, number: int) -> Path:
    """The unit of the node with this number in pre-order."""
    return (*mother, *(f"{x}{number}" if x.endswith(MEMBER) else x for x in link))


def placed(unit: Path, equation: Equation) -> tuple[tuple[Path, str], Any]:
    """One of a node's equations, as `Equations` has it."""
    path, attribute, value = equation
    holder = unit + path
    if isinstance(value, Shared):
        value = holder[: max(len(holder) - value.up, 0)] + value.down
    return (holder, attribute), value


def nodes_of(top: Linked) -> Iterator[tuple[Linked, Path]]:
    """Each node with its unit, in pre-order."""
    waiting: list[tuple[Linked, Path]] = [(top, ())]
    number = 0
    while waiting:
        node, above = waiting.pop()
        yield node, (unit := linked_path(above, node.link, number))
        waiting += ((daughter, unit) for daughter in reversed(node.daughters))
        number += 1


def equations_of(top: Linked) -> Equations:
    """A whole analysis's f-structure. A unit's `WORD` is the number of its PRED's word, from 1."""
    found: dict[tuple[Path, str], Any] = {}
    words = 0
    for node, unit in nodes_of(top):
        found |= {
            (unit[:i], unit[i]): PRESENT for i in range(len(unit) - len(node.link), len(unit))
        }
        found |= dict(placed(unit, x) for x in node.fixed + node.features)
        words += node.word is not None
        if node.pred:
            found |= {(unit, PRED): node.pred, (unit, WORD): words}
    return found


def nested(equations: Equations) -> dict[str, Any]:
    """As dictionaries, and lists for sets. A shared unit has an `id`, and is `{"ref": id}` too."""
    units: dict[Path, dict[str, Any]] = {(): {}}

    def unit_at(path: Path) -> dict[str, Any]:
        for end in range(1, len(path) + 1):
            if path[:end] not in units:
                units[path[:end]] = own = dict[str, Any]()
                name, is_member, _ = path[end - 1].partition(MEMBER)
                holder = units[path[: end - 1]]
                holder[name] = [*holder.get(name, []), own] if is_member else own
        return units[path]

    def order(item: tuple[tuple[Path, str], Any]) -> Any:
        steps = (x.partition(MEMBER) for x in (*item[0][0], item[0][1]))
        return [(x not in (PRED, WORD), x != "SUBJ", x, int(n or 0)) for x, _, n in steps]

    ids: dict[Path, int] = {}
    for (path, attribute), value in sorted(equations.items(), key=order):
        if value == PRESENT:
            unit_at((*path, attribute))
        elif isinstance(value, tuple):
            target = resolved(equations, value)
            unit_at(path)[attribute] = {"ref": ids.setdefault(target, len(ids) + 1)}
        else:
            unit_at(path)[attribute] = value
    for path, number in ids.items():
        unit_at(path)["id"] = number
    return units[()]


def resolved(equations: Equations, path: Path) -> Path:
    """A path with every shared value on it replaced by that unit's own path."""
    for _ in equations:
        steps = ((i, equations.get((path[:i], path[i]))) for i in range(len(path)))
        place, value = next(((i, x) for i, x in steps if isinstance(x, tuple)), (0, None))
        if value is None:
            break
        path = value + path[place + 1 :]
    return path
