"""A frozen encoder's vectors on disk, so that training computes each sentence's only once."""

from __future__ import annotations

import hashlib
import json
import os
import sqlite3
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from glr.errors import InputError

Vectors = NDArray[np.float16]
"""A row for each word of a sentence."""

WORDS_AT_ONCE = 8000
"""An interrupted run loses at most this many words' work."""


def cache_folder() -> Path:
    """`$GLR_CACHE`, or else `glr` in the user's cache folder."""
    if chosen := os.environ.get("GLR_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "glr"


def digest(value: object) -> str:
    """A name for anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:32]


class VectorCache:
    """One encoder's vectors, by sentence. Several processes may fill it at once."""

    def __init__(
        self, identity: object, encode: Callable[[Sequence[Sequence[str]]], list[Vectors]]
    ) -> None:
        self._encode = encode
        path = cache_folder() / f"vectors-{digest(identity)}.sqlite"
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._database = sqlite3.connect(path, timeout=600)
            self._database.execute("create table if not exists vectors (key primary key, value)")
        except (OSError, sqlite3.Error) as error:
            cause = f"cannot keep vectors here ({error}): remove it, or set GLR_CACHE to a folder"
            raise InputError(str(path), None, cause) from None

    def missing(self, sentences: Sequence[Sequence[str]]) -> list[list[Sequence[str]]]:
        """The distinct sentences that are not stored yet, in batches."""
        known = {key for (key,) in self._database.execute("select key from vectors")}
        batches: list[list[Sequence[str]]] = []
        size = WORDS_AT_ONCE
        for key, words in {digest(words): words for words in sentences}.items():
            if key not in known:
                if size >= WORDS_AT_ONCE:
                    batches.append([])
                    size = 0
                batches[-1].append(words)
                size += len(words)
        return batches

    def vectors(self, sentences: Sequence[Sequence[str]]) -> list[Vectors]:
        """Each sentence's vectors, computed and stored if they are new."""
        keys = list(map(digest, sentences))
        query = "select value from vectors where key = ?"
        rows = {key: self._database.execute(query, [key]).fetchone() for key in keys}
        if new := {k: words for k, words in zip(keys, sentences, strict=True) if not rows[k]}:
            for key, found in zip(new, self._encode(list(new.values())), strict=True):
                rows[key] = (found.tobytes(),)
            with self._database:
                pairs = [(key, *rows[key]) for key in new]
                self._database.executemany("insert or ignore into vectors values (?, ?)", pairs)
        return [
            np.frombuffer(rows[key][0], np.float16).reshape(len(words), -1)
            for key, words in zip(keys, sentences, strict=True)
        ]
