"""The file of saved parses, which has each sentence once."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from glr._util.files import replacing
from glr.core.tree import unescape
from glr.errors import GlrError, InputError
from glr.io.trees.blocks import COMMENT_MARKS
from glr.io.trees.notations import sniffed

_ID = re.compile(r"(?m)^# sent_id = (.*?)\r?$")
_LINE = re.compile(r".*\n")
# A sentence with its blank line, or any other line.
_CONLLU_ENTRY = re.compile(r"(?:[^\r\n]+\r?\n)+(?:\r?\n|\Z)|.*\n")
_WORDS = {True: re.compile(r"(?m)^\d+\t([^\t]*)"), False: re.compile(r"([^\s()]+)\)")}


class SavedFile:
    """In the notation that it has. A new one is CoNLL-U if its name ends so, or else brackets."""

    def __init__(self, path: Path) -> None:
        if not os.access(path.resolve().parent, os.W_OK):
            raise GlrError(f"cannot write {path}: its folder is missing or read-only")
        if path.exists() and not path.is_file():
            raise InputError(str(path), None, "it must be read back: save to an ordinary file")
        self._own: set[str] = set()
        self.path, self.is_conllu = path, path.suffix.lower() == ".conllu"
        text = self._text("rb").lstrip("\ufeff")
        if path.suffix.lower() == ".gz" or "\0" in text:
            raise InputError(str(path), None, "only plain UTF-8 can be added to: save elsewhere")
        lines = [
            x for x in map(str.strip, text.split("\n")) if x and not x.startswith(COMMENT_MARKS)
        ]
        if lines:
            notation, _ = sniffed(enumerate(lines, 1))
            self.is_conllu = notation == "conllu"
            if not (self.is_conllu or (notation == "penn" and lines[0].startswith("("))):
                cause = "only CoNLL-U or Penn brackets can be added to: save elsewhere"
                raise InputError(str(path), None, cause)

    def ids(self) -> set[str]:
        """Of the sentences that it has."""
        return set(_ID.findall(self._text("rb")))

    def texts(self) -> dict[str, str]:
        """The `letters` of each sentence that has an id."""
        keys = map(self._key, self._entries(self._text("rb") + "\n"))
        return {name: text for name, text in keys if name is not None}

    def save(self, entry: str) -> None:
        """Add a sentence's lines, in place of any with the same id and words.

        Of trees with no id, it replaces only one that it wrote itself.
        """
        key = self._key(entry)

        def is_replaced(old: str) -> bool:
            return (key[0] is not None or old in self._own) and self._key(old) == key

        with self._locked():
            # Opening it to write as well keeps a read-only file from being replaced.
            old = self._text("r+b")
            old += "\n" * (old[-1:] not in ("", "\n"))
            kept = "".join(x for x in self._entries(old) if not is_replaced(x))
            kept += "\n" * (
                self.is_conllu and bool(kept.strip()) and not re.search(r"\n\r?\n\Z", kept)
            )
            with replacing(self.path) as file:
                file.write(kept.encode(errors="surrogateescape") + entry.encode(errors="replace"))
            self._own.add(entry)

    def _key(self, entry: str) -> tuple[str | None, str]:
        words = _WORDS[self.is_conllu].findall(_ID.sub("", entry))
        return found[1] if (found := _ID.search(entry)) else None, letters(" ".join(words))

    def _entries(self, text: str) -> Iterable[str]:
        return _CONLLU_ENTRY.findall(text) if self.is_conllu else _bracketed_entries(text)

    def _text(self, mode: str) -> str:
        try:
            with open(self.path, mode) as file:
                return file.read().decode(errors="surrogateescape")
        except FileNotFoundError:
            return ""
        except OSError as error:
            raise InputError(str(self.path), None, f"cannot write it: {error.strerror}") from None

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """Another explorer may save to the same file. That is replaced, so its folder is locked."""
        folder = None
        with suppress(ImportError, OSError):
            from fcntl import LOCK_EX, flock

            flock(folder := os.open(self.path.resolve().parent, os.O_RDONLY), LOCK_EX)
        try:
            yield
        finally:
            if folder is not None:
                os.close(folder)


def _bracketed_entries(text: str) -> Iterator[str]:
    """Each tree with all its lines, after any id; and each other line. Nothing is left out."""
    held, depth = list[str](), 0
    for line in _LINE.findall(text):
        is_id = bool(_ID.match(line))
        if is_id:
            # What is still open is no tree, and no saving replaces it.
            yield from held
            held, depth = [], 0
        held.append(line)
        if not line.lstrip().startswith(COMMENT_MARKS):
            depth += line.count("(") - line.count(")")
        if depth <= 0 and not is_id:
            yield "".join(held)
            held, depth = [], 0
    yield from held


def letters(text: str) -> str:
    """What stays of a sentence in any notation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", unescape(text))))
