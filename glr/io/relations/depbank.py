"""Relations that name words, not positions: DepBank's gold standard, and RASP's own output."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from glr.errors import InputError, faults_at
from glr.io.relations.rasp import WITH_INITIAL, WITH_SUBTYPE

_EMPTY = "_"
_NUMBER = re.compile(r"([0-9]{1,9})\s*\{?")
# RASP starts a sentence with its words, its number of parses and their scores.
_HEADER = re.compile(r"\(.*\) [0-9]+ ; \(.*")
_RELATION = re.compile(r"(?:([0-9][0-9.e-]*)\s+)?\((\|?[a-z][a-z0-9_]*\|?\s.*)\)\s*\}?")
_SLOT = re.compile(r"(?:\|(?:\\.|[^|\\])*\||\\.|[^\s\\])+")
_QUOTING = re.compile(r"\\(.)|\||</?w\b[^>]*>")
_PLACE_AND_TAG = re.compile(r"(?<=.):[0-9]+(?:_\S+)?$|(?<=.)_[A-Z][A-Z0-9$]*:[0-9]+$")
_IGNORED = re.compile(r"$|;|%[LR]B|[{}]$|upenn:|sparkle:|tree(?:-rasp)?:|ewg|weighted")
_LATER_PARSE = re.compile(r"gr-list: *(?!1$)[0-9]+$")
_NOT_SCORED = "quote"


class NamedRelation(NamedTuple):
    """A `Relation` whose head and dependent are words."""

    type: str
    head: str
    dependent: str | None
    weight: float = 1.0
    subtype: str | None = None
    initial: str | None = None


def starts_a_sentence(line: str) -> bool:
    """Whether a file that starts with this line is in one of these notations."""
    return bool(_NUMBER.fullmatch(line) or _HEADER.fullmatch(line))


def is_ignored(line: str) -> bool:
    """A comment, or a setting for RASP's scorer."""
    return bool(_IGNORED.match(line))


def read_named(lines: Iterable[tuple[int, str]], name: str) -> Iterator[list[NamedRelation]]:
    """Each sentence's relations. Of several parses, only the first counts."""
    found: list[NamedRelation] | None = None
    count, is_rasps, is_later = 0, False, False
    for number, line in lines:
        line = " ".join(line.split())
        if starts_a_sentence(line):
            if found is not None:
                yield found
            found, count, is_later = [], count + 1, False
            given = _NUMBER.fullmatch(line)
            if not (is_rasps := not given) and given and int(given[1]) != count:
                raise InputError(name, number, f"expected sentence {count}, but found {given[1]}")
        elif found is not None and (parts := _RELATION.fullmatch(line)):
            with faults_at(name, number, ValueError):
                relation = _relation(parts[2], parts[1])
            if relation and not is_later:
                found.append(relation)
        elif is_rasps:
            # Trees and headings stand among the relations.
            is_later |= bool(_LATER_PARSE.match(line))
        elif not is_ignored(line) and not line.startswith("#"):
            cause = "expected a sentence's number, or one relation such as (dobj saw man)"
            raise InputError(name, number, cause)
    if found is not None:
        yield found


def _relation(text: str, weight: str | None) -> NamedRelation | None:
    written = _SLOT.findall(text)
    kind, *slots = (_PLACE_AND_TAG.sub("", _QUOTING.sub(r"\1", x)) for x in written)
    if kind == _NOT_SCORED or "NIL" in written:
        return None
    if not 0 <= float(weight or 1) < float("inf"):
        raise ValueError(f"the weight must be a number from 0 to 1, not {weight}")
    fields = ["head"] if kind == "passive" else ["head", "dependent"]
    if kind in WITH_INITIAL or kind == "subj":
        fields.append("initial")
    elif kind in WITH_SUBTYPE or len(slots) == 3:
        fields.insert(0, "subtype")
    if len(slots) != len(fields) or dict(zip(fields, slots, strict=True))["head"] == _EMPTY:
        raise ValueError(f"expected ({kind} {' '.join(fields)})")
    named = {field: None if x == _EMPTY else x for field, x in zip(fields, slots, strict=True)}
    head, dependent = named.pop("head") or "", named.pop("dependent", None)
    return NamedRelation(kind, head, dependent, min(float(weight or 1), 1.0), **named)
