"""From the templates on a grammar's rules to the program of a local tree."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from glr.analysis.relations.specs.patterns import Category, fits
from glr.analysis.relations.specs.program_builder import ProgramBuilder
from glr.analysis.relations.specs.programs import Daughter, Label, Program
from glr.analysis.relations.specs.rules import Register, Slot, Template, WordClasses
from glr.core.templates import HEAD_REGISTER, Condition, Templates, Test, Words

Atoms = Mapping[str, str]


class TemplateCompiler:
    """Gives numbers to the names in a grammar's templates, and applies them."""

    def __init__(self, templates: Templates) -> None:
        self._templates = templates
        self.classes = WordClasses()
        for kind in templates.classes:
            self.classes.add(*kind)
        self.registers = [Register(0, Category(frozenset(), negated=True))]
        self._register_numbers = {HEAD_REGISTER: 0}
        for family, (names, holders) in enumerate(templates.families, 1):
            for name in names:
                self._register_numbers[name] = len(self.registers)
                self.registers.append(Register(family, Category(frozenset(holders), negated=False)))
        relations = (relation for rule in templates.rules for relation in rule.relations)
        self.labels = list(dict.fromkeys(Label(x.type, x.subtype, x.initial) for x in relations))
        tests = (test for rule in templates.rules for test in rule.tests())
        self.tested = sorted({feature for test in tests for feature, _ in test.features})
        """The features that some condition asks about."""

    def program(self, rule: int, daughters: Sequence[Daughter], atoms: Sequence[Atoms]) -> Program:
        """For a use of one of the backbone's rules, whose daughters have these features."""
        use = self._templates.uses[rule]
        filled = [position for position, daughter in enumerate(daughters) if daughter.classes]
        if use is None or len(use.places) != len(daughters) or not filled:
            return Program((), ())
        written = self._templates.rules[use.rule]
        # Treat an empty daughter like an optional one that was left out.
        at = {use.places[position]: position for position in filled}

        def passes(test: Test) -> bool:
            return (
                test.daughter in at
                and fits(daughters[at[test.daughter]].classes, *self._bits(test))
                and all(atoms[at[test.daughter]].get(x) in ok for x, ok in test.features)
            )

        def applies(condition: Condition, *needed: int) -> bool:
            holds = all(map(passes, condition.tests)) != condition.unless
            return holds and all(place in at for place in needed)

        heads = (at[place] for place, condition in written.heads if applies(condition, place))
        own = {n for n, kind in enumerate(self.registers) if kind.holders.has_label(written.mother)}
        builder = ProgramBuilder(
            self.registers, self.labels, daughters, [next(heads, filled[0])], own
        )
        templates = [
            Template(
                self.labels.index(Label(x.type, x.subtype, x.initial)),
                self._slot(x.head),
                self._slot(x.dependent) if x.dependent else None,
                x.marker if x.marker in at else None,
            )
            for x in written.relations
            if applies(x.condition, x.head.daughter, (x.dependent or x.head).daughter)
        ]
        carries = [
            (self._register_numbers[register], self._slot(words))
            for register, words, condition in written.carries
            if applies(condition, words.daughter)
        ]
        builder.fill(templates, carries, [at.get(place, 0) for place in range(written.size)])
        builder.stop(self._register_numbers[name] for name in written.stops)
        return builder.finish()

    def _slot(self, words: Words) -> Slot:
        return Slot(words.daughter, self._register_numbers[words.register], *self._bits(words))

    def _bits(self, wanted: Test | Words) -> tuple[int, int]:
        def bits(names: Iterable[str]) -> int:
            return sum({self.classes.bits[name] for name in names})

        return bits(wanted.need), bits(wanted.ban)
