"""A hand-written LFG bank: each analysis is a tree, and then its f-structure.

    (S:1 (NP:2 John) (VP:1 fell))
    1[PRED 'fall<SUBJ>', SUBJ 2[PRED 'John', NUM sg]]

A number links a node to a unit, and a node without one has its mother's. A bare number as a value
is that unit again. A set is in braces.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from typing import Any

from glr.core.f_structures import (
    MEMBER,
    PRED,
    PRESENT,
    WORD,
    Equation,
    Linked,
    LinkedTree,
    Path,
    Shared,
    frame_of,
    is_governable,
)
from glr.core.tree import ROOT, Tree
from glr.errors import GlrError, InputError, skip
from glr.io.limits import InputLimit
from glr.io.trees.blocks import COMMENT_MARKS
from glr.io.trees.penn import parse_tree

MOST_NESTING = 100

_TOKEN = re.compile(r"""'(?:\\.|[^'\\])*'|"[^"]*"|[\[\]{},]|[^\s\[\]{},=:]+""")
_LINK = re.compile(r"(.+):([0-9]+)(\*?)")
_STARTS_F_STRUCTURE = re.compile(r"(?<=\))\s*(?=[0-9]*\s*\[)")

# A number is an atom under these attributes, and a unit under any other.
_NUMERIC = ("PERS", "PERSON", "CLASS")

_Unit = dict[str, Any]


def read_lfg(
    lines: Iterable[tuple[int, str]], source: str, *, skip_bad: bool = False
) -> Iterator[tuple[int, Tree]]:
    """A line that starts with a bracket at the margin starts an analysis."""
    limit = InputLimit("analysis")

    def entries() -> Iterator[tuple[int, str]]:
        first, text = 0, ""
        for number, line in limit.watch(lines, source):
            if line.startswith("(") and text:
                yield first, text
                limit.renew()
                text = ""
            if line.strip() and not line.lstrip().startswith(COMMENT_MARKS):
                first, text = first if text else number, f"{text} {line}"
        yield from [(first, text)] * bool(text)

    for line, text in entries():
        try:
            yield line, _analysis(text)
        except GlrError as error:
            cause = error.cause if isinstance(error, InputError) else str(error)
            skip(skip_bad, source, line, cause)


def _analysis(text: str) -> LinkedTree:
    parts = _STARTS_F_STRUCTURE.split(text, 1)
    if len(parts) < 2:
        raise GlrError("the tree needs its f-structure after it, as in 1[PRED 'rain']")
    tree, reader = parse_tree(parts[0]), _Reader(parts[1])
    tree = tree if tree.label == ROOT else Tree(ROOT, tree.children if not tree.label else [tree])
    linked = _Linker(reader.whole(), reader.numbered).linked(tree)
    top = LinkedTree(ROOT, linked.tree().children)
    top.linked = linked
    return top


class _Reader:
    def __init__(self, text: str) -> None:
        self._tokens = ["", *reversed(_TOKEN.findall(text))]
        self.numbered: dict[str, _Unit] = {}

    def whole(self) -> _Unit:
        top = self._value(0)
        if self._tokens != [""] or not isinstance(top, dict):
            raise GlrError("expected one f-structure after the tree")
        return top

    def _value(self, depth: int) -> Any:
        token = self._tokens.pop()
        if depth > MOST_NESTING:
            raise GlrError(f"the f-structure is nested more than {MOST_NESTING} deep")
        if token in ("", "]", "}", ","):
            raise GlrError("the f-structure lacks a value or a closing bracket")
        if token == "{":
            members = [self._value(depth + 1) for _ in self._until("}")]
            if not all(isinstance(member, dict) for member in members):
                raise GlrError("each member of a set must be an f-structure in brackets")
            return members
        if token != "[" and not (token.isdecimal() and self._tokens[-1] == "["):
            return re.sub(r"\\(.)", r"\1", token[1:-1]) if token[0] in "'\"" else _Bare(token)
        unit: _Unit = {}
        if token != "[" and self.numbered.setdefault(token, unit) is not unit:
            raise GlrError(f"two f-structures have the number {token}")
        self._tokens = self._tokens if token == "[" else self._tokens[:-1]
        for _ in self._until("]"):
            if (name := self._tokens.pop().upper()) in unit or not re.fullmatch(r"\w[\w-]*", name):
                raise GlrError(f"expected a new attribute or `]`, found {name or 'the end'!r}")
            unit[name] = self._value(depth + 1)
        unit.pop(WORD, None)
        return unit

    def _until(self, end: str) -> Iterator[None]:
        while self._tokens[-1] != end:
            yield
            if self._tokens[-1] == ",":
                self._tokens.pop()
        self._tokens.pop()


class _Bare(str):
    """An atom without quotes. As a function's value, a number is a unit."""


class _Linker:
    """Turns the links by number into paths, and shares the equations out among the nodes."""

    def __init__(self, top: _Unit, numbered: dict[str, _Unit]) -> None:
        self._top, self._numbered = top, numbered
        self._paths: dict[int, Path] = {id(top): ()}
        self._units = [top]
        for unit in self._units:
            for name, value in unit.items():
                for place, inner in enumerate(value if isinstance(value, list) else [value]):
                    if isinstance(inner, dict):
                        step = f"{name}{MEMBER}{place}" if isinstance(value, list) else name
                        self._paths[id(inner)] = (*self._paths[id(unit)], step)
                        self._units.append(inner)
            _check_frame(unit)

    def linked(self, tree: Tree) -> Linked:
        self._owners = {id(tree): self._top}
        self._words: dict[int, list[tuple[Any, Tree]]] = {}
        for node in tree.subtrees():
            unit = self._owners[id(node)]
            for child in node.children if not node.is_tag else ():
                if isinstance(child, str):
                    raise GlrError(f"the word {child!r} has no tag of its own: write (TAG word)")
                found = _LINK.fullmatch(child.label)
                if found and found[2] not in self._numbered:
                    raise GlrError(f"no f-structure has the number of {child.label}")
                own = self._owners[id(child)] = self._numbered[found[2]] if found else unit
                child.label = found[1] if found else child.label
                if child.is_tag and PRED in own:
                    like = os.path.commonprefix([child.leaves()[0].lower(), str(own[PRED]).lower()])
                    words = self._words.setdefault(id(own), [])
                    words.append(((bool(found and found[3]), len(like), len(words)), child))
        self._with_nodes, self._described = set(map(id, self._owners.values())), set[int]()
        return self._node(tree, (), 0)

    def _node(self, node: Tree, above: Path, depth: int) -> Linked:
        unit = self._owners[id(node)]
        path = self._paths[id(unit)]
        if path[: len(above)] != above or depth > MOST_NESTING:
            raise GlrError(f"the f-structure of {node.label} is not inside its mother's")
        link = tuple(re.sub(r"(?<=\+)[0-9]+$", "", step) for step in path[len(above) :])
        fixed: list[Equation] = []
        features: list[Equation] = []
        self._describe(unit, (), fixed, features)
        if node.is_tag:
            is_head = id(unit) in self._words and max(self._words[id(unit)])[1] is node
            pred = unit[PRED] if is_head else None
            return Linked(
                node.label, link, tuple(fixed), tuple(features), (), node.leaves()[0], pred
            )
        daughters = tuple(
            self._node(x, path, depth + 1) for x in node.children if isinstance(x, Tree)
        )
        return Linked(node.label, link, tuple(fixed), tuple(features), daughters)

    def _describe(
        self, unit: _Unit, below: Path, fixed: list[Equation], features: list[Equation]
    ) -> None:
        """A unit's equations go to its highest node, with those of units that have none."""
        if id(unit) in self._described:
            return
        self._described.add(id(unit))
        for name, value in unit.items():
            if isinstance(value, _Bare) and value in self._numbered and name not in _NUMERIC:
                own, other = self._paths[id(unit)], self._paths[id(self._numbered[value])]
                common = len(os.path.commonprefix([own, other]))
                if any(MEMBER in step for step in other[common:]):
                    raise GlrError(f"{name} is shared with a member of a set, which has no path")
                fixed.append((below, name, Shared(len(own) - common, other[common:])))
            elif isinstance(value, str):
                if name != PRED:
                    features.append((below, name, str(value)))
                elif id(unit) not in self._words:
                    fixed.append((below, name, str(value)))
            elif isinstance(value, list):
                if any(id(member) not in self._with_nodes for member in value):
                    raise GlrError(f"each member of {name} needs a node of its own")
            elif id(value) not in self._with_nodes:
                fixed.append((below, name, PRESENT))
                self._describe(value, (*below, name), fixed, features)


def _check_frame(unit: _Unit) -> None:
    if not isinstance(pred := unit.get(PRED, ""), str):
        raise GlrError("a PRED must be a semantic form, such as 'fall<SUBJ>'")
    if missing := frame_of(pred) - set(unit):
        raise GlrError(f"the f-structure of {pred!r} is incomplete: it has no {min(missing)}")
    if pred and (extra := set(filter(is_governable, unit)) - frame_of(pred)):
        raise GlrError(f"the f-structure of {pred!r} is incoherent: name {min(extra)} in its PRED")


def f_structure_text(unit: dict[str, Any]) -> str:
    """A nested f-structure as a bank has it, with numbers only on the units that are shared."""

    def text(name: str, value: Any) -> str:
        if isinstance(value, list):
            return "{" + ", ".join(map(f_structure_text, value)) + "}"
        if isinstance(value, dict):
            return f_structure_text(value)
        is_bare = name != PRED and re.fullmatch(r"[\w+-]+", value)
        return value if is_bare else "'" + re.sub(r"['\\]", r"\\\g<0>", value) + "'"

    if "ref" in unit:
        return str(unit["ref"])
    pairs = (f"{name} {text(name, x)}" for name, x in unit.items() if name not in (WORD, "id"))
    return f"{unit.get('id', '')}[{', '.join(pairs)}]"
