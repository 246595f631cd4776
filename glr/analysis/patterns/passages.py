"""Runs of a sentence's words, as text with offsets."""

from __future__ import annotations

from typing import Any, NamedTuple

from glr.core.sentence import Sentence


class Passage(NamedTuple):
    """Some words in a row. Its offsets are in the document, or else in the sentence."""

    text: str
    start: int
    end: int
    first: int
    last: int
    """Of its words, counted from 1."""
    label: str | None = None
    """A phrase's label, a word's tag, or an argument's role."""
    lemma: str | None = None
    """Of its only word, or of its head."""
    head: int | None = None

    def to_json(self) -> dict[str, Any]:
        """Its fields that have a value."""
        return {
            name: value for name, value in zip(self._fields, self, strict=True) if value is not None
        }


class Text:
    """A sentence as it was written; or if that is not known, its tokens between spaces."""

    def __init__(self, sentence: Sentence) -> None:
        found = _places(sentence, sentence.text) if sentence.text else None
        self.text = sentence.text if found and sentence.text else " ".join(sentence.tokens)
        self._places = found or _places(sentence._replace(multiword_tokens=()), self.text) or []
        self._offsets = sentence.offsets or self._places

    def passage(self, first: int, last: int, **more: Any) -> Passage:
        """Words count from 1."""
        start, end = self._offsets[first - 1][0], self._offsets[last - 1][1]
        return Passage(self.around(first, last)[1], start, end, first, last, **more)

    def around(self, first: int, last: int) -> tuple[str, str, str]:
        """The text before some words, of them, and after them."""
        start, end = self._places[first - 1][0], self._places[last - 1][1]
        return self.text[:start], self.text[start:end], self.text[end:]


def _places(sentence: Sentence, text: str) -> list[tuple[int, int]] | None:
    """Where each word is in the text; None if the text does not spell them."""
    if sentence.text_offsets:
        return list(sentence.text_offsets)
    if (offsets := sentence.offsets) and text is sentence.text:
        origin = offsets[0][0] - (len(text) - len(text.lstrip()))
        return [(start - origin, end - origin) for start, end in offsets]
    written = {first: (last, form) for first, last, form in sentence.multiword_tokens}
    places: list[tuple[int, int]] = []
    while (done := len(places)) < len(sentence.tokens):
        last, form = written.get(done + 1) or (done + 1, sentence.tokens[done])
        if (start := text.find(form, places[-1][1] if places else 0)) < 0:
            return None
        words = sentence.tokens[done:last]
        for word in words:
            is_spelt = "".join(words) == form
            places.append((start, start + len(word if is_spelt else form)))
            start += len(word) * is_spelt
    return places


def source_of(sentence: Sentence) -> dict[str, Any]:
    """What a JSON record says of where its sentence is."""
    named = {"id": sentence.id} if sentence.id is not None else {}
    return {"line": sentence.line, "source": sentence.source, **named}
