"""Values to be read again and again, which may be too many for memory."""

from __future__ import annotations

import pickle
import weakref
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile, gettempdir
from typing import Generic, TypeVar

from glr.errors import GlrError

T = TypeVar("T")

_BYTES_IN_MEMORY = 2**25


class Spool(Generic[T]):
    """A list that moves to a temporary file as it grows."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115
        self._offsets = [0]
        weakref.finalize(self, self._file.close)

    def append(self, value: T) -> None:
        """Store a copy."""
        try:
            self._file.seek(self._offsets[-1])
            pickle.dump(value, self._file)
            self._file.flush()
        except OSError as error:
            cause = f"cannot keep the data in {gettempdir()} ({error.strerror})"
            raise GlrError(f"{cause}: set TMPDIR to a folder with room") from None
        self._offsets.append(self._file.tell())

    def __len__(self) -> int:
        return len(self._offsets) - 1

    def __getitem__(self, index: int) -> T:
        self._file.seek(self._offsets[index])
        return pickle.load(self._file)

    def __iter__(self) -> Iterator[T]:
        return map(self.__getitem__, range(len(self)))
