"""spaCy's tokens: reading sentences from them, and writing parses into their attributes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from spacy.parts_of_speech import IDS
from spacy.tokens import Doc, Span, Token
from spacy.vocab import Vocab

from glr.core.relation import Relation
from glr.core.sentence import Sentence
from glr.io.sentences import Language
from glr.text.normalisation import without_invisible

_ROOT = "ROOT"
_WORDS, _MOST_WORDS = "glr_words", 10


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
        has_words = has_words or not _is_blank(token)
    return [doc[start:end] for start, end in pairwise([*starts, len(doc)])]


def _is_blank(token: Token) -> bool:
    """White space, or direction marks and the like."""
    text = token.text
    return token.is_space or not (text.isprintable() or without_invisible(text).strip())


def words_of(sentence: Span) -> list[Token]:
    """The tokens to parse: all but white space."""
    return [token for token in sentence if not _is_blank(token)]


class Row(NamedTuple):
    """One token's attributes. An empty string is spaCy's missing value."""

    tag: str
    pos: str
    morph: str
    lemma: str
    dep: str
    head: int
    """An offset from the token."""
    sent_start: int


def rows_of(sentence: Span, parsed: Sentence, arcs: Sequence[Relation] = ()) -> Iterator[Row]:
    """White space hangs from the word before it, or else the first, as in spaCy's own models."""
    places = [token.i for token in words_of(sentence)]
    word, anchor = 0, places[0] if places else sentence.start
    for token in sentence:
        start = 1 if token.i == sentence.start else -1
        if _is_blank(token):
            dep = _ROOT if anchor == token.i else "dep"
            yield Row("_SP", "SPACE", "", token.text, dep, anchor - token.i, start)
            continue
        columns = parsed.xpos, parsed.upos, parsed.features, parsed.lemmas
        xpos, pos, morph, lemma = (column[word] or "" if column else "" for column in columns)
        tag, arc = xpos or parsed.tags[word] or "", arcs[word]
        dep, head = (arc.type, places[arc.head - 1]) if arc.head else (_ROOT, token.i)
        pos = pos if pos in IDS else ""
        yield Row(tag, pos, morph, lemma or token.text, dep, head - token.i, start)
        word, anchor = word + 1, token.i


def write_rows(doc: Doc, rows: list[Row], with_heads: bool) -> None:
    """All at once, since spaCy goes over the sentence again for each head that is set alone."""
    if not rows:
        return
    # spaCy derives the boundaries from the heads, and refuses to be given both.
    names = ["tag", "pos", "morph", "lemma", *(["dep", "head"] if with_heads else ["sent_start"])]
    add = doc.vocab.strings.add
    # An analysis is known by its hash once the vocabulary has it.
    analyses = {text: doc.vocab.morphology.add(text) for text in {row.morph for row in rows}}
    cells = (
        (analyses[row.morph] if x == "morph" else getattr(row, x) for x in names) for row in rows
    )
    values = [[add(x) if isinstance(x, str) else x % 2**64 for x in row] for row in cells]
    array: Any = np.array(values, np.uint64)
    doc.from_array([name.upper() for name in names], array)


def document_of(vocab: Vocab, text: str, sentences: Iterable[Sentence]) -> Doc:
    """A document of a tokeniser's sentences, whose text is exactly the given one.

    A multiword token that does not spell its words is cut into as many pieces, and each piece has
    its word as its `norm_`.
    """
    words: list[str] = []
    spaces: list[bool] = []
    starts: list[Any] = []
    norms, done = {}, 0

    def add(end: int, is_start: bool = False) -> None:
        nonlocal done
        if end > done:
            words.append(text[done:end])
            spaces.append(False)
            starts.append(is_start)
            done = end

    def add_space(end: int) -> None:
        nonlocal done
        if words and end > done and text[done] == " ":
            spaces[-1], done = True, done + 1
        add(end)

    for sentence in sentences:
        offsets = sentence.offsets or []
        for place, (word, (start, end)) in enumerate(zip(sentence.tokens, offsets, strict=True)):
            if later := offsets[place + 1 : place + _MOST_WORDS].count((start, end)):
                end = min(max(done, start) + len(word), end - later)
            add_space(start)
            if end > done and text[done:end] != word:
                norms[len(words)] = word
            add(end, place == 0)
    add_space(len(text))
    # Space before the first word belongs to the first sentence.
    if True in starts:
        starts[starts.index(True)], starts[0] = False, True
    doc = Doc(vocab, words, spaces, sent_starts=starts)
    doc.user_data[_WORDS] = {str(place): word for place, word in norms.items()}
    for place, word in norms.items():
        doc[place].norm_ = word
    return doc


def form_of(token: Token) -> str:
    """The word that a token stands for."""
    return token.doc.user_data.get(_WORDS, {}).get(str(token.i), token.text)
