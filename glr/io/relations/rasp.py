"""RASP's bracket notation: `(type subtype head dependent initial)` (Watson 2.6.1)."""

from __future__ import annotations

import re

from glr.core.relation import Relation
from glr.core.sentence import Sentence
from glr.core.tree import escape
from glr.io.sentences import Lemmatiser

WORDS_MARK = "# words ="
"""Starts the line that gives a sentence's words."""

_EMPTY = "_"
WITH_SUBTYPE = frozenset({"ncmod", "xmod", "cmod", "xcomp", "ccomp", "ta"})
WITH_INITIAL = frozenset({"ncsubj", "xsubj", "csubj"})
_AFFIXES = {
    **dict.fromkeys(("NNS", "NNPS", "VBZ"), "+s"),
    **dict.fromkeys(("JJR", "RBR"), "+er"),
    **dict.fromkeys(("JJS", "RBS"), "+est"),
    **{"VBD": "+ed", "VBN": "+en", "VBG": "+ing"},
}
_LINE = re.compile(r"([^\s()]*)\s*\(([^()]*)\)")
_WORD = re.compile(r".*:([0-9]{1,9})(?:_(.+))?")


def brackets_text(sentence: Sentence, lemma: Lemmatiser) -> str:
    """The words, then a line for each relation with its weight."""
    pairs = enumerate(zip(sentence.tokens, sentence.tags, strict=True), 1)
    words = ["ROOT:0", *(_word(token, number, tag, lemma) for number, (token, tag) in pairs)]
    lines = [" ".join([WORDS_MARK, *map(_escape, sentence.tokens)])]
    for type, head, dependent, weight, subtype, initial in sentence.relations:
        before = [_escape(subtype or _EMPTY)] if subtype or type in WITH_SUBTYPE else []
        after = [_escape(initial or _EMPTY)] if initial or type in WITH_INITIAL else []
        if dependent or before or after:
            after.insert(0, words[dependent] if dependent else _EMPTY)
        slots = [_escape(type), *before, words[head], *after]
        lines.append(f"{float(weight):.6} ({' '.join(slots)})")
    return "\n".join(lines) + "\n"


def _escape(text: str) -> str:
    # `isprintable` is false for all white space but the plain space, which `escape` handles.
    return escape(text if text.isprintable() else re.sub(r"\s", "_", text))


def _word(token: str, number: int, tag: str | None, lemma: Lemmatiser) -> str:
    if tag is None:
        return _escape(f"{token}:{number}")
    base, affix = lemma(token, tag), _AFFIXES.get(tag, "")
    # The past tense `put` is `put+ed`, but `more` is not `more+er`.
    if base.lower() == token.lower() and tag not in ("VBD", "VBN", "NNS"):
        affix = ""
    # A word with no affix stays as written, so `I` and `me` stay apart.
    return _escape(f"{base + affix if affix else token}:{number}_{tag}")


def parse_brackets(line: str) -> tuple[Relation, dict[int, str]]:
    """A line's relation, and the tags that it gives to words. A fault is a `ValueError`.

    >>> parse_brackets("0.5 (passive see+en:3_VBN)")[1]
    {3: 'VBN'}
    """
    found = _LINE.fullmatch(line.strip())
    if not found or not found[2].strip():
        raise ValueError("expected one relation, such as 0.9 (dobj saw:2 man:4)")
    type, *slots = found[2].split()
    has_subtype = len(slots) > 3 or (
        len(slots) == 3
        and type not in WITH_INITIAL
        and (type in WITH_SUBTYPE or not _WORD.fullmatch(slots[0]))
    )
    slots = slots if has_subtype else [_EMPTY, *slots]
    if len(slots) > 4:
        raise ValueError("too many slots: expected (type subtype head dependent initial)")
    subtype, head, dependent, initial = (*slots, _EMPTY, _EMPTY, _EMPTY)[:4]
    words = [_number_and_tag(head), *([] if dependent == _EMPTY else [_number_and_tag(dependent)])]
    try:
        weight = float(found[1] or 1)
    except ValueError:
        raise ValueError(f"the weight must be a number, not {found[1]!r}") from None
    extras = (None if slot == _EMPTY else slot for slot in (subtype, initial))
    relation = Relation(type, words[0][0], words[1][0] if words[1:] else None, weight, *extras)
    return relation, {number: tag for number, tag in words if tag}


def _number_and_tag(slot: str) -> tuple[int, str | None]:
    if not (word := _WORD.fullmatch(slot)):
        raise ValueError(f"expected a word with its number, as in saw:2, but found {slot!r}")
    return int(word[1]), word[2]
