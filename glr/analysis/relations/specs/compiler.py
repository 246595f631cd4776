"""Applying a spec's rules to a local tree, to get its program."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from glr.analysis.relations.hierarchy import Hierarchy
from glr.analysis.relations.specs.program_builder import ProgramBuilder
from glr.analysis.relations.specs.programs import Daughter, Label, Program
from glr.analysis.relations.specs.rules import (
    Category,
    HeadRule,
    Register,
    Rule,
    WordClasses,
    choose,
    each,
    match_around,
)


class _RulesOfMother(NamedTuple):
    """The part of a spec that concerns one label."""

    head_rules: list[HeadRule]
    rules: list[tuple[int, int, Rule]]
    registers: list[int]
    categories: set[int]
    """The categories that its rules mention."""
    daughters: dict[Daughter, tuple[list[int], int]]
    """Which of them each daughter met so far belongs to, as a list and as bits."""


@dataclass(eq=False)
class Spec:
    """A relation spec, as `read_spec` gives it."""

    name: str
    hierarchy: Hierarchy
    _classes: WordClasses
    _registers: Sequence[Register]
    _categories: Sequence[Category]
    labels: list[Label]
    """The relation labels, which links refer to by index."""
    _head_rules: Sequence[HeadRule]
    _rules: Sequence[Rule]
    _mothers: dict[str, _RulesOfMother] = field(default_factory=dict)

    @property
    def registers(self) -> int:
        """The number of registers."""
        return len(self._registers)

    @property
    def following(self) -> int:
        """The classes that a daughter has from the word after it."""
        return self._classes.following

    def word_classes(self, word: str, tag: str | None) -> int:
        """The classes that a word belongs to, as bits. It is never 0."""
        return self._classes.of(word, tag)

    def program(self, mother: str, daughters: Sequence[Daughter]) -> Program:
        """For an unbinarised local tree: find the head, then apply the rules in order."""
        part = self._mothers.get(mother) or self._add_mother(mother)
        members: dict[int, int] = {}
        present = filled = 0
        for position, daughter in enumerate(daughters):
            numbers, bits = part.daughters.get(daughter) or self._add_daughter(part, daughter)
            present |= bits
            bit = 1 << position
            filled |= bit if daughter.classes else 0
            for number in numbers:
                members[number] = members.get(number, 0) | bit
        if not filled:
            return Program((), ())
        heads = _heads(part.head_rules, members, len(daughters), filled)
        positions = list(each(heads))
        builder = ProgramBuilder(
            self._registers, self.labels, daughters, positions, set(part.registers)
        )
        taken = 0
        for needs, dependent, rule in part.rules:
            if needs & present == needs and (dependent < 0 or members[dependent] & ~taken):
                matches = _matches(rule, members, len(daughters), heads, taken)
                for match in matches:
                    builder.fill(rule.templates, rule.carries, match)
                    for place in rule.takes:
                        taken |= 1 << match[place]
                if matches:
                    builder.stop(rule.stops)
        return builder.finish()

    def _add_daughter(self, part: _RulesOfMother, daughter: Daughter) -> tuple[list[int], int]:
        numbers = [n for n in part.categories if self._categories[n].accepts(daughter)]
        return part.daughters.setdefault(daughter, (numbers, sum(1 << n for n in numbers)))

    def _add_mother(self, label: str) -> _RulesOfMother:
        head_rules = [rule for rule in self._head_rules if rule.mother.has_label(label)]
        rules = [_with_checks(rule) for rule in self._rules if rule.mother.has_label(label)]
        registers = [n for n, kind in enumerate(self._registers) if kind.holders.has_label(label)]
        categories = {n for rule in head_rules for n in rule.pattern.places}
        categories.update(n for needs, _, _ in rules for n in each(needs))
        part = _RulesOfMother(head_rules, rules, registers, categories, {})
        return self._mothers.setdefault(label, part)


def _with_checks(rule: Rule) -> tuple[int, int, Rule]:
    """Add a quick filter: the categories that the rule needs, as bits, and its dependent's."""
    needs = sum(1 << n for n in {*rule.pattern.places, rule.headed_by} if n is not None)
    return needs, rule.pattern.places[rule.focus] if rule.takes else -1, rule


def _heads(rules: Sequence[HeadRule], members: dict[int, int], size: int, filled: int) -> int:
    """The head daughters. An empty one is never among them."""
    for rule in rules:
        if rule.pattern.places[-1] in members and (fillers := rule.pattern.match(members, size)):
            heads = 0
            for place in rule.places:
                if candidates := fillers[place] & filled:
                    heads |= choose(candidates, rule.which)
            if heads:
                return heads
    return choose(filled, "first")


def _matches(
    rule: Rule, members: dict[int, int], size: int, heads: int, taken: int
) -> list[Sequence[int]]:
    """For each time that a rule applies, the daughters in its places."""
    if rule.headed_by is not None and not members[rule.headed_by] & heads:
        return []
    free = ~((taken if rule.takes else 0) | (heads if rule.beside_head else 0))
    if not members[rule.pattern.places[rule.focus]] & free:
        return []
    fillers = rule.pattern.match(members, size, heads)
    if not fillers or not (candidates := fillers[rule.focus] & free):
        return []
    return [match_around(fillers, rule.focus, x) for x in each(choose(candidates, rule.which))]
