"""Word error rate, of transcripts or of the words of trees."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from glr._util.files import Source, name_of, read_lines
from glr.errors import GlrError, InputError, warn
from glr.grammar.profile import Profile
from glr.io.detection import DESCRIPTIONS, likely_format
from glr.io.trees.penn import read_trees
from glr.io.trees.treebank import read_treebank

_ID_LAST = re.compile(r"(.*?)\s*\((\S+)\)\s*")
_ID_FIRST = re.compile(r"\S+\t|\S*[0-9_]")
_CLITIC = re.compile(r" (?=(?:n't|'(?:s|re|ve|ll|d|m))(?: |$))")
_TREE = re.compile(r"\s*\(\s*[^\s()]*\s*\(|\s*\([A-Z]*\s*$")


class Edits(NamedTuple):
    """What turns a reference into a hypothesis."""

    substitutions: int
    deletions: int
    insertions: int


def edits(reference: Sequence[str], hypothesis: Sequence[str]) -> Edits:
    """The fewest edits; of those, the ones that leave the most words right.

    >>> edits("a b c".split(), "b x d".split())
    Edits(substitutions=1, deletions=1, insertions=1)
    """
    row = [(j, 0) for j in range(len(hypothesis) + 1)]
    for i, wanted in enumerate(reference, 1):
        above, row = row, [(i, 0)]
        for j, found in enumerate(hypothesis):
            wrong, gap = wanted != found, min(above[j + 1], row[j])
            row.append(min((above[j][0] + wrong, above[j][1] + wrong), (gap[0] + 1, gap[1])))
    total, substitutions = row[-1]
    deletions = (total - substitutions + len(reference) - len(hypothesis)) // 2
    return Edits(substitutions, deletions, total - substitutions - deletions)


def word_errors(pairs: Iterable[tuple[Sequence[str], Sequence[str]]]) -> dict[str, Any]:
    """The figures for references and their hypotheses. Rates are percentages."""
    rows = [(len(reference), edits(reference, hypothesis)) for reference, hypothesis in pairs]
    if not (words := sum(length for length, _ in rows)):
        raise GlrError("the references have no words")
    totals = Edits(*map(sum, zip(*(found for _, found in rows), strict=True)))
    return {
        "utterances": len(rows),
        "words": words,
        **totals._asdict(),
        "wer": 100 * sum(totals) / words,
        "utterance_error_rate": 100 * sum(any(found) for _, found in rows) / len(rows),
    }


class _Transcripts(NamedTuple):
    texts: list[str]
    ids: list[str] | None = None
    of_trees: bool = False


def score_transcripts(
    gold: Source, test: Source, ids: bool | None, profile: Profile, encoding: str | None
) -> dict[str, Any]:
    """Pair utterances by id if both files have ids, and otherwise in order. Case is ignored."""
    wanted = _read(gold, ids, profile, encoding, are_parses=False)
    found = _read(test, ids, profile, encoding, are_parses=True)
    texts = found.texts
    if by_id := wanted.ids is not None and found.ids is not None:
        texts = _matched(wanted.ids or [], found, test)
    elif len(texts) != len(wanted.texts):
        cause = f"there are {len(texts)} hypotheses for {len(wanted.texts)} references"
        raise InputError(name_of(test), None, cause + " (if lines start with ids, try --ids)")

    def words(text: str) -> list[str]:
        tokens = text.casefold().split()
        if not (wanted.of_trees or found.of_trees):
            return tokens
        # Trees have punctuation and split clitics, and speech has neither.
        return _CLITIC.sub("", " ".join(x for x in tokens if any(map(str.isalnum, x)))).split()

    figures = word_errors(zip(map(words, wanted.texts), map(words, texts), strict=True))
    return figures | {"paired_by": "id" if by_id else "order"}


def word_errors_text(figures: dict[str, Any]) -> str:
    """The figures as a short table."""
    cells = {k: f"{v:.2f}" if isinstance(v, float) else str(v) for k, v in figures.items()}
    names = {key: key.replace("_", " ") for key in cells} | {"wer": "word error rate"}
    return "\n".join(f"{names[key]:22}{cell:>8}" for key, cell in cells.items())


def _matched(ids: list[str], found: _Transcripts, test: Source) -> list[str]:
    texts = dict(zip(found.ids or [], found.texts, strict=True))
    if strays := sorted(texts.keys() - ids):
        cause = f"{strays[0]!r} has no reference (if it is no id, try --no-ids)"
        raise InputError(name_of(test), None, cause)
    if missing := [name for name in ids if name not in texts]:
        cause = f"{len(missing)} with no hypothesis count as deleted, from {missing[0]!r}"
        warn(name_of(test), None, cause)
    return [texts.get(name, "") for name in ids]


def _read(
    source: Source, ids: bool | None, profile: Profile, encoding: str | None, *, are_parses: bool
) -> _Transcripts:
    name = name_of(source)
    if os.path.isdir(source):
        trees = read_treebank([source], profile, encoding=encoding)
        return _Transcripts([" ".join(x.tree.leaves()) for x in trees], of_trees=True)
    lines = list(read_lines(source, encoding))
    filled = [(number, text) for number, text in lines if text.strip()]
    if filled and _TREE.match(filled[0][1]):
        return _Transcripts(_tree_words(name, lines, profile, are_parses), of_trees=True)
    if filled and (likely := likely_format(filled[0][1])):
        raise InputError(name, filled[0][0], f"this looks like {DESCRIPTIONS[likely]}, not words")
    last = [match for _, text in filled if (match := _ID_LAST.fullmatch(text))]
    if ids is not False and filled and len(last) == len(filled):
        pairs = [(match[2], match[1]) for match in last]
    elif ids or (ids is None and filled and all(_ID_FIRST.match(text) for _, text in filled)):
        pairs = [(text.split()[0], " ".join(text.split()[1:])) for _, text in filled]
    else:
        return _Transcripts([text for _, text in lines])
    seen: dict[str, int] = {}
    for (number, _), (key, _) in zip(filled, pairs, strict=True):
        if seen.setdefault(key, number) != number:
            raise InputError(name, number, f"the id {key!r} is also on line {seen[key]}")
    return _Transcripts([text for _, text in pairs], list(seen))


def _tree_words(
    name: str, lines: list[tuple[int, str]], profile: Profile, are_parses: bool
) -> list[str]:
    read = read_trees(lines, name, allow_empty=True)
    trees = ((line, profile.clean_in_place(tree)) for line, tree in read)
    texts = [(line, " ".join(tree.leaves()) if tree else "") for line, tree in trees]
    # Among parses of one line each, a blank line is a missing one.
    if are_parses and len(texts) == sum(bool(text.strip()) for _, text in lines):
        texts += [(number, "") for number, text in lines if not text.strip()]
    return [text for _, text in sorted(texts, key=lambda pair: pair[0])]
