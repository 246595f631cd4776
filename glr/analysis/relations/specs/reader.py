"""Reading a relation spec, in the format of `docs/relation-specs.md`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from glr._util.files import Source
from glr._util.yaml_files import Entry, listed, names_in, pairs, read_yaml
from glr.analysis.relations.hierarchy import read_hierarchy
from glr.analysis.relations.specs.compiler import Spec
from glr.analysis.relations.specs.notation import GAP, Notation
from glr.analysis.relations.specs.programs import HEAD
from glr.analysis.relations.specs.rules import (
    ANY,
    Category,
    HeadRule,
    Pattern,
    Register,
    Rule,
    Slot,
    WordClasses,
)
from glr.core.templates import MOST_CLASSES

KEYS = ("name", "types", "groups", "classes", "registers", "heads", "rules")
RULE_KEYS = ("rule", "head", "headed_by", "only", "relations", "skip", "carry", "stop")


def read_spec(source: Source, encoding: str | None = None) -> Spec:
    """Read and check a spec. A fault raises an `InputError` with its line."""
    document = read_yaml(source, encoding, quick=True)
    fields = document.fields(KEYS)
    if "types" not in fields:
        raise document.error("the spec needs `types`, a list of relations such as [subj, obj]")
    hierarchy = read_hierarchy(fields["types"])
    groups = _groups(fields.get("groups"))
    classes = _classes(fields.get("classes"), groups)
    notation = Notation(hierarchy.types, classes.bits, groups)
    registers = _registers(fields.get("registers"), notation)
    head_rules, rules = [], []
    for entry in fields["rules"].items() if "rules" in fields else ():
        parts = entry.fields(RULE_KEYS)
        mother, pattern = _local_tree(entry, parts, notation)
        if "head" in parts:
            head_rules.append(_named_head(parts["head"], mother, pattern, notation))
        rules.append(_rule(parts, mother, pattern, notation))
    for mothers, steps in pairs(fields.get("heads")):
        mother = notation.mother(steps, mothers)
        head_rules += [rule for step in listed(steps) for rule in _step(step, mother, notation)]
    name = fields["name"].text() if "name" in fields else Path(document.source).stem
    categories, labels = list(notation.categories), list(notation.labels)
    return Spec(name, hierarchy, classes, registers, categories, labels, head_rules, rules)


def _labels(entry: Entry | None, groups: dict[str, frozenset[str]]) -> frozenset[str]:
    return frozenset(label for name in names_in(entry) for label in groups.get(name, [name]))


def _check_identifier(entry: Entry, name: str) -> None:
    if not re.fullmatch(r"\w+", name):
        raise entry.error(f"{name!r} cannot be a name: use letters, digits and _")


def _groups(entry: Entry | None) -> dict[str, frozenset[str]]:
    groups: dict[str, frozenset[str]] = {}
    for name, members in pairs(entry):
        groups[name] = _labels(members, groups)
    return groups


def _classes(entry: Entry | None, groups: dict[str, frozenset[str]]) -> WordClasses:
    classes = WordClasses()
    for name, definition in pairs(entry):
        _check_identifier(definition, name)
        if len(classes.bits) == MOST_CLASSES:
            raise definition.error(f"a spec can have {MOST_CLASSES} classes: merge some")
        fields = definition.fields(("words", "tags", "followed_by"))
        if following := names_in(fields.get("followed_by")):
            if len(fields) > 1:
                raise definition.error("a class with `followed_by` takes no other key")
            classes.add(name, following, ())
            classes.following |= classes.bits[name]
            continue
        words, tags = names_in(fields.get("words")), _labels(fields.get("tags"), groups)
        if not words and not tags:
            raise definition.error(f"the class {name!r} is empty: give it `words` or `tags`")
        classes.add(name, words, tags)
    return classes


def _registers(entry: Entry | None, notation: Notation) -> list[Register]:
    registers = [Register(0, ANY)]
    for family, (names, holders) in enumerate(pairs(entry), 1):
        for name in names.split():
            _check_identifier(holders, name)
            if name in notation.registers:
                raise holders.error(f"there is already a register {name!r}: rename this one")
            notation.registers[name] = len(registers)
            registers.append(Register(family, notation.mother(holders, holders.text())))
    return registers


def _step(entry: Entry, mother: Category, notation: Notation) -> Iterator[HeadRule]:
    """A direction, and then a priority list or a pattern with `^` on the head."""
    which, *parts = entry.text().split() or [""]
    if which not in ("first", "last", "every") or not parts:
        raise entry.error("write first, last or every, and then categories, as in `last NN NP`")
    is_pattern = GAP in parts or any(part.startswith("^") for part in parts)
    for row in [parts] if is_pattern else [[GAP, f"^{part}", GAP] for part in parts]:
        pattern = notation.pattern(entry, row)
        places = tuple(place for place, is_head in enumerate(pattern.is_head) if is_head)
        if not places:
            raise entry.error("put ^ before the daughter that is the head")
        yield HeadRule(mother, pattern, places, which)


def _named_head(entry: Entry, mother: Category, pattern: Pattern, notation: Notation) -> HeadRule:
    places = tuple(notation.place(entry, name, pattern) for name in names_in(entry))
    if not places:
        raise entry.error("`head` needs the number of a daughter")
    return HeadRule(mother, pattern, places, "first")


def _local_tree(
    entry: Entry, fields: dict[str, Entry], notation: Notation
) -> tuple[Category, Pattern]:
    if "rule" not in fields:
        raise entry.error("this entry needs a `rule`, such as `rule: S -> NP VP`")
    rule = fields["rule"]
    mother, arrow, daughters = rule.text().partition("->")
    if not arrow or len(mother.split()) != 1:
        raise rule.error("write a rule as one mother, an arrow and its daughters: S -> NP VP")
    return notation.mother(rule, mother.strip()), notation.pattern(rule, daughters.split())


def _carries(entry: Entry | None, pattern: Pattern, notation: Notation) -> list[tuple[int, Slot]]:
    return [
        (notation.register(sources, name), notation.slot(sources, text, pattern))
        for name, sources in pairs(entry)
        for text in names_in(sources)
    ]


def _rule(fields: dict[str, Entry], mother: Category, pattern: Pattern, notation: Notation) -> Rule:
    templates = [notation.template(entry, pattern) for entry in listed(fields.get("relations"))]
    carries = _carries(fields.get("carry"), pattern, notation)
    stops = [notation.register(fields["stop"], name) for name in names_in(fields.get("stop"))]
    if HEAD in stops:
        raise fields["stop"].error("every phrase has a head: take `head` off this list")
    only = fields.get("only")
    if only and only.text() not in ("first", "last"):
        raise only.error("`only` is either first or last")
    headed_by = None
    if test := fields.get("headed_by"):
        headed_by = notation.number(notation.category(test, test.text()))

    dependents = [template.dependent for template in templates if template.dependent]
    takes = [slot.place for slot in dependents if slot.place is not None]
    takes += [
        notation.place(fields["skip"], name, pattern) for name in names_in(fields.get("skip"))
    ]
    slots = [template.head for template in templates] + [slot for _, slot in carries]
    named = takes + [slot.place for slot in slots if slot.place is not None]
    focus = named[0] if named else 0
    names_head = any(slot.place is None for slot in slots + dependents)
    return Rule(
        mother,
        pattern,
        headed_by,
        focus,
        which=only.text() if only else "every" if named else "first",
        takes=tuple(dict.fromkeys(takes)),
        beside_head=bool(takes) and names_head and not pattern.is_head[focus],
        templates=tuple(templates),
        carries=tuple(carries),
        stops=tuple(stops),
    )
