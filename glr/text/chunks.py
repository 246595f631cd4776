"""What a chunk of text is, as far as can be told without its neighbours."""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import Enum, auto
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from glr.text.conventions import Conventions
from glr.text.scanner import is_emoticon, is_title, scan

WIDE_STOPS = "。！？।॥؟۔።"
_STOPS = ".!?…‽" + WIDE_STOPS
_CLOSERS = frozenset([*"\"')]}」』）*_", "''", "**"])
_CITATION = re.compile(r"(?:\[\d[\d,–-]{0,12}\]){1,9}$")
_SPACE = re.compile(r"\s")
_TRAILER = re.compile(r"(?:[)\]}.!?,;:]|'')+")

_LONGEST_CACHED = 32


class Ending(Enum):
    """How a chunk ends, if a sentence might end with it."""

    STOP = auto()  # owls.
    MARK = auto()  # owls?
    PAUSE = auto()  # owls...  "Owls?"
    ABBREVIATION = auto()  # Inc.
    INITIAL = auto()  # J.
    BEFORE_NUMBER = auto()  # No.


class Chunk(NamedTuple):
    """Tokens with no space between them, each with its start and end in the chunk."""

    tokens: tuple[tuple[str, int, int], ...]
    ending: Ending | None
    first_word: str
    trails: bool  # it belongs to the sentence before, even after a stop


def chunks_of(text: str, words: Conventions) -> tuple[Chunk, ...]:
    """Text with no plain space: one chunk, or more if it holds other spaces or sentence ends."""
    return _cached(text, words) if len(text) <= _LONGEST_CACHED else _analyse(text, words)


def _analyse(text: str, words: Conventions) -> tuple[Chunk, ...]:
    if text.isalpha() and text not in words.fused:
        return (Chunk(((text, 0, len(text)),), None, text, False),)
    if not text.isprintable() and _SPACE.search(text):
        return tuple(_between_rare_spaces(text, words))
    if text[-1] in ",." and (chunk := _word_and_mark(text[:-1], text[-1], words)):
        return (chunk,)
    ends = scan(text, words)
    tokens = [(text[start:end], start, end) for start, end in pairwise([0, *ends])]
    if not (starts := _inner_starts(tokens, words)):
        return (_chunk(text, tokens, words),)
    cuts = pairwise([0, *starts, len(tokens)])
    return tuple(_chunk(text, tokens[first:last], words) for first, last in cuts)


_cached = lru_cache(1 << 15)(_analyse)
clear_cache = _cached.cache_clear


def _between_rare_spaces(text: str, words: Conventions) -> Iterator[Chunk]:
    for match in re.finditer(r"\S+", text):
        at = match.start()
        for chunk in chunks_of(match[0], words):
            moved = tuple((token, at + start, at + end) for token, start, end in chunk.tokens)
            yield chunk._replace(tokens=moved)


def _word_and_mark(word: str, mark: str, words: Conventions) -> Chunk | None:
    """A short cut for the commonest chunk that is not a bare word."""
    if not word.isalpha() or word.lower() in words.special:
        return None
    length = len(word)
    ending = _ending_after(word, words) if mark == "." else None
    return Chunk(((word, 0, length), (mark, length, length + 1)), ending, word, False)


def _inner_starts(tokens: list[tuple[str, int, int]], words: Conventions) -> list[int]:
    """Where a sentence starts with no space before it."""
    starts = []
    stopped = False
    for index in range(1, len(tokens)):
        before, token = tokens[index - 1][0], tokens[index][0]
        stopped = stopped or before in WIDE_STOPS
        if stopped and token not in _CLOSERS and token not in _STOPS:
            starts.append(index)
            stopped = False
        elif before in ".!?" and token.istitle() and token.lower() in words.starters:
            starts.append(index)
    return starts


def _chunk(text: str, tokens: list[tuple[str, int, int]], words: Conventions) -> Chunk:
    text = text[tokens[0][1] : tokens[-1][2]]
    forms = [token for token, _, _ in tokens]
    first_word = next((word for word in forms if word[0].isalnum()), "")
    trails = not text[0].isalnum() and bool(
        _TRAILER.fullmatch(text) or _CITATION.match(text) or is_emoticon(text)
    )
    if text[-1] == "]" and (citation := _CITATION.search(text)):
        forms = [token for token, _, end in tokens if end <= tokens[0][1] + citation.start()]
    return Chunk(tuple(tokens), _ending(forms, words), first_word, trails)


def _ending(forms: list[str], words: Conventions) -> Ending | None:
    last = len(forms) - 1
    while last > 0 and forms[last] in _CLOSERS:
        last -= 1
    if last < 0 or forms[last][-1] not in _STOPS:
        return None
    token, is_enclosed = forms[last], last < len(forms) - 1
    if token == ".":
        return _ending_after(forms[last - 1], words) if last and not is_enclosed else Ending.STOP
    if token[0].isalnum():
        return None if is_title(token[:-1], words) and not is_enclosed else Ending.ABBREVIATION
    return Ending.PAUSE if is_enclosed or token[0] in ".…" else Ending.MARK


def _ending_after(word: str, words: Conventions) -> Ending:
    if len(word) == 1 and word.lower() != word.upper():
        return Ending.INITIAL
    return Ending.BEFORE_NUMBER if word.lower() in words.before_numbers else Ending.STOP
