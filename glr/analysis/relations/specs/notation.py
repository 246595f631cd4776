"""The one-line notations of a relation spec: categories, patterns, slots and templates."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from glr._util.yaml_files import Entry, check_name
from glr.analysis.relations.specs.programs import FIRST, HEAD, Label
from glr.analysis.relations.specs.rules import Category, Pattern, Slot, Template
from glr.grammar.metagrammar.templates import read_relation

GAP = "..."

_CONDITION = r"(?:\(((?:[+-]\w+)+)\))?"
_CATEGORY = re.compile(rf"(!?)([^()]+){_CONDITION}")
_QUOTED = re.compile(rf"""(!?)(?:'([^']+)'|"([^"]+)"){_CONDITION}""")
_SLOT = re.compile(rf"(\^|[0-9]{{1,6}})(?:\.(\w+))?{_CONDITION}")


@dataclass
class Notation:
    """Reads with the names that a spec declares, and numbers the categories and labels it meets.

    Each method takes the entry that its text comes from, to locate a fault.
    """

    types: Collection[str]
    classes: dict[str, int]
    groups: dict[str, frozenset[str]]
    registers: dict[str, int] = field(default_factory=lambda: {"head": HEAD})
    categories: dict[Category, int] = field(default_factory=dict)
    labels: dict[Label, int] = field(default_factory=dict)

    def category(self, entry: Entry, text: str) -> Category:
        """Such as `NP`, `NP|PP(+time)`, `!Punct`, `'for'` or `_`."""
        if match := _QUOTED.fullmatch(text):
            word = frozenset([match[2] or match[3]])
            return Category(word, bool(match[1]), *self._condition(entry, match[4]))
        match = _CATEGORY.fullmatch(text)
        if not match or not all(names := match[2].split("|")) or len(text.split()) > 1:
            raise entry.error(f"cannot read {text!r}: write it as NP, NP|PP or NP(+class-class)")
        condition = self._condition(entry, match[3])
        if "_" in names:
            return Category(frozenset(), not match[1], *condition)
        labels = frozenset(label for name in names for label in self.groups.get(name, [name]))
        return Category(labels, bool(match[1]), *condition)

    def mother(self, entry: Entry, text: str) -> Category:
        category = self.category(entry, text)
        if category.need or category.ban:
            raise entry.error(f"{text} is a mother: put its classes on the first daughter")
        return category

    def number(self, category: Category) -> int:
        return self.categories.setdefault(category, len(self.categories))

    def pattern(self, entry: Entry, parts: Sequence[str]) -> Pattern:
        """Such as `... ^Verb NP ...`, split at the spaces."""
        places, is_head, gaps = [], [], [False]
        for part in parts:
            if part == GAP:
                gaps[-1] = True
            elif part in ("|", "->"):
                raise entry.error("give each rule its own entry, or write A|B for one daughter")
            else:
                places.append(self.number(self.category(entry, part.removeprefix("^") or "_")))
                is_head.append(part.startswith("^"))
                gaps.append(False)
        if not places:
            raise entry.error("the pattern needs a daughter: `_` stands for any")
        return Pattern(tuple(places), tuple(is_head), tuple(gaps))

    def place(self, entry: Entry, text: str, pattern: Pattern) -> int:
        """A daughter's number, which counts from 1."""
        size = len(pattern.places)
        if not re.fullmatch("[0-9]{1,6}", text) or not 1 <= int(text) <= size:
            choice = "only daughter 1" if size == 1 else f"daughters 1 to {size}"
            gaps = f" ({GAP} is not counted)" if any(pattern.gaps) else ""
            raise entry.error(f"there is no daughter {text}: the rule has {choice}{gaps}")
        return int(text) - 1

    def register(self, entry: Entry, name: str) -> int:
        check_name(entry, name, "register", self.registers, "registers")
        return self.registers[name]

    def slot(self, entry: Entry, text: str, pattern: Pattern) -> Slot:
        """Such as `2`, `^`, `2.active`, `@2` or `1(-time)`."""
        match = _SLOT.fullmatch(text.removeprefix("@"))
        if not match or (text.startswith("@") and match[2]):
            raise entry.error(f"cannot read {text!r}: write it as 2, ^, 2.register or 2(+class)")
        place = None if match[1] == "^" else self.place(entry, match[1], pattern)
        register = FIRST if text.startswith("@") else self.register(entry, match[2] or "head")
        return Slot(place, register, *self._condition(entry, match[3]))

    def template(self, entry: Entry, pattern: Pattern) -> Template:
        """Such as `ncsubj 2 1 initial=obj`, `ccomp 1 2 subtype=@2` or `passive 2`."""
        misread = "write a relation as `type head dependent`, as in `dobj 1 2`"
        kind, head, dependent, subtype, initial = read_relation(
            entry, entry.text(), self.types, lambda slot: self.slot(entry, slot, pattern), misread
        )
        marker = None
        if subtype and subtype.startswith("@"):
            marker = self.place(entry, subtype[1:], pattern)
            subtype = None
        label = self.labels.setdefault(Label(kind, subtype, initial), len(self.labels))
        return Template(label, head, dependent, marker)

    def _condition(self, entry: Entry, text: str | None) -> tuple[int, int]:
        bits = {"+": 0, "-": 0}
        for sign, name in re.findall(r"([+-])(\w+)", text) if text else ():
            check_name(entry, name, "class", self.classes, "classes")
            bits[sign] |= self.classes[name]
        return bits["+"], bits["-"]
