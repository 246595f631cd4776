"""Networks over bags of features: see `native/network/feature_network.hpp`."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from struct import Struct
from typing import Any
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.encoders.storage import unpacked
from glr.encoders.word_features import feature_keys
from glr.grammar.model import Parameters

WORD = Struct("=Qiiii")
"""Classes, label, form, suffix and shape: see `native/network/word.hpp`."""


def key_of(*texts: str | None) -> int:
    """A hash that fits a signed 32-bit number, and is never negative."""
    return crc32("\n".join([text or "" for text in texts]).encode("utf-8", "surrogatepass")) >> 1


@lru_cache(maxsize=50_000)
def hashed_word(word: str, tag: str | None) -> bytes:
    """A `WORD` with no classes."""
    return WORD.pack(0, _label(tag or word), *_spelling(word))


_label = lru_cache(1024)(key_of)


@lru_cache(maxsize=50_000)
def _spelling(word: str) -> tuple[int, int, int]:
    """The word in lower case, its last three letters, and its shape."""
    keys = feature_keys(word)
    return (keys[0] or 0) >> 1, (keys[4] or 0) >> 1, (keys[9] or 0) >> 1


def word_array(words: Iterable[bytes]) -> NDArray[np.void]:
    """Packed words as the native code takes them."""
    return np.frombuffer(b"".join(words), _native.WORD)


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
