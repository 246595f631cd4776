"""Reading what a metagrammar says of relations: `types`, `classes`, `registers` and templates."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, TypeVar

from glr._util.yaml_files import Entry, check_name, listed, names_in, pairs
from glr.core.templates import (
    HEAD_REGISTER,
    MOST_CLASSES,
    MOST_REGISTERS,
    Carry,
    Condition,
    Family,
    Head,
    RelationTemplate,
    RuleTemplates,
    Test,
    WordClass,
    Words,
)
from glr.grammar.metagrammar.declarations import Category, Declarations
from glr.grammar.metagrammar.expansion import Schema
from glr.grammar.unification.structures import Variable

Slot = TypeVar("Slot", bound=tuple[Any, ...])
"""A relation's head or dependent, whose first field says which daughter it comes from."""

RULE_KEYS = ("head", "relations", "carry", "stop")

_CLASSES = r"(?:\(((?:[+-]\w+)+)\))?"
_WORDS = re.compile(rf"([0-9]+)(?:\.(\w+))?{_CLASSES}")
_TEST = re.compile(rf"([0-9]+)(?=[\[(])(?:\[([^\[\]]+)\])?{_CLASSES}(?:\s+(?:and\s+)?|$)")


class TemplateNotation:
    """Reads each rule's templates, with the names that the grammar declares."""

    def __init__(self, fields: Mapping[str, Entry], declarations: Declarations) -> None:
        self._declarations = declarations
        self.types = _types(fields.get("types"))
        self.classes = tuple(_classes(fields.get("classes")))
        self.families = tuple(_families(fields.get("registers")))
        self._registers = [HEAD_REGISTER, *(x for f in self.families for x in f.registers)]

    def read(self, fields: Mapping[str, Entry], schema: Schema) -> RuleTemplates:
        """From those of a rule's keys that are among `RULE_KEYS`."""
        heads = [
            Head(_daughter(entry, text, schema), condition)
            for entry, text, condition in self._clauses(fields.get("head"), schema)
        ]
        if schema.head is not None:
            heads.append(Head(schema.head, Condition()))
        relations = [
            self._relation(*clause, schema)
            for clause in self._clauses(fields.get("relations"), schema)
        ]
        carries = [
            Carry(self._own(entry, name, schema), self._words(entry, slot, schema), condition)
            for name, sources in pairs(fields.get("carry"))
            for entry, text, condition in self._clauses(sources, schema)
            for slot in text.split()
        ]
        stops = [self._own(fields["stop"], name, schema) for name in names_in(fields.get("stop"))]
        size = len(schema.places)
        return RuleTemplates(
            schema.mother.name, size, tuple(heads), tuple(relations), tuple(carries), tuple(stops)
        )

    def _clauses(
        self, given: Entry | None, schema: Schema
    ) -> Iterator[tuple[Entry, str, Condition]]:
        """The items of a list, also split at semicolons, each with its `if` or `unless`."""
        for entry in listed(given):
            for clause in filter(None, map(str.strip, entry.text().split(";"))):
                text, *rest = re.split(r"\s+(if|unless)\b\s*", clause, maxsplit=1)
                tests = tuple(self._tests(entry, rest[1], schema)) if rest else ()
                yield entry, text, Condition(tests, rest[:1] == ["unless"])

    def _tests(self, entry: Entry, text: str, schema: Schema) -> Iterator[Test]:
        while match := _TEST.match(text):
            daughter = _daughter(entry, match[1], schema)
            features = tuple(self._tested(entry, match[2] or "", schema, daughter))
            yield Test(daughter, features, *self._signed(entry, match[3]))
            if not (text := text[match.end() :]):
                return
        raise entry.error(f"cannot read the condition {text!r}: write 2[num=sg] or 2(+class)")

    def _tested(
        self, entry: Entry, text: str, schema: Schema, daughter: int
    ) -> Iterator[tuple[str, tuple[str, ...]]]:
        names = [x.name for x in schema.places[daughter].choices if isinstance(x, Category)]
        for feature, atoms in self._declarations.settings(entry, text).items():
            if isinstance(atoms, Variable) or not atoms:
                raise entry.error(f"a condition needs a value for the feature {feature!r}")
            if not any(feature in self._declarations.carried_by(name) for name in names):
                raise entry.error(f"daughter {daughter + 1} does not have the feature {feature!r}")
            yield feature, atoms

    def _relation(
        self, entry: Entry, text: str, condition: Condition, schema: Schema
    ) -> RelationTemplate:
        mend = "write `type head dependent`, as in `dobj 1 2`, with ; between relations"
        misread = f"cannot read the relation {text!r}: {mend}"
        kind, head, dependent, subtype, initial = read_relation(
            entry, text, self.types, lambda slot: self._words(entry, slot, schema), misread
        )
        marker = None
        if subtype and subtype.startswith("@"):
            marker = _daughter(entry, subtype[1:], schema)
            subtype = None
        return RelationTemplate(kind, subtype, initial, head, dependent, marker, condition)

    def _words(self, entry: Entry, text: str, schema: Schema) -> Words:
        if not (match := _WORDS.fullmatch(text)):
            raise entry.error(f"cannot read {text!r}: write it as 2, 2.register or 2(+class)")
        register = match[2] or HEAD_REGISTER
        check_name(entry, register, "register", self._registers, "registers")
        return Words(_daughter(entry, match[1], schema), register, *self._signed(entry, match[3]))

    def _own(self, entry: Entry, register: str, schema: Schema) -> str:
        """One of the mother's registers."""
        check_name(entry, register, "register", self._registers[1:], "registers")
        mother = schema.mother.name
        if not any(register in x.registers and mother in x.holders for x in self.families):
            mend = f"list {mother} for it under `registers`"
            raise entry.error(f"{mother} does not have the register {register!r}: {mend}")
        return register

    def _signed(self, entry: Entry, text: str | None) -> tuple[tuple[str, ...], tuple[str, ...]]:
        found: dict[str, list[str]] = {"+": [], "-": []}
        for sign, name in re.findall(r"([+-])(\w+)", text or ""):
            check_name(entry, name, "class", [kind.name for kind in self.classes], "classes")
            found[sign].append(name)
        return tuple(found["+"]), tuple(found["-"])


def read_relation(
    entry: Entry, text: str, types: Collection[str], read_slot: Callable[[str], Slot], misread: str
) -> tuple[str, Slot, Slot | None, str | None, str | None]:
    """The type, head, dependent, subtype and initial of `ncsubj 2 1 initial=obj`.

    Relation specs share this notation. `misread` is the message for the wrong number of parts.
    """
    plain = [part for part in text.split() if "=" not in part]
    if len(plain) not in (2, 3):
        raise entry.error(misread)
    check_name(entry, plain[0], "relation", types, "types")
    head = read_slot(plain[1])
    dependent = read_slot(plain[2]) if plain[2:] else None
    if dependent and dependent[0] == head[0] and not plain[1].startswith("@"):
        raise entry.error("the head and the dependent must come from different daughters")
    options = dict(part.split("=", 1) for part in text.split() if "=" in part)
    for key, value in options.items():
        if key not in ("subtype", "initial") or not value:
            raise entry.error(f"cannot read '{key}={value}': write subtype=X or initial=X")
    if initial := options.get("initial"):
        # RASP marks an inverted subject in the same slot.
        check_name(entry, initial, "relation", [*types, "inv"], "types")
    return plain[0], head, dependent, options.get("subtype"), initial


def _daughter(entry: Entry, text: str, schema: Schema) -> int:
    size = len(schema.places)
    if not re.fullmatch("[0-9]{1,6}", text) or not 1 <= int(text) <= size:
        raise entry.error(f"there is no daughter {text}: the rule has {size}")
    return int(text) - 1


def _types(entry: Entry | None) -> list[str]:
    """A list; or a hierarchy, as a relation spec has it."""
    if entry is None or entry.is_list or entry.is_text:
        return names_in(entry)
    return [name for above, below in pairs(entry) for name in (above, *names_in(below))]


def _classes(entry: Entry | None) -> Iterator[WordClass]:
    for count, (name, definition) in enumerate(pairs(entry)):
        if count == MOST_CLASSES:
            raise definition.error(f"a grammar can have {MOST_CLASSES} classes: merge some")
        fields = definition.fields(("words", "tags"))
        words, tags = names_in(fields.get("words")), names_in(fields.get("tags"))
        if not words and not tags:
            raise definition.error(f"the class {name!r} is empty: give it `words` or `tags`")
        yield WordClass(name, tuple(words), tuple(tags))


def _families(entry: Entry | None) -> Iterator[Family]:
    seen = {HEAD_REGISTER}
    for names, holders in pairs(entry):
        for name in names.split():
            if name in seen:
                raise holders.error(f"there is already a register {name!r}: rename this one")
            if len(seen) > MOST_REGISTERS:
                raise holders.error(f"a grammar can have {MOST_REGISTERS} registers")
            seen.add(name)
        categories = [x for text in names_in(holders) for x in text.split("|")]
        yield Family(tuple(names.split()), tuple(categories))
