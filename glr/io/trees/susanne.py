"""The column format of Sampson's SUSANNE corpus, as sentences with unlabelled brackets.

A line has a reference, a status, a tag, a word, a lemma and a piece of the tree, such as `[S[Ns:s.`
or `.Ns:o]S]`, where the dot stands for the word. A tree is a paragraph, whose daughters are the
sentences and the punctuation between them.
"""

from __future__ import annotations

import html.entities
import re
from collections.abc import Iterator

from glr._util.files import Source, name_of, read_lines
from glr.core.lattice import Lattice
from glr.errors import GlrError, InputError, skip
from glr.io.detection import DESCRIPTIONS, likely_format
from glr.io.trees.bracketed import Bracketed

_FIELDS = 6
_PARSE = re.compile(r"((?:\[[^\[\].]+)*)\.((?:[^\[\].]+\])*)")
_ENTITY = re.compile(r"<(\w+)>")
_PARAGRAPHS = ("O", "Oh")
# Ghosts, breaks in the text, and changes of typeface.
_NOT_WORDS = ("YG", "YB", "YTL", "YTR")
_OPENING_MARKS = ("YIL", "YPL")
_SPELLINGS = {"hyphen": "-", "ldquo": '"', "rdquo": '"', "lsquo": "'", "rsquo": "'"}


def read_susanne(
    source: Source, encoding: str | None = None, *, skip_bad: bool = False
) -> Iterator[Bracketed]:
    """Stream a file's sentences. `skip_bad` reads on from the paragraph after a fault."""
    name, sentence = name_of(source), _SentenceBuilder()
    skipping = False
    lines = ((number, text) for number, text in read_lines(source, encoding) if text.strip())
    for index, (number, text) in enumerate(lines):
        if index == 0 and (likely := likely_format(text)) not in (None, "susanne"):
            cause = f"this looks like {DESCRIPTIONS[str(likely)]}, not SUSANNE's columns"
            raise InputError(name, number, cause)
        if skipping := skipping and not text.split()[-1].startswith("[O"):
            continue
        try:
            yield from sentence.read(number, text)
        except GlrError as error:
            skip(skip_bad, name, number, str(error), " to the next paragraph")
            sentence, skipping = _SentenceBuilder(), True
    if not sentence.open:
        yield from sentence.finish()
        return
    label, _, number = sentence.open[-1]
    skip(skip_bad, name, number, f"[{label} is never closed", " the sentence")


class _SentenceBuilder:
    """The sentence being read."""

    def __init__(self) -> None:
        self.open: list[tuple[str, int, int]] = []
        """Each open phrase's label, start and line."""
        self._words: list[tuple[str, str, int]] = []
        self._brackets: list[tuple[int, int]] = []

    def read(self, number: int, text: str) -> Iterator[Bracketed]:
        """Take in a line, and give any sentence that it ends."""
        tag, word, opened, closed = _fields(text)
        starts_anew = opened or tag.startswith(_OPENING_MARKS)
        if starts_anew and self._brackets and not self.open:
            yield from self.finish()
        for label in opened:
            if label not in _PARAGRAPHS:
                self.open.append((label, len(self._words), number))
        if tag not in _NOT_WORDS:
            self._words.append((_spelled(word), tag, number))
        for label in closed:
            if self.open:
                self._close(label)
            elif label in _PARAGRAPHS:
                yield from self.finish()
            else:
                raise GlrError(f"{label}] closes nothing")

    def finish(self) -> Iterator[Bracketed]:
        """Give the sentence, if it has words, and start another."""
        if self._words:
            words, tags, lines = zip(*self._words, strict=True)
            yield Bracketed(Lattice.from_tokens(words, tags), self._brackets, lines[0])
        self._words, self._brackets = [], []

    def _close(self, label: str) -> None:
        expected, start, line = self.open.pop()
        if label != expected:
            raise GlrError(f"{label}] does not match [{expected} on line {line}")
        if start < len(self._words):
            self._brackets.append((start, len(self._words)))


def _fields(text: str) -> tuple[str, str, list[str], list[str]]:
    """A line's tag and word, and the labels that open before it and close after it."""
    fields = [field for part in text.split("\t") if (field := part.strip())]
    if len(fields) != _FIELDS:
        fields = text.split()
    if len(fields) != _FIELDS:
        names = "reference, status, tag, word, lemma, parse"
        raise GlrError(f"expected {_FIELDS} fields ({names}), but found {len(fields)}")
    if not (parse := _PARSE.fullmatch(fields[5])):
        raise GlrError(f"expected a parse field such as [S[Ns:s. but found {fields[5][:40]!r}")
    return fields[2], fields[3], parse[1].split("[")[1:], parse[2].split("]")[:-1]


def _spelled(word: str) -> str:
    """Without the `+` that joins a word to the last, and with entities such as `<apos>` undone."""

    def character(entity: re.Match[str]) -> str:
        return _SPELLINGS.get(entity[1]) or html.entities.html5.get(f"{entity[1]};", entity[0])

    return _ENTITY.sub(character, word.removeprefix("+") or word)
