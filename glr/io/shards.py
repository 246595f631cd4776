"""Shards: runs of input text that can be read anywhere, and still know their file and line."""

from __future__ import annotations

import hashlib
import pickle
import re
import weakref
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import SpooledTemporaryFile, gettempdir
from typing import Any, Generic, TypeVar

from glr._util.files import InMemory, Source, name_of, read_pieces
from glr.core.sentence import Sentence
from glr.errors import GlrError, InputError, collecting_warnings, located, warn_again
from glr.io.sentences import Reader
from glr.io.shard_boundaries import Cut

T = TypeVar("T")

ENCODING = "utf-8"
"""Of the files that `Piece.read` hands to a reader."""

LONGEST_UNCUT = 20_000_000
MOST_UNCUT_LINES = 200_000
"""The characters and the lines by which a piece may overrun its size before it finds a cut."""
_SPOOLED_IN_MEMORY = 2**25  # bytes

# What readers call a piece. No file or utterance has this name.
_NAME = "\0"
_LINE_IN_CAUSE = re.compile(r"(?<=^skipped to line )\d+|(?<=\(seen on line )\d+(?=\)$)")


@dataclass(frozen=True)
class Piece:
    """Whole sentences of one file."""

    source: str
    start: Cut
    offset: int
    """Characters of the file that come earlier."""
    text: str

    def read(self, read: Callable[[Source], Iterable[T]]) -> list[T]:
        """What a reader of files finds here: records with `source`, `line` and `_replace`."""
        content = (self.start.preamble + self.text).encode(ENCODING, "replace")
        try:
            with collecting_warnings() as collected:
                found: list[Any] = list(read(InMemory(_NAME, content)))
        except InputError as error:
            raise InputError(*self._moved(error.line, error.cause)) from None
        finally:
            warn_again(map(self._moved_message, collected))
        moved = (x._replace(source=self.source, line=x.line + self._shift) for x in found)
        return [x for x in moved if x.line >= self.start.line]

    def sentences(self, reader: Reader) -> Iterator[Sentence]:
        """The sentences, as reading the whole file would give them."""
        reader = replace(reader.for_file(self.source), encoding=ENCODING)
        # A record's offsets are in its own text.
        read, shift = (
            reader.read,
            (self.offset - len(self.start.preamble)) * (reader.format != "jsonl"),
        )
        for index, sentence in enumerate(self.read(read), self.start.graphs + 1):
            if sentence.offsets and shift:
                offsets = [(start + shift, end + shift) for start, end in sentence.offsets]
                sentence = sentence._replace(offsets=offsets)
            if sentence.utterance and sentence.utterance.startswith(_NAME):
                stem = Path(self.source.removesuffix(".gz")).stem.strip("<>")
                sentence = sentence._replace(id=stem if index == 1 else f"{stem}-{index}")
            yield sentence

    @property
    def _shift(self) -> int:
        return self.start.line - 1 - self.start.preamble.count("\n")

    def _moved(self, line: int | None, cause: str) -> tuple[str, int | None, str]:
        cause = _LINE_IN_CAUSE.sub(lambda number: str(int(number[0]) + self._shift), cause)
        return self.source, line and line + self._shift, cause

    def _moved_message(self, message: str) -> str:
        if not (match := re.fullmatch(rf"{_NAME}(?::(\d+))?: (.*)", message, re.DOTALL)):
            return message
        return located(*self._moved(int(match[1]) if match[1] else None, match[2]))


@dataclass(frozen=True)
class Shard:
    """One task's input: part of a large file, or several small ones."""

    number: int
    pieces: list[Piece]

    def digest(self) -> str:
        """A fingerprint of the text and of where it came from."""
        digest = hashlib.sha256()
        for piece in self.pieces:
            digest.update(ascii((piece.source, *piece.start, len(piece.text))).encode())
            digest.update(piece.text.encode(ENCODING, "replace"))
        return digest.hexdigest()

    def __str__(self) -> str:
        return f"{self.pieces[0].source}:{self.pieces[0].start.line}"


def shards_of(sources: Iterable[Source], reader: Reader, size: int) -> Iterator[Shard]:
    """Cut files and folders into one or more shards of about `size` characters."""
    pieces: list[Piece] = []
    number = held = 0
    for file in reader.files(sources):
        for piece in _pieces(file, reader.for_file(file), size):
            pieces.append(piece)
            held += len(piece.text)
            if held >= size:
                yield Shard(number, pieces)
                number, pieces, held = number + 1, [], 0
    if held or not number:
        yield Shard(number, pieces)


def _pieces(file: Source, reader: Reader, size: int) -> Iterator[Piece]:
    name, start, offset = name_of(file), Cut(1), 0
    held: list[str] = []
    length = overdue = 0

    def lines() -> Iterator[tuple[int, str]]:
        nonlocal length, overdue
        most = size + LONGEST_UNCUT
        for number, line in read_pieces(file, reader.encoding, most + 2):
            held.append(line)
            length += len(line)
            overdue += length > size
            if length > most or overdue > MOST_UNCUT_LINES:
                extent = f"{LONGEST_UNCUT:,} characters or {MOST_UNCUT_LINES:,} lines"
                cause = f"no place to cut a shard in the next {extent}"
                mend = "break up long lines or add blank ones (raw text can also take --lines)"
                raise InputError(name, start.line, f"{cause}: {mend}")
            yield number, line

    def is_due() -> bool:
        return length >= size

    for cut in reader.cuts(lines(), is_due):
        if count := cut.line - start.line:
            text = "".join(held[:count])
            del held[:count]
            yield Piece(name, start, offset, text)
            start, offset, length = cut, offset + len(text), length - len(text)
            overdue = 0
    if held or not offset:
        yield Piece(name, start, offset, "".join(held))


class Spool(Generic[T]):
    """Keeps shards or batches for later passes. It moves to a temporary file as it grows."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_SPOOLED_IN_MEMORY)  # noqa: SIM115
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
