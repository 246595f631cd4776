"""`glr.Corpus`: parse once, and search often."""

from __future__ import annotations

import hashlib
import io
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from functools import partial
from itertools import chain, islice
from typing import Any

from glr._util.files import STANDARD_INPUT, Source, name_of
from glr._util.progress import track
from glr.analysis.patterns import facts, search
from glr.analysis.patterns.fact_rules import read_rules
from glr.analysis.patterns.readings import Readings
from glr.analysis.patterns.syntax import Test
from glr.core.forest import Forest
from glr.core.sentence import Sentence
from glr.corpus.store import Row, Store
from glr.errors import GlrError, InputError, require
from glr.io.model_file import write_model
from glr.io.sentences import DOCUMENTS, Reader
from glr.io.trees.treebank import paths_of
from glr.parser import Parser, load
from glr.search.driver import Limits

RowMaker = Callable[[Source, int], Iterable[Row]]
"""From a file, and how many of its sentences to pass over, to the rows of the rest."""

_SENTENCES_AT_ONCE = 1000


class Corpus:
    """Parsed sentences with their forests, in one SQLite file. Searching it needs no model."""

    def __init__(self, path: Source) -> None:
        if not isinstance(path, str | os.PathLike):
            raise GlrError(f"pass the path of the corpus's file, not {type(path).__name__}")
        self.path = path

    def add(
        self,
        sources: Source | Iterable[Source],
        parser: Parser | None = None,
        format: str = DOCUMENTS,
        *,
        jobs: int = 1,
        **options: Any,
    ) -> Corpus:
        """Parse files or folders into it, as `glr store` does, and return it.

        A file that it has is passed over, unless the file has changed; one that it has in part is
        finished. `format` and `options` are those of `glr.read_sentences`.
        """
        require(parser, Parser | None, "a parser, such as glr.load() returns")
        parser = parser or load()
        options["profile"] = options.get("profile") or parser.model.profile
        reader = Reader.of(format, parser.language, **options)
        self._fill(paths_of(sources), parser, reader, partial(rows_of_file, parser, reader, jobs))
        return self

    def _fill(
        self, sources: list[Source], parser: Parser, reader: Reader, rows_of: RowMaker
    ) -> None:
        own = os.path.realpath(self.path)
        files = [
            x for x in reader.files(sources) if os.path.realpath(x) not in (own, own + "-journal")
        ]
        if not files:
            raise InputError(name_of(self.path), None, "the corpus would be its own source")
        model = parser.model
        with closing(Store(self.path, writes=True)) as store:
            special = [model.specialised.model.grammar] if model.specialised else []
            store.begin(_identity(parser), [model.grammar, *special])
            for file in files:
                is_kept = file != STANDARD_INPUT and os.path.isfile(file)
                digest = _digest(file, reader) if is_kept else ""
                path = os.path.realpath(file) if is_kept else None
                if (done := store.stored(path, digest)) is None:
                    continue
                rows = iter(track(rows_of(file, done), f"Parsing {name_of(file)}"))
                number, is_whole = 0, False
                while not is_whole:
                    batch = list(islice(rows, _SENTENCES_AT_ONCE))
                    # Not sooner, or a file that cannot be read would cost its old sentences.
                    number = number or store.source(path, digest)
                    store.add(number, batch, done, is_whole := len(batch) < _SENTENCES_AT_ONCE)
                    done += len(batch)

    def sizes(self) -> dict[str, int]:
        """How many `sources`, `sentences` and `words` it has."""
        with closing(Store(self.path)) as store:
            return store.sizes()

    def __iter__(self) -> Iterator[Forest]:
        """Each sentence's forest, whose `sentence` has its place, tags and lemmas."""
        return (x.forest for x in self._readings(forests=True) if x.forest)

    def search(self, pattern: str, threshold: float | None = None) -> Iterator[search.Match]:
        """As `Parser.search`."""
        read, least = (
            search.pattern_of(pattern),
            search.checked_threshold(threshold, search.THRESHOLD),
        )
        found = self._readings(
            read.needs(), forests=not read.is_of_relations, relations=read.is_of_relations
        )
        return chain.from_iterable(search.matches(read, readings, least) for readings in found)

    def facts(
        self, threshold: float | None = None, *, rules: Source | None = None
    ) -> Iterator[facts.Fact]:
        """As `Parser.facts`."""
        least, read = search.checked_threshold(threshold, facts.THRESHOLD), read_rules(rules)
        return chain.from_iterable(
            facts.facts(read, x, least) for x in self._readings(relations=True)
        )

    def _readings(self, needs: Iterable[Test] = (), **wanted: bool) -> Iterator[Readings]:
        with closing(Store(self.path)) as store:
            for readings in store.readings(needs, **wanted):
                if wanted.get("relations") and not readings.graphs:
                    raise InputError(
                        store.name, None, "its model had no relations: search its phrases"
                    )
                yield readings


def rows_of_sentences(
    parser: Parser, sentences: Iterable[Sentence], jobs: int = 1
) -> Iterator[Row]:
    """A row for each sentence that has words."""
    has_relations = False
    with suppress(GlrError):
        has_relations = bool(parser._scheme(None))
    return parser._in_readings(lambda x: [Row.of(x)], sentences, has_relations, None, jobs)


def rows_of_file(
    parser: Parser, reader: Reader, jobs: int, file: Source, done: int
) -> Iterator[Row]:
    """With its first three arguments given, a `RowMaker`."""
    sentences = (sentence for sentence in reader.read(file) if sentence.tokens)
    return rows_of_sentences(parser, islice(sentences, done, None), jobs)


def _identity(parser: Parser) -> str:
    write_model(parser.model, content := io.BytesIO())
    given = parser._settings
    settings = (
        type(parser.scorer).__name__,
        given["scorer"]
        if isinstance(given["scorer"], str) and not given["scorer"].isalpha()
        else "",
        parser.beam,
        (given["limits"] or Limits()).tokens,
        *map(given.get, ("smoothing", "guide", "tagger", "tags")),
    )
    return f"{hashlib.sha256(content.getbuffer()).hexdigest()} {settings}"


def _digest(file: Source, reader: Reader) -> str:
    """Of a file, and of how it is read."""
    own = reader.for_file(file)
    try:
        with open(file, "rb") as stream:
            content = hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(name_of(file), None, f"cannot read it: {error.strerror}") from None
    return f"{content} {own.format, own.encoding, own.line_by_line, *own.fields, *own.trust}"
