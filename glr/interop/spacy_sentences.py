"""Dividing a spaCy document into sentences."""

from __future__ import annotations

from itertools import pairwise

from spacy.tokens import Doc, Span, Token

from glr.io.sentences import Language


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
