"""Networks over bags of features: see `native/network/feature_network.hpp`."""

from __future__ import annotations

from collections.abc import Sequence
from struct import Struct, pack
from typing import Any
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr._util.memory import Memo
from glr.encoders.storage import unpacked
from glr.encoders.word_features import feature_keys
from glr.grammar.model import Parameters

WORD = Struct("=Qiiii")
"""Classes, label, form, suffix and shape: see `native/network/word.hpp`."""


def key_of(*texts: str | None) -> int:
    """A hash that fits a signed 32-bit number, and is never negative."""
    return crc32("\n".join([text or "" for text in texts]).encode("utf-8", "surrogatepass")) >> 1


def hashed_words(words: Sequence[str], tags: Sequence[str | None]) -> bytes:
    """For each, a `WORD` with no classes."""
    labels = tags if all(tags) else [tag or word for word, tag in zip(words, tags, strict=True)]
    halves = [b""] * (2 * len(words))
    halves[::2], halves[1::2] = _LABELS.all(labels), _SPELLINGS.all(words)
    return b"".join(halves)


def _spelling(word: str) -> bytes:
    """The word in lower case, its last three letters, and its shape."""
    keys = feature_keys(word)
    return pack("=iii", (keys[0] or 0) >> 1, (keys[4] or 0) >> 1, (keys[9] or 0) >> 1)


_LABELS = Memo[str | None, bytes](lambda label: pack("=Qi", 0, key_of(label)))
_SPELLINGS = Memo(_spelling)


def word_array(words: bytes) -> NDArray[np.void]:
    """Packed words as the native code takes them."""
    return np.frombuffer(words, _native.WORD)


def frequent_keys(occurrences: NDArray[np.uint32], least: int, most: int) -> NDArray[np.uint32]:
    """The `most` frequent of the features seen at least `least` times; never none."""
    keys, counts = np.unique(np.r_[occurrences, np.uint32(0)], return_counts=True)
    order = np.argsort(-counts, kind="stable")[:most]
    return keys[order[counts[order] >= min(least, counts.max())]]


def untrained(
    keys: NDArray[np.uint32], width: int, outputs: int, random: np.random.Generator
) -> _native.FeatureNetwork:
    """A network with small random weights, ready to train."""
    weights: dict[str, NDArray[Any]] = {
        "features": random.standard_normal((len(keys), width), np.float32) / 50,
        "outputs": random.standard_normal((outputs, width), np.float32) / 8,
    }
    return _native.FeatureNetwork(weights, keys, True)


def trained(stored: Parameters) -> _native.FeatureNetwork:
    """The network of `keys` and of weights that were `packed`."""
    return _native.FeatureNetwork(unpacked(stored), stored["keys"].astype(np.uint32), False)
