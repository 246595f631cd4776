"""Treebank profiles: what to strip from a treebank's trees, and what to repair."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

from glr._util.files import Source, shipped
from glr.core.discontinuous import is_part
from glr.core.functions import EMPTY
from glr.core.tree import ROOT, Tree
from glr.errors import faults_at

if TYPE_CHECKING:
    from glr._util.yaml_files import Entry
    from glr.grammar.semantics.composition import Semantics

DIALECTS = {
    "escaped": "a backslash before a bracket in a word",
    "spaced": "words with spaces, as in (NNP New York)",
    "bracketed": "words in brackets of their own, as in (PRP (Kami))",
    "lemmas": "a lemma after each word, as in (NNS dogs dog)",
}
"""Other ways to write the leaves of Penn trees."""

# Three of TüBa-D/Z's categories have a hyphen of their own.
_FUNCTION_TAGS = re.compile(r"((?>[PR]-SIMPX|EN-ADD|-\w+-|[^-=]+))(?:[-=][A-Z0-9*|]*+)++")
# On a tag, any other suffix is part of its name, as in v-fin and PRO-N.
_ON_A_TAG = re.compile(
    r"(-\w+-|[^-=]+)(?:[-=](?:[0-9]+|ADV|BNF|CLF|CLR|DIR|DTV|ETC|EXT|HLN|IMP|LGS|LOC|MNR|NOM|PRD"
    r"|PRP|PUT|SBJ|SEZ|TMP|TPC|TTL|UNF|VOC))+"
)


@dataclass(frozen=True)
class Profile:
    """How to clean trees. `grammars/penn.yaml` explains each field."""

    root_labels: tuple[str, ...] = ()
    strip_function_tags: bool = False
    collapse_repeats: bool = False
    delete_tags: tuple[str, ...] = ()
    delete_phrases: tuple[str, ...] = ()
    relabel: Mapping[str, str] = field(default_factory=dict, hash=False)
    replace_in_words: Mapping[str, str] = field(default_factory=dict, hash=False)
    repair_leaves: Mapping[str, Mapping[str, list[str]]] = field(default_factory=dict, hash=False)
    dialect: str | None = None
    meanings: Semantics | None = None
    """Of a treebank with meanings. A build learns it, so a profile's file has no such key."""

    @staticmethod
    @cache
    def default() -> Profile:
        """The profile for Penn-style treebanks of English."""
        return Profile.read(shipped("grammars/penn.yaml"))

    @staticmethod
    def read(source: Source) -> Profile:
        """Read a profile from YAML. The name of a dialect stands for the default in it."""
        if source in DIALECTS and not os.path.isfile(source):
            return replace(Profile.default(), dialect=str(source))
        # Importing PyYAML would slow the start of every command that only loads a model.
        from glr._util.yaml_files import read_yaml

        values = {}
        for key, entry in read_yaml(source).fields(_SHAPES).items():
            with faults_at(entry.source, entry.line, ValueError):
                values[key] = _checked(key, _from_yaml(key, entry))
        return Profile(**values)

    @staticmethod
    def from_json(data: object) -> Profile:
        """Undo `to_json`. Anything else raises a `ValueError`."""
        if not isinstance(data, dict):
            raise ValueError("a profile must be a mapping")
        values = {key: _checked(key, value) for key, value in data.items() if key != "meanings"}
        if "meanings" in data:
            from glr.grammar.semantics.registry import semantics_from_json

            values["meanings"] = semantics_from_json(data["meanings"])
        return Profile(**values)

    def to_json(self) -> dict[str, Any]:
        """The profile as plain data, for a model to store."""
        values = ((key, getattr(self, key)) for key in _SHAPES if key != "dialect" or self.dialect)
        data = {key: list(value) if isinstance(value, tuple) else value for key, value in values}
        return data | ({"meanings": self.meanings.to_json()} if self.meanings else {})

    def keeping_functions(self) -> Profile:
        """The same, but that it leaves function tags and empty elements as they are."""
        deleted = tuple(tag for tag in self.delete_tags if tag != EMPTY)
        return replace(self, strip_function_tags=False, collapse_repeats=False, delete_tags=deleted)

    def clean(self, tree: Tree) -> Tree | None:
        """A cleaned copy under one `ROOT`, or None if no word is left."""
        return self.clean_in_place(deepcopy(tree))

    def clean_in_place(self, tree: Tree) -> Tree | None:
        """Like `clean` but faster, since it changes and reuses the nodes of `tree`."""
        top = Tree("", [tree])
        for phrase in reversed(self._edit_nodes(top)):
            children = phrase.children
            for child in children:
                if isinstance(child, Tree) and not child.children:
                    children[:] = [c for c in children if isinstance(c, str) or c.children]
                    break
            if len(children) == 1 and self.collapse_repeats:
                only = children[0]
                if (
                    isinstance(only, Tree)
                    and only.label == phrase.label
                    and not is_part(only.label)
                ):
                    phrase.children = only.children
        return self.under_root(top.children) if top.children else None

    def _edit_nodes(self, top: Tree) -> list[Tree]:
        """Mend labels and words, empty the deleted nodes, and list the phrases, mothers first."""
        labels, special_tags = self._cleaned_labels, self.special_tags
        needs_replacing = self._replaced_text.search
        phrases = [top]
        for phrase in phrases:
            for child in phrase.children:
                if isinstance(child, str):
                    self._edit_bare_word(phrase, child)
                    continue
                below = child.children
                is_tag = len(below) == 1 and isinstance(below[0], str)
                if (label := labels[is_tag].get(child.label)) is None:
                    label = labels[is_tag][child.label] = self.clean_label(child.label, is_tag)
                child.label = label
                if is_tag and isinstance(word := below[0], str):
                    if label in special_tags or needs_replacing(word):
                        self._edit_leaf(child, word)
                elif label in self.delete_phrases:
                    below.clear()
                else:
                    phrases.append(child)
        return phrases

    def _edit_bare_word(self, phrase: Tree, word: str) -> None:
        if (cleaned := self._clean_word(word)) != word:
            phrase.children[phrase.children.index(word)] = cleaned

    def _edit_leaf(self, leaf: Tree, word: str) -> None:
        leaf.children = []
        if cleaned := self.clean_leaf(leaf.label, word):
            leaf.label, leaf.children = cleaned[0], [cleaned[1]]

    def clean_leaf(self, tag: str, word: str) -> tuple[str, str] | None:
        """A cleaned tag and its word after any repair, or None if they are deleted."""
        word = self._clean_word(word)
        tag, word = self.repair_leaves.get(tag, {}).get(word, (tag, word))
        return None if tag in self.delete_tags else (tag, word)

    def under_root(self, nodes: list[Tree | str]) -> Tree:
        """One `ROOT` over cleaned nodes, in place of any that they have."""
        roots = ("", ROOT, *self.root_labels)
        while len(nodes) == 1 and isinstance(top := nodes[0], Tree) and top.label in roots:
            nodes = top.children
        return Tree(ROOT, nodes)

    def _clean_word(self, word: str) -> str:
        return self._replaced_text.sub(lambda found: self.replace_in_words[found[0]], word)

    def clean_label(self, label: str, is_tag: bool = False) -> str:
        """A label without its function tags, and renamed."""
        pattern = _ON_A_TAG if is_tag else _FUNCTION_TAGS
        if self.strip_function_tags and (parts := pattern.fullmatch(label)):
            label = parts[1]
        return self.relabel.get(label, label)

    @cached_property
    def _replaced_text(self) -> re.Pattern[str]:
        longest_first = sorted(self.replace_in_words, key=len, reverse=True)
        return re.compile("|".join(map(re.escape, longest_first)) or "(?!)")

    @cached_property
    def special_tags(self) -> frozenset[str]:
        """Those whose leaves may be repaired or deleted."""
        return frozenset((*self.delete_tags, *self.repair_leaves))

    @cached_property
    def _cleaned_labels(self) -> tuple[dict[str, str], dict[str, str]]:
        """Of phrases, and of tags."""
        return {}, {}


def _is_token(value: object) -> bool:
    return isinstance(value, str) and value != "" and " " not in value


def _is_list(value: object) -> bool:
    return isinstance(value, list) and all(map(_is_token, value))


def _is_leaf(value: object) -> bool:
    return isinstance(value, list) and len(value) == 2 and _is_list(value)


def _mapping_to(is_value: Callable[[object], bool]) -> Callable[[object], bool]:
    return lambda value: (
        isinstance(value, dict) and all(_is_token(k) and is_value(v) for k, v in value.items())
    )


_SWITCH = (lambda value: isinstance(value, bool), "true or false")
_LABELS = (_is_list, "a list of labels")
_PAIRS = (_mapping_to(_is_token), "`old: new` pairs, neither empty nor with spaces")
_SHAPES: dict[str, tuple[Callable[[object], bool], str]] = {
    "root_labels": _LABELS,
    "strip_function_tags": _SWITCH,
    "collapse_repeats": _SWITCH,
    "delete_tags": _LABELS,
    "delete_phrases": _LABELS,
    "dialect": (lambda value: isinstance(value, str) and value in DIALECTS, " or ".join(DIALECTS)),
    "relabel": _PAIRS,
    "replace_in_words": _PAIRS,
    "repair_leaves": (_mapping_to(_mapping_to(_is_leaf)), "`tag: {word: [new tag, new word]}`"),
}


def _checked(key: str, value: Any) -> Any:
    """The value of a field, from its JSON form."""
    if key not in _SHAPES:
        raise ValueError(f"a profile has no key {key!r}")
    fits, expected = _SHAPES[key]
    if not fits(value):
        raise ValueError(f"{key} must be {expected}")
    if key == "relabel":
        # Parser output is cleaned again when it is scored, and must not change then.
        for old, new in value.items():
            if value.get(new, new) != new:
                raise ValueError(f"relabel turns {old} into {new}, which it also changes")
    return tuple(value) if isinstance(value, list) else value


def _from_yaml(key: str, entry: Entry, depth: int = 0) -> object:
    """The JSON form of a field."""
    if entry.is_text:
        switches = {"true": True, "false": False} if _SHAPES[key] is _SWITCH else {}
        return switches.get(entry.text().lower(), entry.text())
    if entry.is_list:
        return [item.text() for item in entry.items()]
    # No field is deeper than this, and an alias can make a mapping contain itself.
    if depth == 2:
        return None
    return {name: _from_yaml(key, value, depth + 1) for name, value in entry.fields().items()}
