"""The spaCy pipeline component."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import srsly
from spacy.scorer import Scorer
from spacy.tokens import Doc, Span, Token
from spacy.training import Example
from spacy.util import minibatch, raise_error
from spacy.vocab import Vocab

from glr.core.sentence import Sentence
from glr.errors import GlrError, InputError
from glr.interop import spacy_extensions
from glr.interop.spacy_engine import FILES, Engine, Result, Settings
from glr.interop.spacy_tokens import (
    Row,
    document_of,
    form_of,
    rows_of,
    sentences_of,
    words_of,
    write_rows,
)
from glr.io.sentences import Language
from glr.parser import Parser
from glr.text.language import TOKENISER, language_of

ErrorHandler = Callable[[str, Any, list[Doc], Exception], Any]


class Component:
    """Tags and parses documents, and follows spaCy's protocols for batches and for saving."""

    def __init__(self, settings: Settings, name: str = "glr") -> None:
        if settings.threshold is not None and not 0 <= settings.threshold <= 1:
            raise GlrError("the threshold must be between 0 and 1")
        self._settings, self.name = settings, name
        self._handle_error: ErrorHandler = raise_error
        self._loaded: Engine | None = None

    @property
    def _engine(self) -> Engine:
        # Made late: `spacy.load` builds us before `from_disk`, and the first files may be gone.
        if self._loaded is None:
            self._loaded = Engine(self._settings)
        return self._loaded

    @property
    def _language(self) -> Language:
        parser = self._engine.parser
        return parser.language if parser.model.has_dependencies else language_of(parser.model)

    @property
    def parser(self) -> Parser:
        """What parses the sentences."""
        return self._engine.parser

    @property
    def labels(self) -> tuple[str, ...]:
        """The values that `dep_` can have."""
        try:
            return self._engine.labels
        except InputError:
            # `spacy.load` asks before `from_disk`. Any other use says what is wrong.
            return ()

    def get_error_handler(self) -> ErrorHandler:
        """What is called with a batch that fails."""
        return self._handle_error

    def set_error_handler(self, handler: ErrorHandler) -> None:
        """As spaCy's own components take it."""
        self._handle_error = handler

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        """spaCy's measures of sentences, tags, lemmas and dependencies, for `nlp.evaluate`."""

        def relation(token: Token, name: str) -> str:
            return token.dep_.lower()

        examples = list(examples)
        found = Scorer.score_spans(
            examples, "sents", has_annotation=lambda x: x.has_annotation("SENT_START")
        )
        del found["sents_per_type"]
        for name in "tag", "pos", "morph", "lemma":
            found |= Scorer.score_token_attr(examples, name)
        return found | Scorer.score_deps(
            examples, "dep", getter=relation, ignore_labels=("p", "punct")
        )

    def __call__(self, doc: Doc) -> Doc:
        return self._parsed([doc])[0]

    def pipe(self, docs: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        """Annotate documents in order, parsing the sentences of a batch together."""
        for batch in minibatch(docs, batch_size):  # type: ignore[no-untyped-call]
            try:
                parsed = self._parsed(batch)
            except Exception as error:
                self._handle_error(self.name, self, batch, error)
            else:
                yield from parsed

    def _parsed(self, batch: list[Doc]) -> list[Doc]:
        language = self._language
        divided = [sentences_of(doc, language) for doc in batch]
        words = (list(map(form_of, words_of(s))) for spans in divided for s in spans)
        results = self._engine.read_all(filter(None, words))
        for doc, sentences in zip(batch, divided, strict=True):
            spacy_extensions.forget(doc)
            spacy_extensions.COMPONENTS[id(doc.vocab)] = self
            rows = [row for sentence in sentences for row in self._annotate(sentence, results)]
            write_rows(doc, rows, self._engine.finds_heads)
        return batch

    def _annotate(self, sentence: Span, results: Iterator[Result]) -> Iterator[Row]:
        if not (words := words_of(sentence)):
            return rows_of(sentence, Sentence())
        tree, parsed, arcs, relations, status = next(results)
        spacy_extensions.store(words, tree, relations, status)
        return rows_of(sentence, parsed, arcs)

    def tokenised(self, vocab: Vocab, text: str) -> Doc | None:
        """A document in the model's own words and sentences, if it has learned a tokeniser."""
        if TOKENISER not in self._engine.parser.model.parameters:
            return None
        return document_of(vocab, text, self._language.split(text.splitlines(True)))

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
        return Component, (self._settings, self.name), self.to_bytes()

    def __setstate__(self, data: bytes) -> None:
        self.from_bytes(data)


class Tokenizer:
    """Takes the place of a pipeline's tokeniser, and leaves the work to that if the model has none.

    It saves as the other does, since the component saves the model.
    """

    def __init__(self, component: Component, vocab: Vocab, usual: Any) -> None:
        self._component, self.vocab, self._usual = component, vocab, usual

    def __call__(self, text: str) -> Doc:
        doc = self._component.tokenised(self.vocab, text)
        return self._usual(text) if doc is None else doc

    def pipe(self, texts: Iterable[str], batch_size: int = 0) -> Iterator[Doc]:
        """Each text's document."""
        return map(self, texts)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._usual, name)

    def __setattr__(self, name: str, value: Any) -> None:
        is_own = name.startswith("_") or name == "vocab"
        object.__setattr__(self, name, value) if is_own else setattr(self._usual, name, value)
