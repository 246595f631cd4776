"""Scoring relations that name words, as RASP's own scorer does on DepBank."""

from __future__ import annotations

import re
from collections.abc import Iterator

from glr._util.files import Source, name_of, read_lines
from glr.analysis.relations.hierarchy import rasp_hierarchy
from glr.core.relation import Relation
from glr.core.sentence import Sentence
from glr.errors import GlrError, InputError
from glr.evaluation.relations import ANY_WORD, Comparison
from glr.io.relations.depbank import NamedRelation, read_named
from glr.io.relations.readers import NAMED, format_of, read_relations
from glr.text.lemmas import lemma

_ELLIPSIS = "ellip"
_INFLECTED = re.compile(r"(.+)\+(s|ed|en|ing|er|est|)")
_TAGS = {"s": "NNS VBZ", "ed": "VBD", "en": "VBN", "ing": "VBG", "er": "JJR", "est": "JJS"}
_TAGS[""] = " ".join(_TAGS.values())


def compare_by_names(
    gold: Source, test: Source, encoding: str | None
) -> tuple[Comparison, dict[str, int]]:
    """Either file may be in any format of relations. Sentences are paired in order."""
    golds, tests = (list(_named(source, encoding)) for source in (gold, test))
    if len(golds) != len(tests):
        counts = f"{name_of(gold)} has {len(golds)} sentences, but {name_of(test)} has {len(tests)}"
        raise GlrError(f"{counts}: parse one sentence a line, with --input tokens")
    for source, sentences in (gold, golds), (test, tests):
        if unknown := {r.type for x in sentences for r in x} - set(rasp_hierarchy().types):
            cause = f"{min(unknown)!r} is none of RASP's relations: use --scheme rasp"
            raise InputError(name_of(source), None, cause)
    pairs = list(map(_numbered, golds, tests))
    wanted, found = ([x[i] for x in pairs] for i in (0, 1))
    comparison = Comparison(wanted, found, rasp_hierarchy(), named=True)
    return comparison, {"sentences": len(golds), "errors": 0}


def _named(source: Source, encoding: str | None) -> Iterator[list[NamedRelation]]:
    if format_of(read_lines(source, encoding)) == NAMED:
        yield from read_named(read_lines(source, encoding), name_of(source))
        return
    for sentence in read_relations(source, encoding):
        if words := sentence.tokens:
            yield [
                NamedRelation(
                    x.type,
                    words[x.head - 1],
                    words[x.dependent - 1] if x.dependent else None,
                    *x[3:],
                )
                for x in sentence.relations
                if x.head
            ]


def _numbered(gold: list[NamedRelation], test: list[NamedRelation]) -> tuple[Sentence, Sentence]:
    """Words that count as the same get one number."""
    words: list[str] = []

    def number(word: str) -> int:
        if word == _ELLIPSIS:
            return ANY_WORD
        if word not in words:
            alike = (x for x in words[:in_gold] if _is_form_of(x, word) or _is_form_of(word, x))
            if (word := next(alike, word)) not in words:
                words.append(word)
        return words.index(word) + 1

    sides, in_gold = [], 0
    for side in gold, test:
        sides.append(
            [
                Relation(
                    x.type, number(x.head), number(x.dependent) if x.dependent else None, *x[3:]
                )
                for x in side
            ]
        )
        in_gold = len(words)
    return Sentence(words, relations=sides[0]), Sentence(words, relations=sides[1])


def _is_form_of(word: str, other: str) -> bool:
    """Whether `other` is a name of several words that has this one, or RASP's analysis of it."""
    if found := _INFLECTED.fullmatch(other):
        return any(lemma(word, tag).lower() == found[1].lower() for tag in _TAGS[found[2]].split())
    return "_" in other and word in other
