"""Putting together the program of one local tree."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

from glr.analysis.relations.specs.programs import (
    FIRST,
    HEAD,
    Daughter,
    Label,
    Link,
    Move,
    Pick,
    Program,
)
from glr.analysis.relations.specs.rules import Register, Slot, Template, fits


class ProgramBuilder:
    """Collects the moves and links of a `Program`.

    It refuses a move or link that might repeat an earlier one's word or relation, since the
    forest's sums would count that twice.
    """

    def __init__(
        self,
        registers: Sequence[Register],
        labels: Sequence[Label],
        daughters: Sequence[Daughter],
        heads: Sequence[int],
        open_registers: set[int],
    ) -> None:
        self._registers = registers
        self._labels = labels
        self._daughters = daughters
        self._head_positions = heads
        self._open = open_registers
        self._moves: dict[tuple[int, int], list[Move]] = {}
        self._links: dict[Hashable, list[Link]] = {}
        for head in self._head_positions:
            self._move(HEAD, Pick(head))

    def finish(self) -> Program:
        """Pass up the head's other registers."""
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

    def stop(self, registers: Iterable[int]) -> None:
        """Ignore any later moves into these registers."""
        self._open.difference_update(registers)

    def fill(
        self,
        templates: Iterable[Template],
        carries: Iterable[tuple[int, Slot]],
        match: Sequence[int],
    ) -> None:
        """`match` gives the daughter in each place that the slots name."""
        for label, head_slot, dependent_slot, place in templates:
            marker = None if place is None or self._is_empty(match[place]) else match[place]
            for head in self._picks(head_slot, match):
                if dependent_slot is None:
                    self._link(Link(label, head, None, marker))
                    continue
                for dependent in self._picks(dependent_slot, match):
                    if dependent.daughter != head.daughter or head.register == FIRST:
                        self._link(Link(label, head, dependent, marker))
        for register, slot in carries:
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
                if register in (HEAD, FIRST) and fits(classes, need, ban):
                    found.append(Pick(position))
            elif register == FIRST:
                if classes and fits(classes, need, ban):
                    found.append(Pick(position, FIRST))
            elif classes and (not register or self._registers[register].holders.has_label(label)):
                found.append(Pick(position, register, need, ban))
        return found

    def _move(self, register: int, source: Pick) -> None:
        earlier = self._moves.setdefault((self._registers[register].family, source.daughter), [])
        if not earlier or not any(self._overlap(source, x.source) for x in earlier):
            earlier.append(Move(register, source))

    def _link(self, link: Link) -> None:
        type, _, initial = self._labels[link.label]
        key = type, initial, link.head.daughter, link.dependent and link.dependent.daughter
        earlier = self._links.setdefault(key, [])
        if not earlier or not any(self._repeats(link, x) for x in earlier):
            earlier.append(link)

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
        if FIRST in (pick.register, other.register):
            return True
        families = self._registers[pick.register].family, self._registers[other.register].family
        return pick.register == other.register or families[0] != families[1]
