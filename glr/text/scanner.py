"""Cutting a chunk, the text between two spaces, into tokens."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from glr.text.conventions import Conventions

# Patterns see a folded copy of the chunk. Two rare letters replace combining marks and
# joiners, so that `\w` matches those too.
_MARK, _JOINER = "\ua67f", "\ua69c"
_FOLDS = {
    **dict.fromkeys(_MARK + _JOINER, "x"),
    "\u200d": _JOINER,
}

# No pattern both scans without bound and then fails, so time is linear.
_PATH = r"""(?:[!#-'*-;=?-Z\\^-z|~\w]|\([\w.,-]{0,80}+\))*(?<![.,;:!?'*])"""
_ADDRESS = re.compile(
    rf"""(?:[A-Za-z]{{2,10}}+://|www\.|mailto:|doi:)(?=[\w/]){_PATH}
    | \w[\w.+-]{{0,63}}+@\w[\w-]*+(?:\.\w[\w-]*+)*
    | (?:\w[\w-]{{0,40}}+\.){{1,5}}(?:com|org|net|edu|gov|io|uk)(?!\.?\w)(?:/{_PATH})?
    """,
    re.VERBOSE,
)
_SIGN_OF_ADDRESS = re.compile(r"@|:/|[A-Za-z][.:]\w|\.[a-z]")
_TOKEN = re.compile(
    rf"""(?:
      (?=\d)(?<![-/])(?:\d{{4}}-\d\d-\d\d | (?:1-)?(?:\d{{3}}-){{1,2}}\d{{4}} # date, telephone
        | \d\d?/\d\d?(?:/\d\d(?:\d\d)?)?)(?![\w/-]|\.\d)                      # fraction, date
    | [A-Z](?:\+\+|\#)(?!\w) | [A-Z]{{1,3}}\$                                 # C++, US$
    | (?P<word>(?:(?<![\w.)\]"'?!])\.(?=\d) | (?<![^(=])[-+](?=\d))?
        \w++(?:(?:[.'] | &(?![a-z]{{2,4}};) | (?<=\d)(?::(?=\d)|,(?=\d{{3}}(?!\d))))\w++)*+)
    | (?<!\w)[@\#][^\W\d]\w* | &(?:[a-z]{{2,4}}|\#\d{{2,5}}); | -[LR][RSC]B- | °[CF]\b
    | (?P<emoticon>(?:[:;]['-]?[()]{{1,9}}+ | ^(?:[:;=]-?[DPpO/|)(\]] | <3 | \^_?\^ | -_-))
        (?=[.,!?]{{0,9}}$))
    | \[\.\.\.\] | [!?]+ | ``? | '' | (?P<repeated>[-.*=_\#~+<>|&^])(?P=repeated)+ | [<>]= | [-=]>
    | [\U0001F1E6-\U0001F1FF]{{2}}                                            # flag
    | .
    )(?:{_MARK}|{_JOINER}\W?)*
    """,
    re.VERBOSE,
)
_LETTERS = re.compile(r"[^\W\d_]+")
_QUANTITY = re.compile(r"[-+]?[\d.,:]*\d")
_INITIALS = re.compile(r"[^\W\d_](?:\.[^\W\d_])+")
_YEAR = re.compile(r"\d\ds?")


def scan(chunk: str, words: Conventions) -> list[int]:
    """Where each token ends. A stop that may or may not mark an abbreviation is split off.

    >>> from glr.text.conventions import english
    >>> scan("(can't)", english())
    [1, 3, 6, 7]
    """
    text = fold(chunk)
    has_address = _SIGN_OF_ADDRESS.search(text)
    ends: list[int] = []
    at = 0
    while at < len(text):
        if has_address and (address := _ADDRESS.match(text, at)):
            ends.append(address.end())
        elif text[at] == "'" and (end := _elision_end(text, at, words)):
            ends += _cuts(text, at, end, words)
        else:
            token = _TOKEN.match(text, at)
            assert token
            ends += _word_ends(text, at, token.end(), words) if token["word"] else [token.end()]
        at = ends[-1]
    return ends


def fold(chunk: str) -> str:
    """A copy of the same length in which marks and joiners are letters."""
    return chunk if chunk.isascii() else "".join(map(_fold_character, chunk))


@lru_cache(4096)
def _fold_character(character: str) -> str:
    if character in _FOLDS:
        return _FOLDS[character]
    category = unicodedata.category(character)
    is_skin_tone = "\U0001f3fb" <= character <= "\U0001f3ff"
    return _MARK if category[0] == "M" or category == "Cf" or is_skin_tone else character


def is_emoticon(chunk: str) -> bool:
    """Whether a chunk is one emoticon, or starts with an emoji."""
    token = _TOKEN.fullmatch(chunk) if chunk[0] in ":;=<^-" else None
    return bool(token and token["emoticon"]) or "\U0001f300" <= chunk[0] <= "\U0001faff"


def _elision_end(text: str, at: int, words: Conventions) -> int | None:
    """The end of a word that starts with an apostrophe: 'em, '90s, or a clitic by itself."""
    if (year := _YEAR.match(text, at + 1)) and not text[year.end() : year.end() + 1].isalnum():
        return None if text.startswith("'", year.end()) else year.end()
    if not (letters := _LETTERS.match(text, at + 1)):
        return None
    end = letters.end()
    word = text[at:end].lower()
    if text.startswith("'", end):
        return end + 1 if word + "'" in words.elisions else None
    return end if word in words.elisions or word in words.clitics else None


def _word_ends(text: str, start: int, end: int, words: Conventions) -> list[int]:
    """The tokens of a word, which may take in the hyphen, stop or apostrophe after it."""
    while text.startswith(("-", "/"), end) and (longer := _compound_end(text, start, end, words)):
        end = longer
    if text.startswith(".", end) and _keeps_stop(text[start:end], text[end + 1 : end + 3], words):
        return [*_cuts(text, start, end, words)[:-1], end + 1]
    if text.startswith("'", end) and "'" not in text[max(0, start - 80) : start]:
        word = text[start : end + 1]
        if word.lower() in words.elisions or (word.endswith("in'") and word.islower()):
            return [end + 1]
    return _cuts(text, start, end, words)


def _compound_end(text: str, start: int, joint: int, words: Conventions) -> int | None:
    """The end of the word after a hyphen or slash, if it belongs with the word before."""
    if joint - start > 40:
        return None
    after = _TOKEN.match(text, joint + 1)
    if not after or not after["word"]:
        return None
    left, right = text[start:joint].lower(), after[0].lower()
    if left + text[joint] + right in words.compounds:
        return after.end()
    # One letter is a prefix in "e-mail" but not in "A-1" or "once-a-day".
    is_prefix = left.rpartition("-")[2] in words.prefixes and (
        len(left) > 1 or (len(right) > 2 and right[0].isalpha() and text[start - 1 : start] != "-")
    )
    is_suffix = right in words.suffixes and left.isalpha()
    return after.end() if text[joint] == "-" and (is_prefix or is_suffix) else None


def _keeps_stop(word: str, after: str, words: Conventions) -> bool:
    if after.startswith(".."):
        return False
    if after.startswith((",", ";")) and word.isalpha() and len(word) <= 4:
        return True
    if word[0].isdigit() and (quantity := _QUANTITY.match(word)):
        word = word[quantity.end() :]
        return "." in word and word in words.units
    return is_title(word, words) or word.lower() in words.abbreviations or is_initials(word)


def is_title(word: str, words: Conventions) -> bool:
    """Whether a word and a stop make an abbreviation that needs something after it."""
    lower = word.lower()
    if lower in words.capitalised_titles:
        return word.istitle()
    return lower in words.titles and (len(word) > 1 or word == lower)


def is_initials(word: str) -> bool:
    """Whether a word is letters with stops between them, as `U.S` is."""
    return "." in word and _INITIALS.fullmatch(word) is not None


def _cuts(text: str, start: int, end: int, words: Conventions) -> list[int]:
    """Split a word at its clitics, its unit, or a stop that lacks its space."""
    word = text[start:end]
    if first := words.fused.get(word):
        return [start + first, end]
    if "'" in word:
        return _clitic_cuts(text, start, end, words)
    if word.isalpha():
        return [end]
    if (quantity := _QUANTITY.match(word)) and word[quantity.end() :] in words.units:
        return [start + quantity.end(), end]
    left, _, right = word.partition(".")
    if len(left) > 1 and left.isalpha() and right.istitle():
        stop = start + len(left)
        if is_title(left, words):
            return [stop + 1, end]
        if right.lower() in words.starters and left.islower():
            return [stop, stop + 1, end]
    return [end]


def _clitic_cuts(text: str, start: int, end: int, words: Conventions) -> list[int]:
    ends = [end]
    clitics = words.clitics
    while True:
        tail = text[max(start + 1, end - 8) : end].lower()
        clitic = next((clitic for clitic in clitics if tail.endswith(clitic)), None)
        if clitic is None:
            return ends[::-1]
        end -= len(clitic)
        ends.append(end)
