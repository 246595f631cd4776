"""Applying a spec's rules to a local tree, to get its program."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from glr.relations.hierarchy import Hierarchy
from glr.relations.patterns import Category, choose, each, fits, match_around
from glr.relations.programs import HEAD, Daughter, Label, Link, Move, Pick, Program
from glr.relations.rules import HeadRule, Register, Rule, Slot
from glr.relations.word_classes import WordClasses


class _Mother(NamedTuple):
    """The part of a spec that concerns one label."""

    head_rules: list[HeadRule]
    rules: list[tuple[int, int, Rule]]
    registers: list[int]
    categories: set[int]
    """Those that its rules mention."""
    daughters: dict[Daughter, tuple[list[int], int]]
    """Which of them each daughter met so far belongs to, as a list and as bits."""


class Spec:
    """A relation spec, as `read_spec` gives it. It is a `Compiler`."""

    def __init__(
        self,
        name: str,
        hierarchy: Hierarchy,
        classes: WordClasses,
        registers: Sequence[Register],
        categories: Sequence[Category],
        labels: Sequence[Label],
        head_rules: Sequence[HeadRule],
        rules: Sequence[Rule],
    ) -> None:
        self.name = name
        self.hierarchy = hierarchy
        self.registers = len(registers)
        self.labels = labels
        self._classes = classes
        self._registers = registers
        self._categories = categories
        self._head_rules = head_rules
        self._rules = rules
        self._mothers: dict[str, _Mother] = {}

    def word_classes(self, word: str, tag: str | None) -> int:
        """The classes that a word belongs to, as bits. It is never 0."""
        return self._classes.of(word, tag)

    def program(self, mother: str, daughters: Sequence[Daughter]) -> Program:
        """Find the head, apply the rules in order, and pass up the head's other registers."""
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
        draft = _Draft(self._registers, self.labels, daughters, heads, set(part.registers))
        for needs, dependent, rule in part.rules:
            if needs & present == needs and (dependent < 0 or members[dependent] & ~draft.taken):
                draft.apply(rule, members)
        return draft.finish()

    def _add_daughter(self, part: _Mother, daughter: Daughter) -> tuple[list[int], int]:
        numbers = [n for n in part.categories if self._categories[n].accepts(daughter)]
        return part.daughters.setdefault(daughter, (numbers, sum(1 << n for n in numbers)))

    def _add_mother(self, label: str) -> _Mother:
        head_rules = [rule for rule in self._head_rules if rule.mother.has_label(label)]
        rules = [_with_checks(rule) for rule in self._rules if rule.mother.has_label(label)]
        registers = [n for n, kind in enumerate(self._registers) if kind.holders.has_label(label)]
        categories = {n for rule in head_rules for n in rule.pattern.places}
        categories.update(n for needs, _, _ in rules for n in each(needs))
        part = _Mother(head_rules, rules, registers, categories, {})
        return self._mothers.setdefault(label, part)


def _with_checks(rule: Rule) -> tuple[int, int, Rule]:
    """What rules most rules out at once: the categories it needs, as bits, and its dependent's."""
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


class _Draft:
    """A program in the making.

    It refuses a move or link that might repeat an earlier one's word or relation, since the
    forest's sums would count that twice.
    """

    def __init__(
        self,
        registers: Sequence[Register],
        labels: Sequence[Label],
        daughters: Sequence[Daughter],
        heads: int,
        open_registers: set[int],
    ) -> None:
        self._registers = registers
        self._labels = labels
        self._daughters = daughters
        self._heads = heads
        self._head_positions = list(each(heads))
        self._open = open_registers
        self.taken = 0
        self._moves: dict[tuple[int, int], list[Move]] = {}
        self._links: dict[Hashable, list[Link]] = {}
        for head in self._head_positions:
            self._move(HEAD, Pick(head))

    def apply(self, rule: Rule, members: dict[int, int]) -> None:
        if rule.headed_by is not None and not members[rule.headed_by] & self._heads:
            return
        free = ~((self.taken if rule.takes else 0) | (self._heads if rule.beside_head else 0))
        if not members[rule.pattern.places[rule.focus]] & free:
            return
        fillers = rule.pattern.match(members, len(self._daughters), self._heads)
        if not fillers or not (candidates := fillers[rule.focus] & free):
            return
        for daughter in each(choose(candidates, rule.which)):
            self._fill(rule, match_around(fillers, rule.focus, daughter))
        self._open.difference_update(rule.stops)

    def finish(self) -> Program:
        for register in sorted(self._open - {HEAD}):
            holders = self._registers[register].holders
            for head in self._head_positions:
                daughter = self._daughters[head]
                if not daughter.is_word and holders.has_label(daughter.label):
                    self._move(register, Pick(head, register))
        return Program(
            [move for moves in self._moves.values() for move in moves],
            [link for links in self._links.values() for link in links],
        )

    def _fill(self, rule: Rule, match: Sequence[int]) -> None:
        for taken in rule.takes:
            self.taken |= 1 << match[taken]
        for label, head_slot, dependent_slot, place in rule.templates:
            marker = None if place is None or self._is_empty(match[place]) else match[place]
            for head in self._picks(head_slot, match):
                if dependent_slot is None:
                    self._link(Link(label, head, None, marker))
                    continue
                for dependent in self._picks(dependent_slot, match):
                    if dependent.daughter != head.daughter:
                        self._link(Link(label, head, dependent, marker))
        for register, slot in rule.carries:
            if register in self._open:
                for pick in self._picks(slot, match):
                    self._move(register, pick)

    def _is_empty(self, position: int) -> bool:
        return not self._daughters[position].classes

    def _picks(self, slot: Slot, match: Sequence[int]) -> list[Pick]:
        """Those of a slot's picks that could hold a word."""
        place, register, need, ban = slot
        found = []
        for position in self._head_positions if place is None else (match[place],):
            label, is_word, classes = self._daughters[position]
            if is_word:
                if register == HEAD and fits(classes, need, ban):
                    found.append(Pick(position))
            elif classes and (not register or self._registers[register].holders.has_label(label)):
                found.append(Pick(position, register, need, ban))
        return found

    def _move(self, register: int, source: Pick) -> None:
        rivals = self._moves.setdefault((self._registers[register].family, source.daughter), [])
        if not rivals or not any(self._overlap(source, rival.source) for rival in rivals):
            rivals.append(Move(register, source))

    def _link(self, link: Link) -> None:
        type, _, initial = self._labels[link.label]
        key = type, initial, link.head.daughter, link.dependent and link.dependent.daughter
        rivals = self._links.setdefault(key, [])
        if not rivals or not any(self._repeats(link, rival) for rival in rivals):
            rivals.append(link)

    def _repeats(self, link: Link, other: Link) -> bool:
        """Whether two links of one type between the same daughters might join the same words."""
        return self._overlap(link.head, other.head) and (
            link.dependent is None
            or other.dependent is None
            or self._overlap(link.dependent, other.dependent)
        )

    def _overlap(self, pick: Pick, other: Pick) -> bool:
        """Whether two picks from one daughter might hold the same word."""
        if pick.need & other.ban or pick.ban & other.need:
            return False
        families = self._registers[pick.register].family, self._registers[other.register].family
        return pick.register == other.register or families[0] != families[1]
