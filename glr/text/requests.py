"""The language of a treebank with meanings: one request a line, in the words of one domain."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING
from unicodedata import normalize

import numpy as np

from glr.core.sentence import Sentence
from glr.errors import GlrError
from glr.grammar.model import Parameters
from glr.io.limits import MOST_WORDS
from glr.io.shard_boundaries import Cut, IsDue, Lines, between_lines

if TYPE_CHECKING:
    from glr.io.sentences import Lemmatiser

_EDGE, _UNKNOWN = 0, 1
_ENDING = re.compile(r"(?i)(?<=.)(?:n't|'(?:s|m|d|ll|re|ve)|[^\w\s])$")
_HAS_LETTER = re.compile(r"\w").search
_MARKS = "?!,;…？！，；。।॥؟،"
_LONGEST_CUT = 100

# Text from elsewhere has words that the domain lacks, and uses the rest in no familiar order.
_UNKNOWN_ELSEWHERE, _FLATTENING = 0.4, 0.7
# The odds that a request is in the domain, before it is read.
_PRIOR_ODDS = 8.0


def _plain(word: str) -> str:
    return word if word.isascii() else normalize("NFC", word).replace("’", "'")


def _lower(word: str) -> str:
    """Python gives Turkish `İ` a second dot."""
    return word.lower() if word.isascii() else word.lower().replace("i\u0307", "i")


def _key(word: str) -> str:
    return word.lower() if word.isascii() else _lower(_plain(word)).casefold()


def learn_requests(sentences: Sequence[Sequence[str]]) -> Parameters:
    """Counts of the words and their pairs. One seen once also counts as an unknown word."""
    folded = [[word.casefold() for word in words] for words in sentences]
    counts = Counter(word for words in folded for word in words)
    ids = {word: i for i, word in enumerate(sorted(counts), _UNKNOWN + 1)}
    pairs = Counter[tuple[int, int]]()
    for words in folded:
        plain = pairwise([_EDGE, *map(ids.__getitem__, words), _EDGE])
        hidden = pairwise([_EDGE, *(ids[x] if counts[x] > 1 else _UNKNOWN for x in words), _EDGE])
        pairs.update([*plain, *(pair for pair in hidden if _UNKNOWN in pair)])
    return {
        "words": np.frombuffer("\n".join(ids).encode(), np.uint8),
        "pairs": np.array([(*pair, count) for pair, count in sorted(pairs.items())], np.int32),
        "is_lower": np.array(all(x == x.lower() for words in sentences for x in words)),
    }


class Requests:
    """Cuts a request as the treebank would have, and says how far it belongs to the domain."""

    def __init__(self, stored: Parameters) -> None:
        try:
            words = stored["words"].tobytes().decode().split("\n")
            self._ids = {_key(word): i for i, word in enumerate(words, _UNKNOWN + 1)}
            self._curly = {_key(word) for word in words if "’" in word}
            self._is_lower = bool(stored["is_lower"])
            before, after, counts = stored["pairs"].T
            size = len(words) + _UNKNOWN + 1
            if max(before.max(), after.max()) >= size or counts.min() < 1:
                raise ValueError("a count is out of range")
            totals, kinds = np.bincount(before, counts, size), np.bincount(before, minlength=size)
            seen = np.bincount(after, counts, size) + 1
        except (LookupError, TypeError, ValueError) as error:
            raise GlrError(f"the model's words are damaged ({error}): build it again") from None
        # Witten-Bell, as a ratio to the probability that the word has in text from elsewhere.
        elsewhere = (1 - _UNKNOWN_ELSEWHERE) * seen**_FLATTENING / (seen**_FLATTENING).sum()
        elsewhere[_EDGE], elsewhere[_UNKNOWN] = seen[_EDGE] / seen.sum(), _UNKNOWN_ELSEWHERE
        shares = counts / (totals + kinds)[before] / elsewhere[after]
        self._pairs = dict(zip((before * size + after).tolist(), shares.tolist(), strict=True))
        self._spare = ((kinds + (totals == 0)) / np.maximum(totals + kinds, 1)).tolist()
        self._alone, self._size = (seen / seen.sum() / elsewhere).tolist(), size

    def in_domain(self, words: Sequence[str]) -> float:
        """The odds that these words are a request like the treebank's, but at most 1."""
        ids = [self._ids.get(_key(word), _UNKNOWN) for word in words]
        log_odds = math.log(_PRIOR_ODDS)
        for before, after in pairwise([_EDGE, *ids, _EDGE]):
            seen = self._pairs.get(before * self._size + after, 0.0)
            log_odds += math.log(seen + self._spare[before] * self._alone[after])
        # With no known word, nothing says what is wanted, however short it is.
        known = (word for word, number in zip(words, ids, strict=True) if number != _UNKNOWN)
        return math.exp(min(log_odds, 0.0)) if any(map(_HAS_LETTER, known)) else 0.0

    def split(self, pieces: Iterable[str], line_by_line: bool = True) -> Iterator[Sentence]:
        offset, number, begun = 0, 1, ""
        for part in (line for piece in pieces for line in re.findall(r".*\n|.+", piece)):
            begun += part
            if begun.endswith(("\n", "\r")) or len(begun) > MOST_WORDS:
                yield from self._placed(begun, offset, number)
                offset, number, begun = offset + len(begun), number + (begun[-1] in "\r\n"), ""
        yield from self._placed(begun, offset, number)

    def _placed(self, line: str, offset: int, number: int) -> Iterator[Sentence]:
        found = self.sentence(line)
        if spans := found.offsets:
            offsets = [(start + offset, end + offset) for start, end in spans]
            text = line[spans[0][0] : spans[-1][1]]
            yield found._replace(line=number, offsets=offsets, text=text)

    def sentence(self, text: str) -> Sentence:
        spans = self.tokenise(text)
        words = [_plain(text[start:end]) for start, end in spans]
        if self._curly:
            words = [x.replace("'", "’") if _key(x) in self._curly else x for x in words]
        return Sentence(list(map(_lower, words)) if self._is_lower else words, offsets=spans)

    def tokenise(self, text: str) -> list[tuple[int, int]]:
        spans = []
        for token in re.finditer(r"\S+", text.replace("’", "'")):
            if _key(token[0]) in self._ids or len(token[0]) > _LONGEST_CUT:
                spans.append(token.span())
            else:
                spans += self._cut(token[0], token.start())
        return spans or [token.span() for token in re.finditer(r"\S+", text)]

    def _cut(self, word: str, start: int) -> list[tuple[int, int]]:
        """Clitics and marks come off a new word. A mark that the treebank never has is dropped."""
        ends: list[tuple[int, int]] = []
        while _key(word) not in self._ids and (ending := _ENDING.search(word)):
            rest, is_known = word[: ending.start()], _key(ending[0]) in self._ids
            if len(ending[0]) > 1:
                comes_off = is_known
            else:
                comes_off = ending[0] in _MARKS or (ending[0] == "." and "." not in rest)
                comes_off &= ending[0] != "." or not is_known or _key(rest) in self._ids
            if not comes_off:
                break
            ends[:0] = [(start + len(rest), start + len(word))] * is_known
            word = rest
        is_stray = word in _MARKS + "." and word not in self._ids
        return [(start, start + len(word))] * (not is_stray) + ends

    @property
    def lemma(self) -> Lemmatiser:
        return lambda word, tag: word.lower()

    def cuts(self, lines: Lines, is_due: IsDue) -> Iterator[Cut]:
        return between_lines("x\n", lines, is_due)
