"""spaCy's tokens: reading sentences from them, and writing parses into their attributes."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from spacy.tokens import Doc, Span, Token

from glr.core.dependency_tree import one_tree
from glr.core.sentence import Sentence
from glr.io.sentences import Language

_ROOT = "ROOT"


def sentences_of(doc: Doc, language: Language) -> list[Span]:
    """A token's `is_sent_start` decides if it is set, and otherwise our splitter does."""
    marks = [token.is_sent_start for token in doc]
    found = set()
    if None in marks:
        sentences = language.split(doc.text.splitlines(True))
        found = {sentence.offsets[0][0] for sentence in sentences if sentence.offsets}
    starts: list[int] = []
    has_words = False
    for token, mark in zip(doc, marks, strict=True):
        if mark or not starts or (mark is None and has_words and token.idx in found):
            starts.append(token.i)
            has_words = False
        has_words = has_words or not token.is_space
    return [doc[start:end] for start, end in pairwise([*starts, len(doc)])]


def words_of(sentence: Span) -> list[Token]:
    """The tokens to parse: all but white space."""
    return [token for token in sentence if not token.is_space]


class Row(NamedTuple):
    """One token's attributes. An empty string is spaCy's missing value."""

    tag: str
    pos: str
    lemma: str
    dep: str
    head: int
    """An offset from the token."""
    sent_start: int


def rows_of(sentence: Span, parsed: Sentence) -> Iterator[Row]:
    """White space hangs from the word before it, or else the first, as in spaCy's own models."""
    places = [token.i for token in words_of(sentence)]
    arcs = one_tree(parsed)
    word, anchor = 0, places[0] if places else sentence.start
    for token in sentence:
        start = 1 if token.i == sentence.start else -1
        if token.is_space:
            dep = _ROOT if anchor == token.i else "dep"
            yield Row("_SP", "SPACE", token.text, dep, anchor - token.i, start)
            continue
        tag, arc = parsed.tags[word], arcs[word]
        pos = parsed.upos[word] if parsed.upos else ""
        lemma = parsed.lemmas[word] if parsed.lemmas else ""
        dep, head = (arc.type, places[arc.head - 1]) if arc.head else (_ROOT, token.i)
        yield Row(tag or "", pos or "", lemma or "", dep, head - token.i, start)
        word, anchor = word + 1, token.i


def write_rows(doc: Doc, rows: list[Row], with_heads: bool) -> None:
    """All at once, since spaCy goes over the sentence again for each head that is set alone."""
    if not rows:
        return
    # spaCy derives the boundaries from the heads, and refuses to be given both.
    names = ["tag", "pos", "lemma", *(["dep", "head"] if with_heads else ["sent_start"])]
    add = doc.vocab.strings.add
    cells = ((getattr(row, name) for name in names) for row in rows)
    values = [[add(x) if isinstance(x, str) else x % 2**64 for x in row] for row in cells]
    array: Any = np.array(values, np.uint64)
    doc.from_array([name.upper() for name in names], array)
