"""The dictionary form of a word, given its Penn tag."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import compress, count
from typing import Any

from glr._util.memory import Memo
from glr.io.sentences import Lemmatiser
from glr.text.conventions import read_table
from glr.text.normalisation import plain, without_invisible

_PENN_TAG = re.compile(
    r"CC|CD|DT|EX|IN|JJ[RS]?|MD|NNS?|PDT|POS|PRP\$?|RB[RS]?|RP|TO|UH|VB[DGNPZ]?|WDT|WP\$?|WRB"
)
_LONGEST_WORD = 60
_NEVER_PASSIVE = frozenset(["got", "gotten", "been", "had", "become", "come", "happened"])
_CONTRACTED = frozenset(["be", "would"])
_OBJECT_TAGS = frozenset(["DT", "PRP", "PRP$", "CD", "JJ", "NN", "NNS", "NNP"])
_IN_NAMES = frozenset(["JJ", "NN", "NNS"])
_GROUPED_DIGITS = re.compile(r"\d{1,3}(?:,\d{3})+(?:\.\d+)?")
_ROMAN_NUMERAL = re.compile(r"[IVXLCDM]+")
_LONGEST_ACRONYM = 5

Rules = list[tuple[re.Pattern[str], str]]


def is_penn_tag(tag: str) -> bool:
    """Whether it is one of Penn's tags for words."""
    return tag in ("NNP", "NNPS", "FW", "SYM", "HYPH") or bool(_PENN_TAG.fullmatch(tag))


def lemma(word: str, tag: str | None) -> str:
    """A word's lemma. With no tag, or one from another tagset, it is the word.

    >>> lemma("saw", "VBD"), lemma("saw", "NN"), lemma("Mice", "NNS"), lemma("n't", "RB")
    ('see', 'saw', 'mouse', 'not')
    """
    return word if tag is None or len(word) > _LONGEST_WORD else _lemma(word, tag)


def lemmas_of(words: Sequence[str], tags: Sequence[str | None], lemma: Lemmatiser) -> list[str]:
    """Each word's lemma, where the others show that it is in a name, or is a short `have`."""
    found = _memo_of(lemma).all(zip(words, tags, strict=True))
    capitalised = list(compress(count(), map(str.istitle, words)))
    # In a heading, capitals say nothing.
    for at in capitalised if 2 * len(capitalised) <= len(words) else ():
        if at and tags[at] in _IN_NAMES and (words[at - 1][-1:].isalnum() or words[at - 1] == ","):
            found[at] = _with_capitals_of(words[at], found[at])
    auxiliaries = compress(count(), map(_CONTRACTED.__contains__, found))
    for at in [i for i in auxiliaries if plain(words[i]).lower() in ("'s", "'d")]:
        rest = [
            pair
            for pair in zip(words[at + 1 : at + 6], tags[at + 1 :], strict=False)
            if pair[1] != "RB"
        ]
        (verb, tag), (_, after) = [*rest, ("", None), ("", None)][:2]
        is_active = found[at] == "would" or after in _OBJECT_TAGS
        is_perfect = verb.lower() in _NEVER_PASSIVE and (found[at], tag) != ("would", "VB")
        if is_perfect or (tag in ("VBN", "VBD") and is_active):
            found[at] = "have"
    return found


@lru_cache(4)
def _memo_of(lemma: Lemmatiser) -> Memo[tuple[str, str | None], str]:
    return Memo(lambda tagged: lemma(*tagged))


@lru_cache(1 << 12)
def _lemma(word: str, tag: str) -> str:
    is_name = tag == "NNPS"
    if not is_name and not _PENN_TAG.fullmatch(tag):
        return word
    if tag == "CD" and (_GROUPED_DIGITS.fullmatch(word) or _ROMAN_NUMERAL.fullmatch(word)):
        return word.replace(",", "")
    lower = plain(word if word.isascii() else without_invisible(word) or word).lower()
    word_class = _word_class(tag)
    found = (word_class.lemma(lower) if word_class else lower) or lower
    has_own_capitals = is_name or (
        tag in _IN_NAMES and word != lower and _is_name(word, found, tag)
    )
    return _with_capitals_of(word, found) if has_own_capitals else found


def _is_name(word: str, found: str, tag: str) -> bool:
    """Whether a noun or an adjective would have these capitals anywhere in a sentence."""
    if word.istitle() and _proper().fullmatch(found.rpartition("-")[2]):
        return True
    is_shouted = word.isalpha() and word.isupper() and len(word) > _LONGEST_ACRONYM
    return tag != "JJ" and not is_shouted and (word[1:] != word[1:].lower() or word[1:2].isdigit())


def _with_capitals_of(word: str, found: str) -> str:
    """Names and acronyms keep their capitals."""
    kept = [old if old.lower() == new else new for old, new in zip(word, found, strict=False)]
    return "".join(kept) + found[len(kept) :]


class _WordClass:
    """The irregular forms and the rules for some tags."""

    def __init__(self, table: dict[str, Any]) -> None:
        self._irregular = {word: word for word in table.get("unchanged", "").split()}
        for entry in table.get("irregular", "").split():
            base, forms = entry.split(":")
            self._irregular.update(dict.fromkeys(forms.split(","), base))
        self._prefixes: list[str] = table.get("prefixes", "").split()
        self._endings: list[str] = table.get("endings", "").split()
        self._rules = _compile(table.get("rules", []))

    def lemma(self, word: str) -> str:
        """The lemma of a word in lower case."""
        head, hyphen, word = word.rpartition("-")
        return (
            head + hyphen + (self._look_up(word) or _rewrite(self._rules, word) or self._stem(word))
        )

    def _look_up(self, word: str) -> str | None:
        if word in self._irregular:
            return self._irregular[word]
        for prefix in self._prefixes:
            if word.startswith(prefix) and (base := self._irregular.get(word[len(prefix) :])):
                return prefix + base
        return None

    def _stem(self, word: str) -> str:
        for ending in self._endings:
            if word.endswith(ending) and len(word) > len(ending) + 1:
                stem = word.removesuffix(ending)
                return _rewrite(_stem_rules(), stem) or stem
        return word


def _compile(rules: list[list[str]]) -> Rules:
    return [(re.compile(f"(?:{pattern})$"), replacement) for pattern, replacement in rules]


def _rewrite(rules: Rules, word: str) -> str | None:
    for pattern, replacement in rules:
        if match := pattern.search(word):
            return word[: match.start()] + match.expand(replacement)
    return None


@cache
def _table() -> dict[str, Any]:
    return read_table("english-lemmas.toml")


# Patterns are compiled on first need, which keeps a cold start short.
@cache
def _word_class(tag: str) -> _WordClass | None:
    classes = _table()["classes"].values()
    return next((_WordClass(table) for table in classes if tag in table["tags"].split()), None)


@cache
def _proper() -> re.Pattern[str]:
    return re.compile("|".join(_table()["proper"]["patterns"].split()))


@cache
def _stem_rules() -> Rules:
    return _compile(_table()["stems"]["rules"])
