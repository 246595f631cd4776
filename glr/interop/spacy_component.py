"""The spaCy pipeline component."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import srsly
from spacy.tokens import Doc, Span
from spacy.util import minibatch

from glr.core.sentence import Sentence
from glr.errors import GlrError
from glr.interop import spacy_extensions
from glr.interop.spacy_engine import FILES, Engine, Result, Settings
from glr.interop.spacy_tokens import Row, rows_of, sentences_of, words_of, write_rows
from glr.text.language import language_of


class Component:
    """Tags and parses documents, and follows spaCy's protocols for batches and for saving."""

    def __init__(self, settings: Settings) -> None:
        if settings.threshold is not None and not 0 <= settings.threshold <= 1:
            raise GlrError("the threshold must be between 0 and 1")
        self._settings = settings
        self._loaded: Engine | None = None

    @property
    def _engine(self) -> Engine:
        # Made late: `spacy.load` builds us before `from_disk`, and the first files may be gone.
        if self._loaded is None:
            self._loaded = Engine(self._settings)
        return self._loaded

    def __call__(self, doc: Doc) -> Doc:
        return next(self.pipe([doc]))

    def pipe(self, docs: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        """Annotate documents in order, parsing the sentences of a batch together."""
        for batch in minibatch(docs, batch_size):  # type: ignore[no-untyped-call]
            language = language_of(self._engine.parser.model)
            divided = [sentences_of(doc, language) for doc in batch]
            words = ([word.text for word in words_of(s)] for spans in divided for s in spans)
            results = self._engine.read_all(filter(None, words))
            for doc, sentences in zip(batch, divided, strict=True):
                spacy_extensions.forget(doc)
                rows = [row for sentence in sentences for row in self._annotate(sentence, results)]
                write_rows(doc, rows, self._engine.finds_heads)
                yield doc

    def _annotate(self, sentence: Span, results: Iterator[Result]) -> Iterator[Row]:
        if not (words := words_of(sentence)):
            return rows_of(sentence, Sentence())
        tree, parsed, relations, status = next(results)
        spacy_extensions.store(words, tree, relations, status)
        return rows_of(sentence, parsed)

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        """Write a folder that holds any model and spec of the user's own."""
        self._engine.save(Path(path))

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Component:
        """Undo `to_disk`."""
        self._loaded = Engine.load(self._settings, Path(path))
        return self

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """The files of `to_disk`."""
        with TemporaryDirectory() as folder:
            self.to_disk(folder)
            files = {path.name: path.read_bytes() for path in sorted(Path(folder).iterdir())}
        return srsly.msgpack_dumps(files)

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> Component:
        """Undo `to_bytes`."""
        files = srsly.msgpack_loads(data)
        with TemporaryDirectory() as folder:
            for name in files.keys() & FILES:
                Path(folder, name).write_bytes(files[name])
            return self.from_disk(folder)

    def __reduce__(self) -> tuple[Any, ...]:
        # Workers that are spawned get a pickle, which cannot hold a native parser.
        return Component, (self._settings,), self.to_bytes()

    def __setstate__(self, data: bytes) -> None:
        self.from_bytes(data)
