"""The quick way to read and clean a file of Penn brackets: see `native/bindings/trees.cpp`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache

from glr import _native
from glr._util.files import Source, whole_text
from glr.core.discontinuous import is_part
from glr.core.tree import ROOT, Tree, unescape
from glr.grammar.profile import Profile
from glr.io.limits import MOST_CHARACTERS
from glr.io.trees.notations import sniffed

_LARGEST_FILE = 1 << 25
_TREES_AT_ONCE = 200
_FIRST_LINE = re.compile(rb"\S[^\r\n]*")


class _Cleaner:
    """What the native reader asks of a profile."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self.needles = ["-LRB-", "-RRB-", *profile.replace_in_words]
        self.label = lru_cache(10_000)(self._label)

    def _label(self, written: str, is_tag: bool) -> tuple[str, bool, bool]:
        profile = self._profile
        label = profile.clean_label(written, is_tag)
        is_special = label in (profile.special_tags if is_tag else profile.delete_phrases)
        return label, is_special, profile.collapse_repeats and not is_part(label)

    def leaf(self, tag: str, word: str) -> tuple[str, str] | None:
        return self._profile.clean_leaf(tag, unescape(word))


_cleaner = lru_cache(1)(_Cleaner)


def plain_trees(
    file: Source, encoding: str | None, profile: Profile
) -> Iterator[tuple[int, Tree]] | None:
    """Each cleaned tree with its line; or None if the file needs the full reader."""
    if (text := whole_text(file, encoding, _LARGEST_FILE)) is None:
        return None
    opening = _FIRST_LINE.search(text)
    if opening and sniffed([(1, opening[0].decode())])[0] != "penn":
        return None
    reader = _native.BracketReader(text, Tree, _cleaner(profile))
    return _trees(reader, profile) if reader.is_plain(MOST_CHARACTERS) else None


def _trees(reader: _native.BracketReader, profile: Profile) -> Iterator[tuple[int, Tree]]:
    while batch := reader.read(_TREES_AT_ONCE):
        for line, tree in batch:
            yield line, profile.under_root([tree]) if tree else Tree(ROOT)
