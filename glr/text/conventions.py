"""The word lists that say how a language's text is cut up."""

from __future__ import annotations

import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from glr._util.files import shipped

IsWhole = Callable[[str, int], bool]
"""Whether to keep whole a word that the rules would split here, such as the German `im`."""


@dataclass(frozen=True, eq=False)  # hashed by identity, as a key of the cache of chunks
class Conventions:
    """The lists of `grammars/english-text.toml`, which explains each."""

    titles: frozenset[str]
    abbreviations: frozenset[str]
    capitalised_titles: frozenset[str]
    before_numbers: frozenset[str]
    lettered: frozenset[str]
    starters: frozenset[str]
    reporting: frozenset[str]
    dangling: frozenset[str]
    never_final: frozenset[str]
    conjunctions: frozenset[str]
    elisions: frozenset[str]
    prefixes: frozenset[str]
    suffixes: frozenset[str]
    compounds: frozenset[str]
    units: frozenset[str]
    clitics: tuple[str, ...]
    fused: dict[str, int]  # the length of each word's first part, with and without a capital
    special: frozenset[str]  # words that are split, or that may keep a stop


def read_table(name: str) -> dict[str, Any]:
    """A TOML file of `grammars/`."""
    return tomllib.loads(shipped(f"grammars/{name}").read_text("utf-8"))


@cache
def english() -> Conventions:
    """The conventions of the English treebanks."""
    lists = {key: text.split() for key, text in read_table("english-text.toml").items()}
    fused = {word.replace("|", ""): word.index("|") for word in lists.pop("fused")}
    stopped = lists["titles"] + lists["capitalised_titles"] + lists["abbreviations"]
    return Conventions(
        clitics=tuple(lists.pop("clitics")),
        fused=fused | {word.capitalize(): cut for word, cut in fused.items()},
        special=frozenset([*fused, *stopped]),
        **{key: frozenset(words) for key, words in lists.items()},
    )
