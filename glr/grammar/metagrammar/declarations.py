"""What a metagrammar declares: features, sets of them, each category's features, and aliases."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple, TypeAlias

from glr._util.yaml_files import Entry, check_name, listed, names_in, pairs
from glr.grammar.unification.structures import Variable

ANY = "_"
NAME = r"\w[\w/-]*"

_CATEGORY = re.compile(rf"\s*({NAME})\s*(?:\[([^\[\]]*)\])?\s*")
_ATOM = re.compile(r"[\w+-]+")
_SIGNED = re.compile(r"([+-])(\w+)")

Setting: TypeAlias = tuple[str, ...] | Variable
"""The atoms to choose from, or a variable. With no atoms, any value will do."""


class Category(NamedTuple):
    """A category as written, with its aliases undone."""

    name: str
    settings: Mapping[str, Setting]


class Declarations:
    """Reads categories, and refuses whatever the grammar has not declared."""

    def __init__(self, fields: Mapping[str, Entry]) -> None:
        self.features = {name: _atoms(name, x) for name, x in pairs(fields.get("features"))}
        self._sets = self._read_sets(dict(pairs(fields.get("sets"))))
        self._carried: dict[str, dict[str, str | None]] | None = None
        if "categories" in fields:
            self._carried = {name: self._defaults(x) for name, x in pairs(fields["categories"])}
        self.propagated = [
            feature
            for entry in listed(fields.get("propagate"))
            for name in entry.text().split()
            for feature in self._members(entry, name)
        ]
        self._aliases: dict[str, Category] = {}
        self._read_aliases(dict(pairs(fields.get("aliases"))))

    def carried_by(self, category: str) -> Mapping[str, str | None]:
        """The features that a category has, each with its default if it has one."""
        if self._carried is None:
            return dict.fromkeys(self.features)
        return self._carried.get(category, {})

    def category(self, entry: Entry, text: str) -> Category:
        """Such as `NP`, `Alias[num=?n]` or `VP[vform=ing|en, +gap, agreement]`."""
        name, inside = _split(entry, text)
        name, inherited = self._aliases.get(name) or (name, {})
        settings = self.settings(entry, inside)
        for feature in settings:
            if feature not in self.carried_by(name):
                mend = f"list it for {name} under `categories`"
                raise entry.error(f"{name} does not have the feature {feature!r}: {mend}")
        return Category(name, {**inherited, **settings})

    def settings(self, entry: Entry, text: str) -> dict[str, Setting]:
        """What stands between a category's square brackets."""
        found: dict[str, Setting] = {}
        for item in filter(None, map(str.strip, text.split(","))):
            for feature, setting in self._item(entry, item):
                if found.setdefault(feature, setting) != setting:
                    raise entry.error(f"the feature {feature!r} is set twice in [{text}]")
        return found

    def _item(self, entry: Entry, item: str) -> Iterator[tuple[str, Setting]]:
        if signed := _SIGNED.fullmatch(item):
            item = f"{signed[2]}={signed[1]}"
        name, equals, value = map(str.strip, item.partition("="))
        members = self._members(entry, name)
        for feature in members:
            if not equals:
                yield feature, Variable(feature)
            elif value == ANY:
                yield feature, ()
            elif re.fullmatch(r"\?\w+", value):
                yield feature, Variable(f"{value[1:]}.{feature}" if members[1:] else value[1:])
            else:
                atoms = [self._atom(entry, feature, atom.strip()) for atom in value.split("|")]
                yield feature, tuple(dict.fromkeys(atoms))

    def _atom(self, entry: Entry, feature: str, atom: str) -> str:
        if atom not in self.features[feature]:
            known = ", ".join(self.features[feature])
            raise entry.error(f"{atom!r} is not a value of {feature}: expected one of {known}")
        return atom

    def _members(self, entry: Entry, name: str) -> list[str]:
        if name in self._sets:
            return self._sets[name]
        if name not in self.features:
            check_name(entry, name, "feature", [*self.features, *self._sets], "features")
        return [name]

    def _read_sets(self, entries: Mapping[str, Entry]) -> dict[str, list[str]]:
        uses = {name: names_in(entry) for name, entry in entries.items()}
        sets: dict[str, list[str]] = {}
        for name in _in_order(entries, uses, "set"):
            if name in self.features:
                raise entries[name].error(f"{name!r} is already a feature: rename the set")
            for member in uses[name]:
                if member not in sets:
                    check_name(entries[name], member, "feature", self.features, "features")
            sets[name] = list(dict.fromkeys(f for x in uses[name] for f in sets.get(x, [x])))
        return sets

    def _defaults(self, entry: Entry) -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for item in listed(entry):
            for text in item.text().split():
                name, equals, atom = text.partition("=")
                for feature in self._members(item, name):
                    found[feature] = self._atom(item, feature, atom) if equals else None
        return found

    def _read_aliases(self, entries: Mapping[str, Entry]) -> None:
        uses = {name: [_split(entry, entry.text())[0]] for name, entry in entries.items()}
        for name in _in_order(entries, uses, "alias"):
            if name in (self._carried or ()):
                raise entries[name].error(f"{name!r} is already a category: rename the alias")
            self._aliases[name] = self.category(entries[name], entries[name].text())


def _atoms(feature: str, entry: Entry) -> tuple[str, ...]:
    if not re.fullmatch(r"\w+", feature):
        raise entry.error(f"{feature!r} cannot be a feature's name: use letters, digits and _")
    atoms = names_in(entry)
    if not atoms:
        raise entry.error(f"the feature {feature!r} needs a list of values, such as [sg, pl]")
    for atom in atoms:
        if atom == ANY or not _ATOM.fullmatch(atom):
            raise entry.error(f"{atom!r} cannot be a value: use letters, digits, + and -")
    return tuple(dict.fromkeys(atoms))


def _split(entry: Entry, text: str) -> tuple[str, str]:
    if not (match := _CATEGORY.fullmatch(text)):
        raise entry.error(f"cannot read the category {text!r}: write it as NP or NP[num=sg]")
    return match[1], match[2] or ""


def _in_order(
    entries: Mapping[str, Entry], uses: Mapping[str, Collection[str]], kind: str
) -> list[str]:
    """The names, each after those that it is defined by."""
    try:
        return [name for name in TopologicalSorter(uses).static_order() if name in entries]
    except CycleError as error:
        cycle = error.args[1][::-1]
        path = " -> ".join(cycle if len(cycle) < 8 else [*cycle[:5], "...", cycle[-1]])
        raise entries[cycle[0]].error(f"the {kind} {cycle[0]} is cyclic: {path}") from None
