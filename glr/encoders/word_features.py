"""What the network sees of a word. Nothing here is particular to a language."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr._util.memory import Memo

SLOTS = 10
"""The number of features of a word."""
RICH_SLOTS = 32
"""The same with runs of characters from all over the word, as a dependency model has them."""

_LONGEST = 64
_FOLDED = str.maketrans({"’": "'", "‐": "-", "‑": "-", "−": "-", **dict.fromkeys("123456789", "0")})
_BRACKETS = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}


class _Kinds(dict[int, str]):
    """What stands for each character in a word's shape."""

    def __missing__(self, code: int) -> str:
        character = chr(code)
        if character.isalpha():
            return "X" if character.isupper() else "x"
        return character if character.isascii() else "?"


_KINDS = _Kinds({code: _Kinds()[code] for code in range(0x500)})


def feature_keys(word: str, slots: int = SLOTS) -> list[int | None]:
    """Hashes of the word, its spelling in lower case, its affixes and its shape.

    A model holds only these numbers, so changing them needs a new version of the model format.
    """
    word = _BRACKETS.get(word, word)
    if not (word.isascii() and word.isalpha()):
        word = normalize("NFC", word).translate(_FOLDED)
    if len(word) > _LONGEST:
        word = word[: _LONGEST // 2] + word[-_LONGEST // 2 :]
    texts = word.encode("utf-8", "surrogatepass"), word.lower().encode("utf-8", "surrogatepass")
    keys = _native.spelling_keys(*texts, word.translate(_KINDS))
    if slots == RICH_SLOTS:
        decomposed = normalize("NFD", word.lower()).encode("utf-8", "surrogatepass")
        keys += _native.more_spelling_keys(texts[1], decomposed)
    return keys


class Vocabulary:
    """The features that have a vector, in the order of their vectors."""

    def __init__(self, keys: NDArray[np.uint32], slots: int = SLOTS) -> None:
        if slots not in (SLOTS, RICH_SLOTS):
            raise ValueError("its words have features of an unknown kind")
        self.keys, self.slots = keys, slots
        index = _native.KeyIndex(keys)
        self._rows = Memo[str, bytes](lambda word: index.places(feature_keys(word, slots)))

    def features(self, words: Sequence[str]) -> NDArray[np.int32]:
        """`slots` rows for each word, one word after another."""
        return np.frombuffer(b"".join(self._rows.all(words)), np.int32)


def count_features(
    words: Iterable[str], most: int, slots: int = SLOTS
) -> tuple[Vocabulary, NDArray[np.float64]]:
    """The `most` frequent features worth a vector, and how often each occurs."""
    counts: Counter[int] = Counter()
    spellings = set()
    for word, count in Counter(words).items():
        keys = feature_keys(word, slots)
        spellings.add(keys[0])
        for key in keys:
            if key is not None:
                counts[key] += count
    # A word seen once still tells its tag; an affix seen once tells nothing more.
    worthwhile = (key for key, count in counts.items() if count > 2 or key in spellings)
    kept = sorted(worthwhile, key=lambda key: (-counts[key], key))[:most]
    vocabulary = Vocabulary(np.array(kept, np.uint32), slots)
    return vocabulary, np.array([counts[key] for key in kept], float)
