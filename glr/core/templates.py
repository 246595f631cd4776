"""A grammar's own relation templates, as plain data that a model file can hold."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from glr._util.typed_json import from_json

HEAD_REGISTER = "head"
MOST_CLASSES = 63
MOST_DAUGHTERS = 1000
MOST_REGISTERS = 255


class Test(NamedTuple):
    """A test of one daughter's features and of its first word's classes."""

    daughter: int
    features: tuple[tuple[str, tuple[str, ...]], ...]
    """Features, each with the atoms that will do."""
    need: tuple[str, ...]
    """Classes of its first word."""
    ban: tuple[str, ...]


class Condition(NamedTuple):
    """It holds if all the tests pass; or with `unless`, if one fails."""

    tests: tuple[Test, ...] = ()
    unless: bool = False


class Words(NamedTuple):
    """The words in a daughter's register that have every class in `need` and none in `ban`."""

    daughter: int
    register: str
    need: tuple[str, ...]
    ban: tuple[str, ...]


class Head(NamedTuple):
    daughter: int
    condition: Condition


class RelationTemplate(NamedTuple):
    """Watson's GR specification."""

    type: str
    subtype: str | None
    initial: str | None
    head: Words
    dependent: Words | None
    marker: int | None
    """A daughter whose first word is the subtype."""
    condition: Condition


class Carry(NamedTuple):
    register: str
    words: Words
    condition: Condition


class RuleTemplates(NamedTuple):
    """What one written rule gives. Its daughters are numbered from 0, optional ones included."""

    mother: str
    size: int
    heads: tuple[Head, ...]
    """The first that is present, and whose condition holds, gives the head word."""
    relations: tuple[RelationTemplate, ...] = ()
    carries: tuple[Carry, ...] = ()
    stops: tuple[str, ...] = ()

    def tests(self) -> Iterator[Test]:
        """The tests in all its conditions."""
        for items in self.heads, self.relations, self.carries:
            for item in items:
                yield from item.condition.tests


class Use(NamedTuple):
    """How one of the grammar's expanded rules comes from a written one."""

    rule: int
    places: tuple[int, ...]
    """The written daughters that it has."""


class WordClass(NamedTuple):
    name: str
    words: tuple[str, ...]
    tags: tuple[str, ...]


class Family(NamedTuple):
    """Registers that never hold the same word, and the categories that have them."""

    registers: tuple[str, ...]
    holders: tuple[str, ...]


class Templates(NamedTuple):
    """All that a grammar says of relations."""

    classes: tuple[WordClass, ...]
    families: tuple[Family, ...]
    rules: tuple[RuleTemplates, ...]
    uses: tuple[Use | None, ...]
    """For each of the backbone's rules; None for those that lead to the roots."""

    @classmethod
    def from_json(cls, data: object, rules: int) -> Templates:
        """For a backbone with this many rules. Raises `ValueError` on anything else."""
        templates = from_json(cls, data)
        if len(templates.uses) != rules:
            raise ValueError("the relation templates do not fit the rules")
        templates._check()
        return templates

    def _check(self) -> None:
        classes = {kind.name for kind in self.classes}
        registers = [HEAD_REGISTER, *(x for family in self.families for x in family.registers)]
        if len(self.classes) > MOST_CLASSES or len(registers) > MOST_REGISTERS + 1:
            raise ValueError("the relation templates have too many classes or registers")
        for rule in self.rules:
            words = [x for r in rule.relations for x in (r.head, r.dependent) if x]
            words += [carry.words for carry in rule.carries]
            picks: list[Test | Words] = [*rule.tests(), *words]
            daughters = [x.daughter for x in picks] + [head.daughter for head in rule.heads]
            daughters += [r.marker for r in rule.relations if r.marker is not None]
            named = {*rule.stops, *(x.register for x in words), *(x.register for x in rule.carries)}
            if not (
                rule.size <= MOST_DAUGHTERS
                and all(0 <= daughter < rule.size for daughter in daughters)
                and all(classes.issuperset(x.need + x.ban) for x in picks)
                and named.issubset(registers)
            ):
                raise ValueError("a relation template names what does not exist")
        for number, places in filter(None, self.uses):
            if not 0 <= number < len(self.rules) or not all(
                0 <= place < self.rules[number].size for place in places
            ):
                raise ValueError("a rule has another rule's relation templates")
