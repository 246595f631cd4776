"""Atoms: the pieces of text that no token is cut within. The tokeniser decides at their gaps.

An atom is a run of letters, a run of digits, or any other character with its accents. In a script
that the treebank writes without spaces, each letter is one.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from itertools import chain, groupby
from struct import Struct
from unicodedata import category, normalize

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.encoders.feature_networks import key_of

Span = tuple[int, int]

_FIELDS = Struct("=6i")
_SPACES = Struct("=i").pack(0), Struct("=i").pack(1)
_LONGEST = 40
# Japanese letters that Unicode gives to no one script.
_LENGTHENERS = "ー々"
_FOLDED = str.maketrans({"’": "'", "‘": "'", "“": '"', "”": '"', "‐": "-", "‑": "-"})


class Atoms:
    """`unspaced` has the first and last code point of each run of such scripts' letters."""

    def __init__(self, unspaced: Iterable[Sequence[int]] = ()) -> None:
        alone, marks = _character_class(unspaced), _marks()
        letter = rf"[^\W\d_{alone}]"
        self._find = re.compile(
            rf"{letter}++(?:[{marks}]++{letter}*+)*+|\d++|\S[{marks}]*+"
        ).finditer
        # Where such text is wrapped, the line's end is no space.
        wrap = rf"(?<=[{alone}{_LENGTHENERS}{marks}])\r?\n(?=[{alone}{_LENGTHENERS}])"
        self._wrap = re.compile(wrap if alone else "(?!)").match

    def spans(self, text: str) -> list[Span]:
        """Where each atom starts and ends."""
        return [match.span() for match in self._find(text)]

    def spaces(self, text: str, spans: Sequence[Span]) -> list[bool]:
        """Whether a space follows each."""
        found = [a[1] < b[0] for a, b in zip(spans, spans[1:], strict=False)]  # noqa: RUF007
        if "\n" in text:
            found = [
                x and not self._wrap(text, end) for x, (_, end) in zip(found, spans, strict=False)
            ]
        return [*found, True][: len(spans)]


def described(forms: Iterable[str], spaces: Iterable[bool]) -> NDArray[np.void]:
    """Atoms as `native/text/gap_features.hpp` takes them."""
    parts = zip(map(_fields, forms), map(_SPACES.__getitem__, spaces), strict=True)
    return np.frombuffer(b"".join(chain.from_iterable(parts)), _native.ATOM)


@lru_cache(50_000)
def _fields(atom: str) -> bytes:
    atom = normalize("NFC", atom[:_LONGEST]).translate(_FOLDED)
    shape, lower = category(atom[0]), atom.lower()
    if shape == "Nd":
        lower = "0" * len(atom)
    elif shape == "Lu" and len(atom) > 1:
        shape += category(atom[-1])
    hashed = map(key_of, (lower, shape, lower[0], lower[-2:], lower[-1]))
    return _FIELDS.pack(*hashed, min(len(atom), 5))


def runs_of(codes: Iterable[int]) -> list[Span]:
    """The first and last of each run of consecutive numbers.

    >>> runs_of([1, 2, 3, 7])
    [(1, 3), (7, 7)]
    """
    runs = (list(run) for _, run in groupby(enumerate(codes), lambda x: x[1] - x[0]))
    return [(run[0][1], run[-1][1]) for run in runs]


def _character_class(runs: Iterable[Sequence[int]]) -> str:
    return "".join(rf"\U{first:08x}-\U{last:08x}" for first, last in runs)


@cache
def _marks() -> str:
    """Accents, vowel signs and invisible joiners, which belong with the character before them."""
    codes = chain(range(0xAD, 0x3100), range(0xA600, 0xAC00), range(0xFB00, 0x12000))
    kinds = {"Mn", "Mc", "Me", "Cf"}
    skin_tones, selectors = (0x1F3FB, 0x1F3FF), (0xE0000, 0xE01EF)
    found = runs_of(code for code in codes if category(chr(code)) in kinds)
    return _character_class([*found, skin_tones, selectors])
