"""Telling files of relations from files of trees, and pairing their sentences."""

from __future__ import annotations

import io
import os
import re
import sys
import warnings
from collections import deque
from pathlib import Path
from typing import Any
from unicodedata import normalize

from glr._util.files import STANDARD_INPUT, InMemory, Source, name_of, read_lines
from glr.core.tree import escape
from glr.errors import GlrError, InputError, warn
from glr.evaluation.alignment import paired_sentences
from glr.evaluation.conll import Alignment, Document
from glr.evaluation.depbank import compare_by_names
from glr.evaluation.relations import Comparison, hierarchy_of
from glr.io.relations.readers import NAMED, format_of, read_relations, relation_files

_BOTH_PIPED = "the gold relations and those to score cannot both come from standard input"


def hold_relations(gold: Source, test: Source, encoding: str | None = None) -> bool:
    """Whether two sources are to be scored as relations."""
    in_gold = _has_relations(gold, encoding)
    # A gold folder may hold trees as well, and then the test decides.
    if in_gold is None or (in_gold and os.path.isdir(gold)):
        return bool(_has_relations(test, encoding))
    return in_gold


def _has_relations(source: Source, encoding: str | None) -> bool | None:
    is_piped = source == STANDARD_INPUT and sys.stdin is not None
    if is_piped:
        # Held whole, so that it can be read again.
        sys.stdin = io.TextIOWrapper(io.BytesIO(sys.stdin.buffer.read()))
    elif not (os.path.isfile(source) or os.path.isdir(source)):
        return None  # a named pipe can be read only once
    with warnings.catch_warnings(action="ignore"):
        found = format_of(read_lines(relation_files(source)[0], encoding))
    if is_piped:
        sys.stdin.buffer.seek(0)
    return found is not None


def compare_as_aligned(
    gold: Source, test: Source, encoding: str | None = None
) -> tuple[Comparison, dict[str, Any]]:
    """As `compare_files`. Two CoNLL-U files may differ in their cuts, and also get `conll`."""
    if gold == test == STANDARD_INPUT:
        raise GlrError(_BOTH_PIPED)
    gold, test = _rereadable(gold), _rereadable(test)
    with warnings.catch_warnings(action="ignore"):
        kinds = {format_of(read_lines(relation_files(x)[0], encoding)) for x in (gold, test)}
        documents = [Document(x, encoding) for x in (gold, test)] if kinds == {"conllu"} else []
    if NAMED in kinds:
        return compare_by_names(gold, test, encoding)
    if not documents or any(word.row.head is None for word in documents[0].words):
        return compare_files(gold, test, encoding)
    wanted, found = documents
    # A sentence with other characters can be left out, if the sentences go in pairs.
    if wanted.text != found.text and len(wanted.sentences) == len(found.sentences):
        return compare_files(gold, test, encoding)
    alignment = Alignment(wanted, found)
    conll = alignment.measures()
    if all(conll[name]["f1"] == 100 for name in ("sentences", "words")):
        comparison, counts = compare_files(gold, test, encoding)
        return comparison, {**counts, "conll": conll}
    # This reading checks the weights, and says where any is wrong.
    deque(read_relations(test, encoding), 0)
    one, other = alignment.as_sentences()
    counts = {"sentences": len(wanted.sentences), "errors": 0}
    return Comparison([one], [other]), {**counts, "conll": conll}


def _rereadable(source: Source) -> Source:
    """A pipe's whole content, or else the source itself."""
    if source == STANDARD_INPUT and sys.stdin is not None:
        return InMemory(name_of(source), sys.stdin.buffer.read())
    if isinstance(source, InMemory) or os.path.isfile(source) or not os.path.exists(source):
        return source
    return source if os.path.isdir(source) else InMemory(name_of(source), Path(source).read_bytes())


def compare_files(
    gold_source: Source, test_source: Source, encoding: str | None = None
) -> tuple[Comparison, dict[str, int]]:
    """Compare the sentences whose words agree, and count `sentences` and the others, `errors`."""
    if gold_source == test_source == STANDARD_INPUT:
        raise GlrError(_BOTH_PIPED)
    golds = [a for a in read_relations(gold_source, encoding, weighted=False) if a.tokens]
    if not any(gold.relations for gold in golds):
        raise InputError(name_of(gold_source), None, "there are no relations here to score against")
    tests = [a for a in read_relations(test_source, encoding) if a.tokens]
    scored = paired_sentences(golds, tests, gold_source, test_source, _spelling)
    if any(test.relations for test in tests) and hierarchy_of(golds) is not hierarchy_of(tests):
        cause = "only one of this and the gold keeps to the rasp scheme's types: see --scheme"
        warn(name_of(test_source), None, cause)
    comparison = Comparison([gold for gold, _ in scored], [test for _, test in scored])
    return comparison, {"sentences": len(golds), "errors": len(golds) - len(scored)}


def _spelling(word: str) -> str:
    # The formats write brackets, spaces and accents differently.
    return normalize("NFC", re.sub(r"[\s_]+", "_", escape(word)).strip("_"))
