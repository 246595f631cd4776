"""Whether a stop ends its sentence, and where to cut a sentence that never ends."""

from __future__ import annotations

import re
from collections.abc import Container
from itertools import takewhile

from glr.text.chunks import Chunk, Ending
from glr.text.conventions import Conventions
from glr.text.normalisation import Knows

MOST_TOKENS = 400
_LONGEST_NAME = 4

_ENUMERATOR = re.compile(r"\d{1,3}(?:\.\d{1,2})*|[IVX]{2,4}|[ivx]{2,4}")
_REFERENCE = re.compile(r"[A-Z]?\d|[IVX]+$")
_CUT_AFTER = {**dict.fromkeys([".", "!", "?", "...", "…", ";"], 5), ":": 3, "—": 3, "--": 3, ",": 2}


def owns_stop(
    tokens: list[str], ending: Ending, after: Chunk, words: Conventions, knows: Knows | None
) -> bool:
    """Whether the stop that ends `tokens` is part of the token before it."""
    word = after.first_word
    if ending is Ending.STOP and _is_short_in_brackets(tokens):
        return not _is_starter(word, words)
    if ending is Ending.STOP:
        return len(tokens) == 2 and tokens[1] == "." and bool(_ENUMERATOR.fullmatch(tokens[0]))
    if ending is Ending.BEFORE_NUMBER:
        return _REFERENCE.match(word) is not None
    if ending is not Ending.INITIAL or len(tokens) < 2 or tokens[-1] != ".":
        return False
    if len(tokens) == 2:
        return True
    before, letter = tokens[-3:-1]
    if letter.islower():
        return before in ("(", ",", ";") or not word[:1].isupper()
    # A number before makes it a unit, and "I" is far more often the pronoun.
    if before[0].isdigit() or (letter == "I" and before.islower()):
        return False
    if after.ending is Ending.INITIAL:
        return True
    # A letter names something, as in "vitamin C", unless a surname follows.
    is_common = bool(knows and before.islower() and knows(word.lower()) and not knows(word))
    return not (_is_starter(word, words) or before.lower() in words.lettered or is_common)


def _is_short_in_brackets(tokens: list[str]) -> bool:
    """Whether the stop follows a short word that opens an aside, as in "the song (Feat."."""
    if len(tokens) < 4 or tokens[-3] not in ("(", "[") or tokens[-1] != ".":
        return False
    return tokens[-2].isalpha() and len(tokens[-2]) <= 6


def ends_sentence(
    tokens: list[str], ending: Ending, after: Chunk, at_line_end: bool, words: Conventions
) -> bool:
    """Whether a sentence that might end with `tokens` does, given what comes after."""
    word = after.first_word
    if ending is Ending.ABBREVIATION:
        return _is_starter(word, words) and after.ending is not Ending.INITIAL
    if ending is Ending.PAUSE:
        may_start = word[:1].isalpha() and not word[0].islower()  # some scripts have no case
        return may_start and (word != "I" or tokens[-1][0] not in ".…")
    if at_line_end or not (word.isalpha() and word.islower() and word.isascii()):
        return True
    # Lower case follows: either the writer uses no capitals, or this is an unlisted
    # abbreviation or a name such as Yahoo!
    if tokens[0].islower() or word == "i":
        return True
    before = tokens[-2] if len(tokens) > 1 else ""
    return before.islower() and (len(before) > 5 or word in words.starters)


def is_attribution(tokens: list[str], words: Conventions) -> bool:
    """Whether they start as "Ann Smith asked." does, and so belong to the quotation before."""
    name = len(list(takewhile(str.istitle, tokens[:_LONGEST_NAME])))
    verb, after = [*tokens[name : name + 2], "", "."][:2]
    return (
        name > 0 and verb in words.reporting and (after in (".", ",", "") or after.endswith("ly"))
    )


def _is_starter(word: str, words: Conventions) -> bool:
    return word.istitle() and word.lower() in words.starters


def best_cut(
    tokens: list[str],
    offsets: list[tuple[int, int]],
    line_starts: Container[int],
    words: Conventions,
) -> int:
    """How many tokens of an overlong sentence to take. `line_starts` holds offsets."""

    def merit(cut: int) -> tuple[int, int]:
        before, after = tokens[cut - 1], tokens[cut]
        if offsets[cut - 1][1] == offsets[cut][0] or before in words.dangling:
            return -1, cut
        score = _CUT_AFTER.get(before, 0) + 4 * _is_starter(after, words)
        return score + (offsets[cut][0] in line_starts) + (after in words.conjunctions), cut

    return max(range(MOST_TOKENS // 4, MOST_TOKENS + 1), key=merit)
