"""How the native code names rules and words: see `native/fragments/items.hpp`."""

from __future__ import annotations

from collections.abc import Set
from functools import lru_cache
from zlib import crc32

from glr import _native
from glr.core.forest import NONE, Forest
from glr.core.grammar import ACCEPT, Grammar
from glr.core.tree import ROOT

SITE = -2
"""In place of a part of a fragment: a substitution site."""

_PHRASE, _HELPER, _TOP = range(3)


def native_labels(grammar: Grammar, literals: Set[int] = frozenset()) -> _native.Labels:
    """The rules of `ROOT` are fragments only by themselves, since it is no part of the language.

    `literals` are the terminals that are themselves words, which only the limits need to know.
    """
    start = grammar.rules[ACCEPT].rhs[0]
    kinds = [_PHRASE if symbol.labels else _HELPER for symbol in grammar.symbols]
    if grammar.symbols[start].labels == (ROOT,):
        kinds[start] = _TOP
    lengths = [len(rule.rhs) for rule in grammar.rules]
    flags = [[x in literals for x in rule.rhs] for rule in grammar.rules] if literals else []
    return _native.Labels(
        lengths, [kinds[rule.lhs] for rule in grammar.rules], grammar.terminal_count, flags
    )


@lru_cache(maxsize=50_000)
def word_key(word: str) -> int:
    """A model holds only these numbers, so changing them needs a new version of its format."""
    return crc32(word.encode("utf-8", "surrogatepass")) >> 1


def word_keys(forest: Forest) -> list[int]:
    """For each arc; NONE where the terminal is the word itself."""
    lattice, tags = forest.lattice, forest.grammar.terminal_ids
    return [
        word_key(w) if t in tags else NONE for w, t in zip(lattice.words, lattice.tags, strict=True)
    ]
