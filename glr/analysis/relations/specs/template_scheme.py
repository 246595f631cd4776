"""The scheme of a grammar whose rules have relation templates of their own."""

from __future__ import annotations

from functools import partial

import numpy as np

from glr import _native
from glr.analysis.relations.scheme import Scheme
from glr.analysis.relations.specs.programs import Daughter, Program
from glr.analysis.relations.specs.spec_scheme import Numbering
from glr.analysis.relations.specs.template_compiler import TemplateCompiler
from glr.core.forest import NONE, Forest
from glr.core.grammar import ACCEPT, Grammar
from glr.core.templates import Templates
from glr.encoders.feature_networks import WORD
from glr.errors import GlrError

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

    def packed_word(self, word: str, tag: str | None) -> bytes:
        return WORD.pack(
            self._compiler.classes.of(word, tag), self._kinds.number(("", ())), 0, 0, 0
        )

    def chain(self, labels: tuple[str, ...]) -> list[int]:
        return [self._kinds.number((label, ())) for label in labels]

    def make_native(self) -> _native.Scheme:
        # The collector cannot see through native code, so the callback must not hold the scheme.
        callback = partial(_compile, self._compiler, self._kinds)
        return _native.SpecScheme(len(self._compiler.registers), callback)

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


def _compile(compiler: TemplateCompiler, kinds: Numbering[_Kind], signature: list[int]) -> Program:
    found = [kinds.names[number] for number in signature[1::3]]
    triples = zip(found, signature[2::3], signature[3::3], strict=True)
    daughters = [
        Daughter(label, bool(is_word), classes) for (label, _), is_word, classes in triples
    ]
    return compiler.program(signature[0], daughters, [dict(atoms) for _, atoms in found])
