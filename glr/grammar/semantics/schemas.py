"""Trees with formulas on their words and schemas on their phrases (Bod and Scha 4; Sima'an 5.4).

As written, a label is a category and a formula: `V:likes`, `VP:d1(d2)`. In the grammar it is the
category and the type, `VP:<e,t>`, so that a rule has one schema. Where it would have a second,
that one's label ends in `#2`, and the model chooses between them.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from copy import deepcopy
from functools import lru_cache
from typing import Any, NamedTuple

from glr.core.logic.formulas import Formula, FormulaError, canonical, names_in, reduced
from glr.core.logic.notation import formula_text, read_formula
from glr.core.tree import ROOT, MeaningTree, Tree, spans_of
from glr.errors import faults_at
from glr.grammar.semantics.composition import Daughter, NoMeaning, Semantics
from glr.grammar.semantics.types import (
    ENTITY,
    TRUTH,
    Inference,
    Type,
    read_type,
    type_text,
    unify,
)

DECLARATION = re.compile(r"%\s*([^:%]+):(.+)")

_LABEL = re.compile(r"([^:=]+|[:=])(?:[:=](.+))?", re.DOTALL)
_DAUGHTER = re.compile(r"d([1-9][0-9]{0,5})")
_read = lru_cache(maxsize=65536)(read_formula)


class Entry(NamedTuple):
    """A rule and its schema, or a word and its formula, which is empty if there is none."""

    label: str
    formula: str
    below: str | tuple[str, ...]
    """The word, or the daughters' labels."""


def split_label(label: str) -> tuple[str, str]:
    """The category, and what follows it.

    >>> split_label("VP:d1(d2)"), split_label("PP=d1.d2"), split_label(":")
    (('VP', 'd1(d2)'), ('PP', 'd1.d2'), (':', ''))
    """
    found = _LABEL.fullmatch(label)
    return (found[1], found[2] or "") if found else (label, "")


def _schema(text: str, meaningful: Sequence[bool]) -> Formula | None:
    """A phrase's schema, checked. One that is left out takes the only daughter with a meaning."""
    if not text:
        if sum(meaningful) > 1:
            raise FormulaError("several daughters have meanings, so it needs a schema")
        return f"d{meaningful.index(True) + 1}" if any(meaningful) else None
    schema = _read(text)
    for found in filter(None, map(_DAUGHTER.fullmatch, names_in(schema))):
        if int(found[1]) > len(meaningful):
            raise FormulaError(f"there is no {found[0]}: it has {len(meaningful)} daughters")
        if not meaningful[int(found[1]) - 1]:
            raise FormulaError(f"{found[0]} has no meaning")
    return schema


def _applied(text: str, values: Sequence[Formula | None]) -> Formula | None:
    schema = _schema(text, [value is not None for value in values])
    given = {f"d{place}": x for place, x in enumerate(values, 1) if x is not None}
    return None if schema is None else reduced(schema, given)


class Schemas(Semantics):
    """A value is a formula in normal form, or None. Without entries, it reads written labels."""

    notation = "schemas"

    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self._entries: list[Entry] = []
        self._formulas: dict[tuple[str, str | tuple[str, ...]], str] = {}
        self._labels: dict[tuple[str, Hashable, str | tuple[str, ...]], str] = {}
        self._words = set[str]()
        for entry in entries:
            self._add(entry)

    def _add(self, entry: Entry) -> None:
        label, formula, below = entry
        self._entries.append(entry)
        self._formulas[label, below] = formula
        self._labels[split_label(label)[0], _key(formula), below] = label
        if isinstance(below, str):
            self._words.add(below)

    def word(self, tag: str, word: str) -> Formula | None:
        formula = split_label(tag)[1]
        if formula and self._entries:
            formula = self._formulas.get((tag, word.casefold()), "")
            if not formula:
                raise NoMeaning(f"{word!r} has no formula")
        return reduced(_read(formula), {}) if formula else None

    def rules_out(self, tag: str, word: str) -> bool:
        return word.casefold() in self._words and (tag, word.casefold()) not in self._formulas

    def phrase(self, label: str, daughters: Sequence[Daughter]) -> Formula | None:
        schema: str | None = split_label(label)[1]
        if self._entries:
            schema = self._formulas.get((label, tuple(x.label for x in daughters)))
        if schema is None:
            raise NoMeaning(f"this rule for {label} has no schema")
        try:
            return _applied(schema, [x.value for x in daughters])
        except FormulaError as error:
            raise NoMeaning(f"in {label}, {error}") from None

    def whole(self, daughter: Daughter) -> str:
        if daughter.value is None:
            raise NoMeaning("no word or phrase has a formula")
        return formula_text(daughter.value)

    def key(self, text: str) -> Hashable:
        try:
            return _key(text)
        except FormulaError:
            return None, text

    def labelled(self, tree: MeaningTree) -> MeaningTree:
        if not self._entries:
            return tree
        copy = deepcopy(tree)
        vars(copy).update(vars(tree))
        for node in _below_root(copy):
            category, formula = split_label(node.label)
            label = self._labels.get((category, _key(formula), _below(node)))
            # An unknown word with no meaning needs no entry.
            node.label = label or node.label
        return copy

    def to_json(self) -> Mapping[str, Any]:
        return {"notation": self.notation, "entries": self._entries}

    @classmethod
    def from_json(cls, rows: Iterable[Any]) -> Schemas:
        """Undo `to_json`, given its entries."""
        return cls(
            Entry(str(label), str(formula), x if isinstance(x, str) else tuple(map(str, x)))
            for label, formula, x in rows
        )

    @classmethod
    def learned(cls, trees: Sequence[tuple[MeaningTree, str, int]]) -> Schemas:
        """The entries of written trees, each with its file and line. Each must be well-typed."""
        inference, schemas, typed = Inference(), cls(), []
        for preamble, (source, line) in {x.preamble: (s, n) for x, s, n in trees[::-1]}.items():
            with faults_at(source, line, FormulaError):
                for names, type in DECLARATION.findall(preamble):
                    for name in re.findall(r"[^\s,]+", names):
                        inference.declare(name, read_type(type))
        lexicon: dict[tuple[str, str], Type] = {}
        for tree, source, line in trees:
            with faults_at(source, line, FormulaError):
                typed.append(_types(tree, inference, lexicon))
        for types in typed:
            if types[-1] is not None:
                unify(types[-1], TRUTH)
        for (tree, source, line), types in zip(trees, typed, strict=True):
            with faults_at(source, line, FormulaError):
                for node, type in zip(_below_root(deepcopy(tree)), types, strict=True):
                    node.label = schemas._entered(node, type)
        return schemas

    def _entered(self, node: Tree, type: Type | None) -> str:
        (category, formula), below = split_label(node.label), _below(node)
        if label := self._labels.get((category, _key(formula), below)):
            return label
        label = first = category if type is None else f"{category}:{type_text(type, ENTITY)}"
        number = 1
        while (label, below) in self._formulas:
            label = f"{first}#{(number := number + 1)}"
        self._add(Entry(label, formula, below))
        return label


def _key(formula: str) -> Hashable:
    return canonical(_read(formula)) if formula else ""


def _below_root(tree: Tree) -> list[Tree]:
    nodes = [node for node, _, _ in spans_of(tree)]
    return nodes[:-1] if tree.label == ROOT else nodes


def _below(node: Tree) -> str | tuple[str, ...]:
    if node.is_tag:
        return node.leaves()[0].casefold()
    return tuple(x.label for x in node.children if isinstance(x, Tree))


def _types(
    tree: Tree, inference: Inference, lexicon: dict[tuple[str, str], Type]
) -> list[Type | None]:
    """The type of each node in post-order, or None where it has no meaning."""
    found: list[Type | None] = []
    waiting: list[Type | None] = []
    for node in _below_root(tree):
        category, formula = split_label(node.label)
        first = len(waiting) - (0 if node.is_tag else len(node.children))
        daughters, type = waiting[first:], None
        try:
            if node.is_tag and formula:
                type = lexicon.get((category, formula)) or inference.type_of(_read(formula), {})
                lexicon[category, formula] = type
            elif (schema := _schema(formula, [x is not None for x in daughters])) is not None:
                bound = {f"d{i}": x for i, x in enumerate(daughters, 1) if x is not None}
                type = inference.type_of(schema, bound)
        except FormulaError as error:
            words = " ".join(node.leaves())[:40]
            raise FormulaError(f"{node.label} over {words!r} is ill-typed: {error}") from None
        waiting[first:] = [type]
        found.append(type)
    return found
