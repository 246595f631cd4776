"""Relation types, ordered by subsumption (Watson, Figure 2.13)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING

from glr._util.files import shipped

if TYPE_CHECKING:
    from glr._util.yaml_files import Entry


class Hierarchy:
    """Built from each type's immediate subtypes. A type may stand under several others.

    >>> Hierarchy({"arg": ["subj", "obj"], "obj": ["dobj"]}).ancestors("dobj")
    ('dobj', 'obj', 'arg')
    """

    def __init__(self, subtypes: Mapping[str, Sequence[str]]) -> None:
        self._parents: dict[str, list[str]] = {}
        for parent, children in subtypes.items():
            self._parents.setdefault(parent, [])
            for child in children:
                self._parents.setdefault(child, []).append(parent)
        self.types = tuple(self._parents)
        """In order of first mention."""
        self._ancestors: dict[str, tuple[str, ...]] = {}

    def ancestors(self, type: str) -> tuple[str, ...]:
        """The type itself and then all that subsume it, nearest first."""
        if type not in self._ancestors:
            found = [type]
            for below in found:
                found.extend(p for p in self._parents.get(below, ()) if p not in found)
            self._ancestors[type] = tuple(found)
        return self._ancestors[type]


def read_hierarchy(entry: Entry) -> Hierarchy:
    """Read a spec's `types`: a plain list, or each type with those just below it."""
    if entry.is_list or entry.is_text:
        items = entry.items() if entry.is_list else [entry]
        return Hierarchy({name: () for item in items for name in item.text().split()})
    fields = entry.fields()
    subtypes = {name: [item.text() for item in below.items()] for name, below in fields.items()}
    hierarchy = Hierarchy(subtypes)
    for name, children in subtypes.items():
        for child in children:
            if child in hierarchy.ancestors(name):
                raise fields[name].error(f"{child!r} would subsume itself: take it off this list")
    return hierarchy


@cache
def rasp_hierarchy() -> Hierarchy:
    """The hierarchy of the `rasp` scheme."""
    from glr._util.yaml_files import read_yaml

    return read_hierarchy(read_yaml(shipped("grammars/rasp.yaml")).fields()["types"])
