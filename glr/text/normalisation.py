"""Text as it comes from PDFs, web pages and word processors, made plain with its offsets kept.

Tokens lose what cannot be seen, and the hyphens that only end lines. What can be seen stays as
written, and is folded only where a rule or a model reads it.
"""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise, takewhile
from unicodedata import category, is_normalized, normalize

from glr.core.sentence import Sentence

Span = tuple[int, int]
Knows = Callable[[str], bool]
"""Whether a model's treebank has a word."""

APOSTROPHES, QUOTES = "’‘ʼ´‛′ʹ＇‚‹›❛❜‵", "“”„‟«»″＂〝〞〟❝❞‶"
LOOK_ALIKES = str.maketrans(
    dict.fromkeys(APOSTROPHES, "'")
    | dict.fromkeys(QUOTES, '"')
    | dict.fromkeys("\u2010\u2011", "-")
)
_LIGATURES = {code: normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
_PLAIN = LOOK_ALIKES | _LIGATURES

_CLITICS = frozenset(["n`t", "`s", "`d", "`m", "`ll", "`re", "`ve"])

_SOFT_HYPHEN = "\xad"
# Controls, but for ESC, which starts a terminal's colour; and blanks that Python takes for ink.
_BLANKS = "\x00-\x08\x0e-\x1a\x7f-\x84\x86-\x9f\u180e\u200b\u2800\u3164\uffa0\ufffc"
# These shape the letters of some scripts, and emoji.
_JOINERS = "\u200c\u200d\ufe00-\ufe0f\U000e0020-\U000e007f\U000e0100-\U000e01ef"
_FORMATS = (
    "\xad\u034f\u061c\u200e\u200f\u202a-\u202e\u2060-\u206f\ufeff\ufff9-\ufffb\ufffe\uffff"
    "\U00013430-\U0001343f\U0001bca0-\U0001bca3\U0001d173-\U0001d17a\U000e0001"
)
# These are slow to compile, and most text never needs them.
_compiled = cache(re.compile)
_INVISIBLE = f"[{_BLANKS}{_JOINERS}{_FORMATS}]+"
_BLANK, _JOINER = f"[{_BLANKS}]", f"[{_JOINERS}]"
_TAKES_JOINERS = "[\xa9\xae\u0590-\u1dff\u203c\u2049\u2100-\ufaff\ufb50-\U0001ffff]"
_LINE_END = re.compile(r"[^\S\r\n]*+[\r\n]")
_BROKEN = re.compile(r"(?<=\S)[-\u2010\u2011]([^\S\r\n]*+(?:\r\n?|\n)[^\S\r\n]*+)(?=[^\W_])")
_HYPHENS = "-", "\u2010", "\u2011"
_IN_ADDRESS = re.compile(r"(?:://|www\.|\w@)(?:\S|-\s++)*$")
_LONGEST_HALF = 40
# After these the hyphen is left hanging, as in "pre- and post-war".
_AFTER_HANGING = frozenset(
    "and or to nor und oder sowie en of et och og eller ja tai és vagy".split()  # noqa: SIM905
)
_COMPOUNDING = frozenset(["all", "half", "high", "ill", "long", "low", "non", "self", "well"])

# Text that lost its hyphens has taught the English models "longterm" and "parttime".
_HYPHENED = re.compile(
    r"\w{3,}-(?:term|quality|making|based|level|income|profile|related|owned|effective|scale)"
    r"|(?:part|full|real)-time|year-(?:old|end)"
    r"|(?:twen|thir|for|fif|six|seven|eigh|nine)ty-\w+|(?:one|two|three)-(?:half|third|quarter)s?"
)


def plain(word: str) -> str:
    """A word with composed accents, plain quotes and hyphens, and no ligatures.

    >>> plain("ﬁancé")
    'fiancé'
    """
    if word.isascii():
        return word.replace("`", "'") if "`" in word and word.lower() in _CLITICS else word
    return normalize("NFC", word).translate(_PLAIN)


def composed(words: Sequence[str]) -> Sequence[str]:
    """The words with composed accents and no ligatures."""
    text = " ".join(words)
    if text.isascii() or (is_normalized("NFC", text) and not re.search("[\ufb00-\ufb06]", text)):
        return words
    return [normalize("NFC", word).translate(_LIGATURES) for word in words]


def with_apostrophes(text: str) -> str:
    """A backquote in an English contraction becomes an apostrophe, unless it closes `code`."""
    return _compiled(r"(?i)(?<!\S)([\"(]?[^\W\d_]++)`(?=(?:[stdm]|ll|re|ve)\b)").sub(r"\1'", text)


def without_invisible(text: str) -> str:
    """The text less every character that a token may lose."""
    return _compiled(_INVISIBLE).sub("", text)


def _is_letter(character: str) -> bool:
    return category(character)[0] in "LM"


class Visible:
    """Takes the invisible characters out of a stream of text, and remembers where they were.

    Those in `spelling` stay, since the language writes its words with them.
    """

    def __init__(self, spelling: str = "") -> None:
        # After a space, even those are no part of a word.
        others = f"(?<!\\S){_INVISIBLE}|(?:(?![{re.escape(spelling)}]){_INVISIBLE[:-1]})+"
        self._invisible = others if spelling else _INVISIBLE
        self._places: list[int] = []  # in the result
        self._removed = [0]  # how many characters are gone, up to and at each place
        self._length, self._last = 0, " "
        self.soft_hyphens: set[int] = set()
        """Those at the ends of lines, which have become plain ones."""

    def __call__(self, piece: str) -> str:
        if not (piece.isascii() and piece.rstrip("\r\n").isprintable()):
            before = self._removed[-1]
            invisible = _compiled(self._invisible)
            piece = invisible.sub(lambda run: self._in_place_of(run, before), piece)
        self._length, self._last = self._length + len(piece), piece[-1:] or self._last
        return piece

    def _in_place_of(self, run: re.Match[str], before: int) -> str:
        text, (start, end) = run.string, run.span()
        place = self._length + start - (self._removed[-1] - before)
        last = text[start - 1] if start else self._last
        is_joined = _compiled(_TAKES_JOINERS).match(last) or text[end : end + 1] == "\u20e3"
        kept = (
            "".join(_compiled(_JOINER).findall(run[0])) if is_joined and not last.isspace() else ""
        )
        if _compiled(_BLANK).search(run[0]):
            kept += " "
        elif _SOFT_HYPHEN in run[0] and _is_letter(last) and _LINE_END.match(text, end):
            self.soft_hyphens.add(place + len(kept))
            kept += "-"
        if len(kept) < end - start:
            self._places.append(place + len(kept))
            self._removed.append(self._removed[-1] + end - start - len(kept))
        return kept

    def placed(self, sentence: Sentence) -> Sentence:
        """The sentence with its offsets in the original text. Earlier text is then forgotten."""
        places, removed = self._places, self._removed
        if not (removed[-1] and (spans := sentence.offsets)):
            return sentence
        offsets = [
            (start + removed[bisect_right(places, start)], end + removed[bisect_left(places, end)])
            for start, end in spans
        ]
        done = bisect_left(places, spans[-1][1])
        del places[:done], removed[:done]
        is_whole = offsets[-1][1] - offsets[0][0] == spans[-1][1] - spans[0][0]
        local = sentence.text_offsets or (None if is_whole else _from_start(spans))
        return sentence._replace(offsets=offsets, text_offsets=local)


def _from_start(spans: list[Span]) -> list[Span]:
    return [(start - spans[0][0], end - spans[0][0]) for start, end in spans]


def normalised(
    split: Callable[[Iterable[str]], Iterator[Sentence]],
    cut: Callable[[str], Sentence],
    pieces: Iterable[str],
    knows: Knows | None = None,
    spelling: str = "",
) -> Iterator[Sentence]:
    """The sentences that `split` finds in the plain text. `cut` tokenises a word that is mended."""
    visible = Visible(spelling)
    for sentence in split(map(visible, pieces)):
        text = sentence.text
        if text and ("\n" in text or "\r" in text) and _BROKEN.search(text):
            sentence = _mended(sentence, cut, knows, visible.soft_hyphens)
        yield visible.placed(sentence)


def _mended(
    sentence: Sentence, cut: Callable[[str], Sentence], knows: Knows | None, soft: set[int]
) -> Sentence:
    """The sentence as it would be if no line had ended in a hyphen."""
    text, start = sentence.text or "", (sentence.offsets or [(0, 0)])[0][0]
    gaps = [(0, 0)]
    for found in _BROKEN.finditer(text):
        before = text[max(0, found.start() - 2 * _LONGEST_HALF) : found.start()]
        after = text[found.end() : found.end() + _LONGEST_HALF]
        if start + found.start() in soft or _only_ends_line(before, after, knows):
            gaps.append(found.span())
        elif category(before[-1])[0] in "LMN" and after.split()[0] not in _AFTER_HANGING:
            gaps.append(found.span(1))
        soft.discard(start + found.start())
    if len(gaps) == 1:
        return sentence
    kept = [range(a[1], b[0]) for a, b in pairwise([*gaps, (len(text), 0)])]
    origins = [start + place for run in kept for place in run]
    whole = "".join(text[run.start : run.stop] for run in kept)
    again = cut(whole)
    local = again.offsets or []
    offsets = [(origins[first], origins[end - 1] + 1) for first, end in local]
    return again._replace(line=sentence.line, text=whole, offsets=offsets, text_offsets=local)


def _only_ends_line(before: str, after: str, knows: Knows | None) -> bool:
    """Whether the hyphen between two stretches of text is no part of the spelling."""
    left = "".join(takewhile(_is_letter, reversed(before)))[::-1]
    right = "".join(takewhile(_is_letter, after))
    if not (left and right) or _IN_ADDRESS.search(before):
        return False
    rest = after[len(right) :]
    # A compound, such as "state-of-the-art", is broken at one of its own hyphens.
    other_hyphens = before[: -len(left)].endswith(_HYPHENS) + (
        rest.startswith(_HYPHENS) and rest[1:2].isalpha()
    )
    if right[0].isupper() and not (left + right).isupper():
        return False
    left, right = plain(left).lower(), plain(right).lower()
    are_words = bool(knows and knows(left) and knows(right))
    if are_words and (other_hyphens == 2 or _HYPHENED.fullmatch(f"{left}-{right}")):
        return False
    if knows and (knows(left + right) or knows((left + right).title())):
        return left not in ("self", "well") or len(right) < 4
    if right in _AFTER_HANGING or left in _COMPOUNDING:
        return False
    return not (are_words and (other_hyphens or len(right) > 3))
