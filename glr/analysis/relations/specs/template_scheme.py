"""The scheme of a grammar whose rules have relation templates of their own."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import partial

import numpy as np

from glr import _native
from glr.analysis.relations.scheme import Scheme
from glr.analysis.relations.specs.program_builder import ProgramBuilder
from glr.analysis.relations.specs.programs import Daughter, Label, Program
from glr.analysis.relations.specs.rules import (
    ANY,
    Category,
    Register,
    Slot,
    Template,
    WordClasses,
    fits,
)
from glr.analysis.relations.specs.spec_scheme import Numbering
from glr.core.forest import NONE, Forest
from glr.core.grammar import ACCEPT, Grammar
from glr.core.templates import HEAD_REGISTER, Condition, Templates, Test, Words
from glr.encoders.feature_networks import WORD
from glr.errors import GlrError

Atoms = Mapping[str, str]
_Kind = tuple[str, tuple[tuple[str, str], ...]]
"""A daughter's label, and its values for the features that templates test."""


class TemplateScheme(Scheme):
    """Compiles a program for each rule, and for each kind of daughters that it is met with."""

    def __init__(self, grammar: Grammar, templates: Templates) -> None:
        super().__init__()
        self._grammar, self._templates = grammar, templates
        self._compiler = TemplateCompiler(templates)
        self._kinds = Numbering[_Kind]()
        self.labels = self._compiler.labels

    def packed_words(self, words: Sequence[str], tags: Sequence[str | None]) -> bytes:
        label = self._kinds.number(("", ()))
        return b"".join(
            WORD.pack(x, label, 0, 0, 0) for x in map(self._compiler.classes.of, words, tags)
        )

    def chain(self, labels: tuple[str, ...]) -> list[int]:
        return [self._kinds.number((label, ())) for label in labels]

    def make_native(self) -> _native.Scheme:
        # The collector cannot see through native code, so the callback must not hold the scheme.
        callback = partial(_compile, self._compiler, self._kinds)
        return _native.SpecScheme(len(self._compiler.registers), callback, 0)

    def native_input(self, forest: Forest, negligible: float = 0.0) -> _native.RelationInput:
        if not self._is_own(forest.grammar):
            mend = "for other trees, give a spec with --scheme FILE"
            raise GlrError(f"a grammar's templates apply only to its own parses: {mend}")
        given = super().native_input(forest, negligible)
        given.edge_kinds = np.maximum(forest.edges["rule"], ACCEPT).tolist()
        if forest.categories:
            given.node_kinds = self._node_kinds(forest, forest.categories.ids.tolist())
        return given

    def _is_own(self, grammar: Grammar) -> bool:
        """Whether it is this scheme's grammar, or a copy such as an unpickled forest has."""
        own = self._grammar
        return grammar is own or (
            grammar.features is not None
            and (grammar.symbols, grammar.rules) == (own.symbols, own.rules)
            and grammar.features.templates == self._templates
        )

    def _node_kinds(self, forest: Forest, categories: list[int]) -> list[int]:
        known: dict[tuple[int, int], int] = {}
        keys = list(zip(forest.nodes["symbol"].tolist(), categories, strict=True))
        for node, key in enumerate(keys):
            if key not in known:
                known[key] = self._kinds.number(self._kind(forest, node, *key))
        return [known[key] for key in keys]

    def _kind(self, forest: Forest, node: int, symbol: int, category: int) -> _Kind:
        if NONE in (symbol, category):
            return "", ()
        values = forest.features(node)
        atoms = ((x, values[x]) for x in self._compiler.tested if isinstance(values.get(x), str))
        return "".join(self._grammar.symbols[symbol].labels), tuple(atoms)


class TemplateCompiler:
    """Gives numbers to the names in a grammar's templates, and applies them."""

    def __init__(self, templates: Templates) -> None:
        self._templates = templates
        self.classes = WordClasses()
        for kind in templates.classes:
            self.classes.add(*kind)
        self.registers = [Register(0, ANY)]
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


def _compile(compiler: TemplateCompiler, kinds: Numbering[_Kind], signature: list[int]) -> Program:
    found = [kinds.names[number] for number in signature[1::3]]
    triples = zip(found, signature[2::3], signature[3::3], strict=True)
    daughters = [
        Daughter(label, bool(is_word), classes) for (label, _), is_word, classes in triples
    ]
    return compiler.program(signature[0], daughters, [dict(atoms) for _, atoms in found])
