"""The corpus's tables: its sources, their sentences, and an index of words and labels."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from glr._util.files import Source, name_of
from glr.analysis.patterns.readings import Readings
from glr.analysis.patterns.syntax import Test
from glr.core.derivations import tree_forest
from glr.core.grammar import Grammar
from glr.corpus import records
from glr.errors import GlrError, InputError
from glr.io.detection import is_corpus

VERSION = 1
_APPLICATION = int.from_bytes(b"glrc", "big")
_TABLES = f"""
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {VERSION};
CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT);
CREATE TABLE grammars (id INTEGER PRIMARY KEY, grammar TEXT);
CREATE TABLE sources (id INTEGER PRIMARY KEY, path BLOB UNIQUE, digest TEXT, is_whole INTEGER);
CREATE TABLE sentences (
    id INTEGER PRIMARY KEY AUTOINCREMENT, source INTEGER, words INTEGER, grammar INTEGER,
    sentence BLOB, relations BLOB, forest BLOB
);
CREATE INDEX by_source ON sentences (source, words);
CREATE TABLE terms (id INTEGER PRIMARY KEY, attribute TEXT, text TEXT, UNIQUE (attribute, text));
CREATE TABLE postings (term INTEGER, sentence INTEGER, PRIMARY KEY (term, sentence)) WITHOUT ROWID;
"""
# A test that so many sentences pass narrows the search too little to be worth listing them.
_MOST_LISTED = 200_000
_MOST_TERMS_KEPT = 500_000
_SECONDS_OF_WAITING = 60


class Row(NamedTuple):
    """A parsed sentence, ready to store. Any thread or process can make one."""

    words: int
    is_specialised: bool
    values: tuple[bytes, bytes, bytes]
    terms: list[tuple[str, str]]

    @classmethod
    def of(cls, readings: Readings) -> Row:
        """The readings must have a forest."""
        assert readings.forest
        sentence, forest = readings.sentence, tree_forest(readings.forest)
        values = (
            records.sentence_value(sentence),
            records.graphs_value(readings),
            records.forest_value(forest),
        )
        terms = sorted(set(records.terms_of(readings)))
        return cls(len(sentence.tokens), forest.status.grammar == "specialised", values, terms)


class Store:
    """One connection, for one thread."""

    def __init__(self, path: Source, writes: bool = False) -> None:
        self.name = name_of(path)
        is_new = not os.path.exists(path) or (os.path.isfile(path) and not os.path.getsize(path))
        if not (is_corpus(path) or (is_new and writes)):
            raise InputError(
                self.name, None, "there is no such corpus" if is_new else "not a glr corpus"
            )
        self._terms: dict[tuple[str, str], int] = {}
        self._grammars: dict[int, Grammar] = {}
        with self._reporting():
            # Even a reader must be able to roll back what a stopped writer left half done.
            address = f"{Path(path).resolve().as_uri()}?mode={'rwc' if writes else 'rw'}"
            self._connection = sqlite3.connect(
                address, _SECONDS_OF_WAITING, uri=True, check_same_thread=False
            )
            self._connection.execute("PRAGMA trusted_schema = OFF")
            if writes and not self._one("SELECT count(*) FROM sqlite_master"):
                self._connection.executescript(f"BEGIN; {_TABLES} COMMIT;")
            if self._one("PRAGMA application_id") != _APPLICATION:
                raise InputError(self.name, None, "this database is not a glr corpus")
            if (version := self._one("PRAGMA user_version")) > VERSION:
                raise InputError(self.name, None, f"its format version {version} needs a newer glr")
            self._connection.execute("PRAGMA cache_size = -64000")

    def close(self) -> None:
        """What was not committed is lost."""
        self._connection.close()

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            raise InputError(self.name, None, f"cannot use the corpus: {error}") from None
        except InputError:
            raise
        except (sqlite3.Error, GlrError, *records.DAMAGE) as error:
            raise InputError(
                self.name, None, f"the corpus is damaged ({error}): store it again"
            ) from None

    def _one(self, query: str, *values: object) -> Any:
        return (self._connection.execute(query, values).fetchone() or [None])[0]

    def sizes(self) -> dict[str, int]:
        """How many sources, sentences and words it has."""
        with self._reporting():
            found = self._connection.execute(
                "SELECT count(*), total(words) FROM sentences"
            ).fetchone()
            sources = self._one("SELECT count(*) FROM sources")
        return {"sources": sources, "sentences": found[0], "words": int(found[1])}

    def begin(self, parser: str, grammars: Sequence[Grammar]) -> None:
        """Note what parses the sentences, which must be what parsed those that it has."""
        with self._reporting(), self._connection as connection:
            if self._one("SELECT value FROM facts WHERE name = 'parser'") not in (None, parser):
                mend = "use the same, or make a new corpus"
                raise InputError(
                    self.name, None, f"it was parsed by another model or with other options: {mend}"
                )
            connection.execute("INSERT OR IGNORE INTO facts VALUES ('parser', ?)", [parser])
            rows = ((number, json.dumps(x.to_json())) for number, x in enumerate(grammars))
            connection.executemany("INSERT OR IGNORE INTO grammars VALUES (?, ?)", rows)

    def stored(self, path: str | None, digest: str) -> int | None:
        """How many of a source's sentences it has, as the file now is: None, if it has all."""
        with self._reporting():
            query = "SELECT id, is_whole FROM sources WHERE path = ? AND digest = ?"
            found = self._connection.execute(query, [path and os.fsencode(path), digest]).fetchone()
            number, is_whole = found or (None, False)
            query = "SELECT count(*) FROM sentences WHERE source = ?"
            return None if is_whole else self._one(query, number)

    def source(self, path: str | None, digest: str) -> int:
        """A source's number.

        If it has changed or moved, its old sentences go. One with no path is always new.
        """
        key = path and os.fsencode(path)
        with self._reporting(), self._connection as connection:
            query = "SELECT id, digest FROM sources WHERE path = ?"
            number, old = connection.execute(query, [key]).fetchone() or (None, None)
            if number is not None and old == digest:
                return number
            if number is None and path:
                number = self._gone.pop(digest, None)
            # The index may keep their numbers, which are never used again.
            connection.execute("DELETE FROM sentences WHERE source = ?", [number])
            added = connection.execute(
                "REPLACE INTO sources VALUES (?, ?, ?, 0)", [number, key, digest]
            )
            return added.lastrowid or 0

    @cached_property
    def _gone(self) -> dict[str, int]:
        """By digest, the sources whose files are no longer where they were."""
        rows = self._connection.execute("SELECT id, path, digest FROM sources WHERE path NOT NULL")
        return {digest: number for number, path, digest in rows if not os.path.exists(path)}

    def add(self, source: int, rows: Iterable[Row], before: int, is_whole: bool) -> None:
        """Store all the rows, or none. `before` is how many the source should have already."""
        if len(self._terms) > _MOST_TERMS_KEPT:
            self._terms.clear()
        with self._reporting(), self._connection as connection:
            connection.execute("UPDATE sources SET is_whole = ? WHERE id = ?", [is_whole, source])
            if self._one("SELECT count(*) FROM sentences WHERE source = ?", source) != before:
                raise InputError(self.name, None, "another command is storing the same file in it")
            postings = []
            for words, is_specialised, values, terms in rows:
                query = "INSERT INTO sentences VALUES (NULL, ?, ?, ?, ?, ?, ?)"
                number = connection.execute(
                    query, [source, words, is_specialised, *values]
                ).lastrowid
                postings += [(self._terms.get(term) or self._term(term), number) for term in terms]
            connection.executemany("INSERT OR IGNORE INTO postings VALUES (?, ?)", sorted(postings))

    def _term(self, term: tuple[str, str]) -> int:
        values = term[0], term[1].encode(errors="replace").decode()
        self._connection.execute("INSERT OR IGNORE INTO terms VALUES (NULL, ?, ?)", values)
        self._terms[term] = self._one(
            "SELECT id FROM terms WHERE attribute = ? AND text = ?", *values
        )
        return self._terms[term]

    def readings(
        self, needs: Iterable[Test] = (), *, forests: bool = False, relations: bool = False
    ) -> Iterator[Readings]:
        """In the order in which they were stored; at least those that pass the tests."""
        columns = (
            f"grammar, sentence, {'relations' if relations else 0}, {'forest' if forests else 0}"
        )
        with self._reporting():
            found = [numbers for numbers in map(self._passing, needs) if numbers is not None]
            last = self._one("SELECT max(id) FROM sentences") or 0
        # One row at a time holds no lock between rows, so the corpus can grow meanwhile.
        for number in sorted(set.intersection(*found)) if found else range(1, last + 1):
            with self._reporting():
                query = f"SELECT {columns} FROM sentences WHERE id = ?"
                row = self._connection.execute(query, [number]).fetchone()
                readings = row and self._readings(*row)
            if readings:
                yield readings

    def _readings(self, grammar: int, value: bytes, graphs: bytes, forest: bytes) -> Readings:
        found = Readings(records.sentence_from(value))
        if graphs:
            found.graphs, found.samples = records.graphs_from(graphs, len(found.sentence.tokens))
        if forest:
            if grammar not in self._grammars:
                text = self._one("SELECT grammar FROM grammars WHERE id = ?", grammar)
                self._grammars[grammar] = Grammar.from_json(json.loads(text))
            found.forest = records.forest_from(forest, self._grammars[grammar], found.sentence)
        return found

    def _passing(self, test: Test) -> set[int] | None:
        """The sentences in which something passes the test; None if they are not worth listing."""
        attributes, run, found = (
            records.indexed_as(test.attribute),
            self._connection.execute,
            set[int](),
        )
        for attribute in attributes:
            if test.expressions or test.attribute == "category":
                terms = run("SELECT id, text FROM terms WHERE attribute = ?", [attribute])
                numbers = [
                    x for x, text in terms if test.passes(records.term_value(test.attribute, text))
                ]
            else:
                query = "SELECT id FROM terms WHERE attribute = ? AND text = ?"
                texts = (text.encode(errors="replace").decode() for text in test.strings)
                numbers = [self._one(query, attribute, text) for text in texts]
            for term in numbers:
                query = "SELECT sentence FROM postings WHERE term = ? LIMIT ?"
                found.update(number for (number,) in run(query, [term, _MOST_LISTED + 1]))
                if len(found) > _MOST_LISTED:
                    return None
        return found if attributes else None
