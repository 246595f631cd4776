"""Reading the rules of `glr facts`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from os import PathLike
from typing import TYPE_CHECKING, NamedTuple

from glr._util.files import Source, shipped
from glr.analysis.patterns.matching import TARGET
from glr.analysis.patterns.reader import read_pattern
from glr.analysis.patterns.syntax import Node, Pattern
from glr.errors import faults_at, require

if TYPE_CHECKING:
    from glr._util.yaml_files import Entry

ROLES = "subject", "predicate", "object"


class Rule(NamedTuple):
    """`lemma` is the predicate of a fact that has no word for it; `modality` likewise."""

    root: Node
    lemma: str | None = None
    modality: str | None = None


class FactRules(NamedTuple):
    """The derived relations, and the rules by name."""

    relations: Mapping[str, tuple[Node, ...]]
    facts: Mapping[str, Rule]


def read_rules(source: Source | None = None) -> FactRules:
    """The built-in rules, with those of a file if one is given.

    Its patterns add to a relation's. Its rules replace those of the same name; `none` drops one.
    """
    require(source, str | PathLike | None, "the path of a YAML file of rules")
    return _built_in() if source is None else _extended(_built_in(), source)


@cache
def _built_in() -> FactRules:
    return _extended(FactRules({}, {}), shipped("grammars/facts.yaml"))


def _extended(old: FactRules, source: Source) -> FactRules:
    # PyYAML is slow to import, and a search does not need it.
    from glr._util.yaml_files import listed, pairs, read_yaml

    parts = read_yaml(source, quick=True).fields(FactRules._fields)
    relations, facts = dict(old.relations), dict(old.facts)
    for name, patterns in pairs(parts.get("relations")):
        own = [_pattern(entry, [TARGET]).root for entry in listed(patterns)]
        relations[name] = (*relations.get(name, ()), *own)
    for name, entry in pairs(parts.get("facts")):
        if entry.is_text and entry.text() == "none":
            facts.pop(name, None)
            continue
        keys = "pattern", "lemma", "modality"
        fields = {"pattern": entry} if entry.is_text else entry.fields(keys)
        if "pattern" not in fields:
            raise entry.error(f"the rule {name} needs a pattern")
        lemma, modality = (fields[key].text() if key in fields else None for key in keys[1:])
        pattern = _pattern(fields["pattern"], [] if lemma else ["predicate"])
        if not {"subject", "object"} & {*pattern.names()}:
            raise entry.error("the pattern needs a node named subject or object")
        facts[name] = Rule(pattern.root, lemma, modality)
    return FactRules(relations, facts)


def _pattern(entry: Entry, names: Sequence[str]) -> Pattern:
    text = entry.text()
    with faults_at(entry.source, entry.line):
        pattern = read_pattern(text)
    if not pattern.is_of_relations:
        raise entry.error("a rule's pattern is of relations, and starts with a word such as {}")
    for name in set(names) - {*pattern.names()}:
        raise entry.error(f"the pattern needs a node named {name}, as in {{}}={name}")
    return pattern
