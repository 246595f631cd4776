"""Splitting a stream of text into tokenised sentences."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator

from glr._native import add_plain_words
from glr.core.sentence import Sentence, unchecked
from glr.text import layout
from glr.text.boundaries import MOST_TOKENS, best_cut, ends_sentence, is_attribution, owns_stop
from glr.text.chunks import Chunk, Ending, chunks_of
from glr.text.conventions import Conventions, IsWhole
from glr.text.footnotes import footnotes
from glr.text.lines import CLOSE_NAME, LONGEST_NAME, OPEN_NAME, PARAGRAPH_END, Line, lines_of
from glr.text.normalisation import LOOK_ALIKES, Knows, with_apostrophes

_NAME = re.compile(
    rf"{OPEN_NAME}(?=[^<]{{1,{LONGEST_NAME}}}+{CLOSE_NAME})\s*+([^<]*[^<\s])\s*{CLOSE_NAME}"
)
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]{0,40}[mK]")
_IN_NOTE = re.compile(r"[\w†‡]+(?:[,–-][⁰¹²³⁴-⁹†‡]+)*|\S")
_FINAL = (Ending.STOP, Ending.MARK)
# Only a vast run of spaces makes a sentence longer. It then has no `text`, to bound the memory.
_LONGEST_TEXT = 1 << 21


def split_sentences(
    pieces: Iterable[str],
    words: Conventions,
    line_by_line: bool = False,
    is_whole: IsWhole | None = None,
    knows: Knows | None = None,
) -> Iterator[Sentence]:
    """Stream the sentences of a text that comes in pieces, such as lines with their endings."""
    splitter = _Splitter(words, line_by_line, is_whole, knows)
    for line in lines_of(map(splitter.remember, pieces)):
        splitter.read(line)
        if splitter.finished:
            yield from splitter.finished
            splitter.finished.clear()
    splitter.finish()
    yield from splitter.finished


def without_colours(text: str) -> str:
    """A terminal's colour codes become spaces of the same length, which keeps the offsets true."""
    return _COLOUR_CODE.sub(lambda code: " " * len(code[0]), text)


class _Splitter:
    """The sentence being read, and those finished since the caller last took them."""

    def __init__(
        self, words: Conventions, line_by_line: bool, is_whole: IsWhole | None, knows: Knows | None
    ) -> None:
        self._words, self._is_whole, self._knows = words, is_whole, knows
        self.finished: list[Sentence] = []
        self._line_by_line = line_by_line
        self._tokens: list[str] = []
        self._offsets: list[tuple[int, int]] = []
        self._ending: Ending | None = None
        self._after_quote = 0  # where the sentence ends, unless what follows says who spoke
        self._lines: deque[tuple[int, int]] = deque()  # the offset and number of recent lines
        self._number = 0
        self._last_text = ""  # the latest line or part that is not blank
        self._width = 0
        self._raw, self._raw_start = "", 0  # the recent text as written, and its offset
        self._read_to = 0

    def remember(self, piece: str) -> str:
        """Keep the next piece of the text, and forget what no sentence can still need."""
        start = self._offsets[0][0] if self._offsets else self._read_to
        start = max(start, self._raw_start, self._read_to - _LONGEST_TEXT)
        self._raw, self._raw_start = self._raw[start - self._raw_start :] + piece, start
        return piece

    def read(self, line: Line) -> None:
        """Take in the next line, or part of a line."""
        self._read_to = line.offset + len(line.text)
        if "\x1b" in line.text:
            line = line._replace(text=without_colours(line.text))
        if not line.text.isascii():
            line = line._replace(text=line.text.translate(LOOK_ALIKES))
        if "`" in line.text:
            line = line._replace(text=with_apostrophes(line.text))
        text = line.text.rstrip()
        is_new = line.number != self._number
        if text:
            if is_new and self._tokens and self._breaks_before(text):
                self.finish()
            self._add_line(line, is_new)
            self._last_text, self._width = text, layout.widen(self._width, text)
            self._cut_overlong()
        elif is_new and line.ends:
            self._width = 0
            self.finish()
        if line.ends and self._tokens and self._is_complete():
            self.finish()

    def finish(self) -> None:
        """End the sentence here."""
        if self._after_quote:
            self._settle_quote()
        self._cut_overlong()
        if self._tokens:
            self._emit(len(self._tokens))
        self._ending = None

    def _breaks_before(self, text: str) -> bool:
        if layout.plainly_continues(text, self._tokens[0]):
            return False
        before, width = self._last_text, self._width
        if layout.starts_item(before, text, width):
            return True
        return self._ending is not Ending.BEFORE_NUMBER and layout.is_break(
            before, text, width, self._tokens[0], self._words
        )

    def _is_complete(self) -> bool:
        """Whether the line just read ends the sentence, whatever the next line holds."""
        return self._line_by_line or self._ending in _FINAL or layout.stands_alone(self._last_text)

    def _add_line(self, line: Line, is_new: bool) -> None:
        text, offset = line.text, line.offset
        self._number = line.number
        if is_new:
            self._lines.append((offset + len(text) - len(text.lstrip()), line.number))
        at = 0
        for name in _NAME.finditer(text) if OPEN_NAME in text else ():
            self._add_text(text[at : name.start()], offset + at)
            self._add_chunk(Chunk(((name[1], *name.span(1)),), None, name[1], False), offset)
            at = name.end()
        self._add_text(text[at:], offset + at)

    def _add_text(self, text: str, start: int) -> None:
        *finished, last = PARAGRAPH_END.split(text) if "\u2029" in text else (text,)
        for paragraph in finished:
            self._add_paragraph(paragraph, start)
            self.finish()
            start += len(paragraph) + 1
        self._add_paragraph(last, start)

    def _add_paragraph(self, text: str, start: int) -> None:
        at = 0
        for first, end in footnotes(text):
            self._add_words(text[at:first], start + at)
            # A footnote's mark stays with its sentence, and leaves any stop before it standing.
            for token in _IN_NOTE.finditer(text, first, end):
                self._tokens.append(token[0])
                self._offsets.append((start + token.start(), start + token.end()))
            if self._ending in (Ending.INITIAL, Ending.BEFORE_NUMBER):
                self._ending = Ending.STOP
            at = end
        self._add_words(text[at:], start + at)

    def _add_words(self, text: str, start: int) -> None:
        fused, at = self._words.fused, 0
        while at < len(text):
            # Most chunks are plain words in mid-sentence, which need no more thought.
            tokens = self._tokens if self._ending is None else None
            first, at = add_plain_words(text, at, start, fused, tokens, self._offsets)
            word = text[first:at]
            if word in fused and self._is_whole and self._is_whole(word, fused[word]):
                self._add_chunk(Chunk(((word, 0, len(word)),), None, word, False), start + first)
            elif word:
                for chunk in chunks_of(word, self._words):
                    self._add_chunk(chunk, start + first)

    def _add_chunk(self, chunk: Chunk, offset: int) -> None:
        ending = chunk.ending
        if self._ending is not None:
            if chunk.trails or self._closes_quote(chunk):
                ending = _ending_with_trailer(self._ending, chunk)
            else:
                self._settle(self._ending, chunk)
        for token, start, end in chunk.tokens:
            self._tokens.append(token)
            self._offsets.append((offset + start, offset + end))
        self._ending = ending

    def _closes_quote(self, chunk: Chunk) -> bool:
        """Whether a chunk is a lone straight quote that closes an open one."""
        is_quote = len(chunk.tokens) == 1 and chunk.tokens[0][0] == '"'
        return is_quote and self._tokens.count('"') % 2 == 1

    def _settle(self, ending: Ending, after: Chunk) -> None:
        """Decide what the last stop was, now that the next chunk is known."""
        tokens, offsets = self._tokens, self._offsets
        if (
            owns_stop(tokens, ending, after, self._words, self._knows)
            and offsets[-2][1] == offsets[-1][0]
        ):
            tokens[-2:] = [tokens[-2] + tokens[-1]]
            offsets[-2:] = [(offsets[-2][0], offsets[-1][1])]
        elif ends_sentence(
            tokens, ending, after, self._lines[-1][0] >= offsets[-1][1], self._words
        ):
            if tokens[-1] == '"' and tokens[-2:-1] in (["?"], ["!"]) and after.ending is None:
                self._settle_quote()
                self._after_quote = len(tokens)
            else:
                self.finish()

    def _settle_quote(self) -> None:
        count, self._after_quote = self._after_quote, 0
        if 0 < count < len(self._tokens) and not is_attribution(self._tokens[count:], self._words):
            self._emit(count)

    def _cut_overlong(self) -> None:
        if len(self._tokens) > MOST_TOKENS:
            self._settle_quote()
        while len(self._tokens) > MOST_TOKENS:
            self._emit(best_cut(self._tokens, self._offsets, dict(self._lines), self._words))

    def _emit(self, count: int) -> None:
        tokens, offsets, lines = self._tokens[:count], self._offsets[:count], self._lines
        del self._tokens[:count], self._offsets[:count]
        while len(lines) > 1 and lines[1][0] <= offsets[0][0]:
            lines.popleft()
        start, end = offsets[0][0] - self._raw_start, offsets[-1][1] - self._raw_start
        text = self._raw[start:end] if start >= 0 and end - start <= _LONGEST_TEXT else None
        if text and (not text.isascii() or "`" in text):
            # The rules read plain quotes, but tokens are as written.
            first = offsets[0][0]
            tokens = [text[start - first : end - first] for start, end in offsets]
        self.finished.append(unchecked(tokens, line=lines[0][1], text=text, offsets=offsets))


def _ending_with_trailer(ending: Ending, trailer: Chunk) -> Ending | None:
    last = trailer.tokens[-1][0]
    if last in (",", ";", ":"):
        return None
    if ending in (Ending.INITIAL, Ending.BEFORE_NUMBER):
        return Ending.STOP
    if ending is Ending.STOP and last == ".":  # a spaced ellipsis
        return Ending.PAUSE
    return trailer.ending or (Ending.PAUSE if ending is Ending.MARK else ending)
