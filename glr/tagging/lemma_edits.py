"""The edit from a word to its lemma, which a classifier can learn as a class."""

from __future__ import annotations

from collections.abc import Callable
from difflib import SequenceMatcher
from functools import lru_cache
from os.path import commonprefix

_CASES: dict[str, Callable[[str], str]] = {"lower": str.lower, "same": str, "title": str.capitalize}


def edits_of(word: str, lemma: str) -> list[str]:
    """Ways to make the lemma: a change of case, an old and a new start, an old and a new end.

    >>> [edit.split("\\t") for edit in edits_of("Gesagt", "sagen")][1]
    ['lower', 'ge', '', 't', 'en']
    """
    found = []
    for name, change in _CASES.items():
        form = change(word)
        size = len(commonprefix([form, lemma]))
        found.append((size, name, 0, 0))
        if size < min(len(form), len(lemma)):
            start, own, size = SequenceMatcher(None, form, lemma, False).find_longest_match()
            found.append((size, name, start, own))
    # Of the changes of case, only those that keep as much of the word as any other.
    longest = {name: max(x[0] for x in found if x[1] == name) for name in _CASES}
    edits = []
    for size, name, start, own in found:
        form = _CASES[name](word)
        if longest[name] == max(longest.values()):
            parts = form[:start], lemma[:own], form[start + size :], lemma[own + size :]
            edits.append("\t".join([name, *parts]))
    return edits


def edited(word: str, edit: str) -> str | None:
    """The lemma, or None if the edit does not apply to this word.

    >>> edited("Gefragt", "lower\\tge\\t\\tt\\ten"), edited("kam", "lower\\tge\\t\\tt\\ten")
    ('fragen', None)
    """
    name, start, new_start, end, new_end = _parts(edit)
    form = _CASES.get(name, str)(word)
    if len(form) < len(start) + len(end) or not (form.startswith(start) and form.endswith(end)):
        return None
    return new_start + form[len(start) : len(form) - len(end)] + new_end or None


@lru_cache(20_000)
def _parts(edit: str) -> tuple[str, ...]:
    return (*edit.split("\t"), "", "", "", "")[:5]
