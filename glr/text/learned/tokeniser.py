"""The learned tokeniser: a classifier says of each gap whether a token or a sentence ends there."""

from __future__ import annotations

import math
import re
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.core.lattice import Lattice
from glr.core.sentence import Sentence, unchecked
from glr.encoders.feature_networks import trained
from glr.errors import GlrError
from glr.grammar.model import Parameters, part
from glr.io.sentences import Lemmatiser
from glr.io.shard_boundaries import Cut, IsDue, Lines
from glr.text import layout
from glr.text.footnotes import footnotes
from glr.text.learned.atoms import Atoms, Span, described
from glr.text.learned.multiwords import Multiwords, cut_like
from glr.text.lines import LONGEST_PART, PARAGRAPH_END, Line, lines_of
from glr.text.normalisation import LOOK_ALIKES

INSIDE, TOKEN_END, SENTENCE_END = range(3)

ChoosePath = Callable[[Lattice], Sequence[int]]
"""Gives the arcs of the path through rival tokens that the parser prefers."""

MOST_TOKENS = 200
"""A longer sentence is cut where it is likeliest to end."""

_DOUBT = 0.3
"""A gap whose less likely choice has this probability is left to the parser."""
_MOST_DOUBTS_IN_A_TOKEN = 4
_LONGEST_BLOCK = 20_000
_WIDE = re.compile("[\u1100-\u11ff\u2e80-\ud7a3\uff00-\uff60]")


@dataclass
class _Gaps:
    """A block of text as atoms, and the probabilities for the gap after each."""

    text: str
    spans: list[Span]
    forms: list[str]
    spaces: list[bool]
    cuts: list[float]
    ends: list[float]

    def token(self, first: int, end: int) -> str:
        if end == first + 1:
            return self.forms[first]
        pieces = (self.forms[i] + " " * self.spaces[i] for i in range(first, end - 1))
        return "".join(pieces) + self.forms[end - 1]

    def weight(self, first: int, end: int) -> float:
        """The probability that just these atoms are a token."""
        outer = self.cuts[end - 1] * (self.cuts[first - 1] if first else 1)
        if end == first + 1:
            return outer
        return outer * math.prod(1 - cut for cut in self.cuts[first : end - 1])


class Tokeniser:
    """A language as one treebank writes it. Threads may share one."""

    def __init__(self, stored: Parameters, choose: ChoosePath | None = None) -> None:
        try:
            self._atoms = Atoms(stored["unspaced"].reshape(-1, 2).tolist())
            self._network = trained(part("gaps", stored))
            if len(stored["gaps_weights_outputs"]) != SENTENCE_END + 1:
                raise ValueError("its arrays disagree")
            self._lexicon = _native.KeyIndex(stored["lexicon"])
            self._joins_at_spaces = bool(stored["joins_at_spaces"].item())
            self.invisible = "".join(map(chr, stored.get("invisible", ())))
            """The invisible characters that the treebank spells words with."""
            unseen = "".join(map(chr, stored.get("look_alikes", ())))
            self._look_alike = re.compile(f"[{re.escape(unseen)}]" if unseen else "(?!)")
            own = part("multiwords", stored)
            self._multiwords = Multiwords(own) if own else None
        except (KeyError, TypeError, ValueError, re.error) as error:
            raise GlrError(f"the model's tokeniser is damaged ({error}): build it again") from None
        self._choose = choose

    def split(self, pieces: Iterable[str], line_by_line: bool = False) -> Iterator[Sentence]:
        """Stream the sentences of a text. A blank line ends one, and so may a line left short."""
        block: list[Line] = []
        width = number = 0
        for line in lines_of(pieces):
            is_new, number, text = line.number != number, line.number, line.text.rstrip()
            if block and is_new and (_breaks(block[-1].text, text, width) if text else line.ends):
                yield from self._sentences(block)
                block = []
            width = layout.widen(width, _as_wide(text)) if text else 0
            if text:
                block.append(line)
            if block and line_by_line and line.ends:
                yield from self._sentences(block)
                block = []
            elif block and line.offset - block[0].offset > _LONGEST_BLOCK:
                # The last sentence may go on, so it is read again with what follows.
                *finished, last = self._sentences(block)
                yield from finished
                start = last.offsets[0][0] if finished and last.offsets else math.inf
                block = list(_from_offset(block, start))
                yield from () if block else (last,)
        yield from self._sentences(block) if block else ()

    def sentence(self, text: str) -> Sentence:
        """The words of a text that is one sentence."""
        gaps = self._gaps(text)
        return self._sentence(gaps, 0, len(gaps.spans), 0) if gaps.spans else Sentence()

    def tokenise(self, text: str) -> list[Span]:
        """The start and end of each word. One that is not written out has those of its token."""
        return self.sentence(text).offsets or []

    @property
    def lemma(self) -> Lemmatiser:
        """The word itself: this language's lemmas depend on the sentence."""
        return lambda word, tag: word

    def cuts(self, lines: Lines, is_due: IsDue) -> Iterator[Cut]:
        """After a blank line."""
        blank = (number for number, line in lines if line.isspace() and len(line) <= LONGEST_PART)
        return (Cut(number + 1, "x\n\n") for number in blank if is_due())

    def _gaps(self, text: str) -> _Gaps:
        read = self._as_read(text)
        spans = self._atoms.spans(read)
        forms, spaces = [read[start:end] for start, end in spans], self._atoms.spaces(text, spans)
        found = self._classified(forms, spaces)
        if notes := list(_notes(text, spans)):
            self._read_past(notes, forms, spaces, found)
        if not self._joins_at_spaces:
            found[np.array(spaces, bool), INSIDE] = 0
        found[-1:] = 0, 0, 1
        for mark in PARAGRAPH_END.finditer(text) if spans else ():
            found[bisect_left(spans, mark.span()) - 1] = 0, 0, 1
        cuts = (1 - found[:, INSIDE]).tolist()
        forms = forms if read == text else [text[start:end] for start, end in spans]
        return _Gaps(text, spans, forms, spaces, cuts, found[:, SENTENCE_END].tolist())

    def _as_read(self, text: str) -> str:
        """With plain quotes for those that the treebank lacks."""
        if text.isascii():
            return text
        return self._look_alike.sub(lambda mark: mark[0].translate(LOOK_ALIKES), text)

    def _classified(self, forms: list[str], spaces: list[bool]) -> NDArray[np.float32]:
        return self._network.classify(_native.gap_keys(described(forms, spaces), self._lexicon))

    def _read_past(
        self, notes: list[Span], forms: list[str], spaces: list[bool], found: NDArray[np.float32]
    ) -> None:
        """Judge the gaps as if these atoms were not there, and end any sentence after them."""
        is_kept, spaced = np.ones(len(forms), bool), list(spaces)
        for first, end in notes:
            is_kept[first:end], spaced[first - 1] = False, spaces[end - 1]
        kept = np.flatnonzero(is_kept).tolist()
        found[kept] = self._classified([forms[i] for i in kept], [spaced[i] for i in kept])
        for first, end in notes:
            ending = float(found[first - 1, SENTENCE_END])
            found[first - 1 : end, SENTENCE_END] = found[first - 1, INSIDE] = 0
            found[end - 1] = 0, 1 - ending, ending

    def _sentences(self, block: list[Line]) -> Iterator[Sentence]:
        offset, parts = block[0].offset, list[str]()
        for line, following in zip(block, [*block[1:], None], strict=True):
            room = following.offset - line.offset - len(line.text) if following else 0
            # Blanks stand for whatever was between the lines, so that the offsets hold.
            parts += line.text, ("\r\n"[-room:] if 0 < room <= 2 and line.ends else " " * room)
        gaps, first, lines = self._gaps("".join(parts)), 0, iter(block)
        line, following = next(lines), next(lines, None)
        for last in (i for i, end in enumerate(gaps.ends) if end > 0.5):
            for start, end in _short_enough(gaps, first, last + 1):
                while following and following.offset <= offset + gaps.spans[start][0]:
                    line, following = following, next(lines, None)
                yield self._sentence(gaps, start, end, offset)._replace(line=line.number)
            first = last + 1

    def _sentence(self, gaps: _Gaps, first: int, end: int, offset: int) -> Sentence:
        places = list(pairwise(self._boundaries(gaps, first, end)))
        tokens, spans = [gaps.token(*place) for place in places], gaps.spans
        offsets = [(offset + spans[a][0], offset + spans[b - 1][1]) for a, b in places]
        weights = None
        if any(0.01 < cut < 0.99 for cut in gaps.cuts[first : end - 1]):
            weights = [gaps.weight(*place) for place in places]
        text = gaps.text[spans[first][0] : spans[end - 1][1]]
        found = unchecked(tokens, line=0, offsets=offsets, text=text, token_weights=weights)
        if not self._multiwords:
            return found
        read = tokens if self._as_read(text) == text else list(map(self._as_read, tokens))
        words = self._multiwords.words_of(read)
        for place, own in words.items():
            if read[place] != tokens[place] and "".join(own) == read[place]:
                words[place] = cut_like(tokens[place], own)
        return _with_words(found, words) if words else found

    def _boundaries(self, gaps: _Gaps, first: int, end: int) -> list[int]:
        """The atoms that start tokens, and then `end`."""
        inner = list(enumerate(gaps.cuts[first : end - 1], first + 1))
        if not (self._choose and any(_DOUBT < cut < 1 - _DOUBT for _, cut in inner)):
            return [first, *(atom for atom, cut in inner if cut > 0.5), end]
        nodes = [first, *(atom for atom, cut in inner if cut > _DOUBT), end]
        rows = []
        for i, start in enumerate(nodes[:-1]):
            passed = 0.0
            for j, stop in enumerate(nodes[i + 1 : i + 2 + _MOST_DOUBTS_IN_A_TOKEN], i + 1):
                cut = 1.0 if stop == end else gaps.cuts[stop - 1]
                rows.append((i, j, gaps.token(start, stop), None, passed + math.log(cut)))
                if cut >= 1 - _DOUBT:
                    break
                passed += math.log(1 - cut)
        return [first, *(nodes[rows[arc][1]] for arc in self._choose(Lattice._from_rows(rows)))]


def _notes(text: str, spans: list[Span]) -> Iterator[Span]:
    """The runs of atoms that are footnote marks."""
    for note in footnotes(text):
        first, end = (bisect_left(spans, (place, 0)) for place in note)
        if first < end and (spans[first][0], spans[end - 1][1]) == note:
            yield first, end


def _as_wide(text: str) -> str:
    return text if text.isascii() else _WIDE.sub("xx", text)


def _breaks(before: str, line: str, width: int) -> bool:
    """Whether a sentence surely ends between two lines: at a heading, an item or a short line."""
    before = before.rstrip()
    if layout.stands_alone(before) or layout.starts_item(before, line, width):
        return True
    is_open = before[-1] in ",，、-([" or line.lstrip()[0].islower()
    return not (is_open or layout.is_full(_as_wide(before), _as_wide(line), width))


def _from_offset(block: list[Line], start: float) -> Iterator[Line]:
    for line in block:
        if line.offset + len(line.text) > start:
            cut = max(int(start) - line.offset, 0)
            yield line._replace(text=line.text[cut:], offset=line.offset + cut)


def _short_enough(gaps: _Gaps, first: int, end: int) -> Iterator[Span]:
    """The runs of atoms that a sentence is cut into."""
    if end - first > MOST_TOKENS:
        ends = [atom for atom in range(first, end - 1) if gaps.cuts[atom] > 0.5]
        done = 0
        while len(ends) - done >= MOST_TOKENS:
            choices = range(done + MOST_TOKENS // 4, done + MOST_TOKENS)
            done = max(choices, key=lambda token: gaps.ends[ends[token]]) + 1
            yield first, (first := ends[done - 1] + 1)
    yield first, end


def _with_words(sentence: Sentence, split: dict[int, list[str]]) -> Sentence:
    """The sentence with the words of its multiword tokens in their places."""
    words: list[str] = []
    offsets: list[Span] = []
    ranges, origins = [], []
    for place, (token, (start, end)) in enumerate(
        zip(sentence.tokens, sentence.offsets or (), strict=True)
    ):
        own = split.get(place, [token])
        if len(own) > 1:
            ranges.append((len(words) + 1, len(words) + len(own), token))
        is_spelt_out = "".join(own) == token and len(token) == end - start
        cuts = pairwise(accumulate(map(len, own), initial=start))
        offsets += cuts if is_spelt_out else [(start, end)] * len(own)
        words += own
        origins += [place] * len(own)
    weights = sentence.token_weights and [sentence.token_weights[place] for place in origins]
    columns = {"offsets": offsets, "token_weights": weights, "tags": [None] * len(words)}
    return sentence._replace(tokens=words, multiword_tokens=ranges, **columns)
