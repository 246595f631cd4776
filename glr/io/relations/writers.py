"""The formats in which a sentence's relations are printed."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable
from functools import lru_cache
from operator import attrgetter
from typing import Any

from glr._native import relation_table
from glr._util.escaping import inert, json_line
from glr.core.sentence import Sentence
from glr.io.relations.conllu import conllu_text, sentence_id
from glr.io.relations.rasp import brackets_text
from glr.io.sentences import Lemmatiser

_CSV_HEADER = (
    "sent_id,weight,type,head,dependent,head_word,dependent_word,head_tag,dependent_tag,"
    "subtype,initial,words"
)
_SPACE = re.compile(r"\s")

_TYPE, _SUBTYPE, _INITIAL = map(attrgetter, ("type", "subtype", "initial"))
_json_name = lru_cache(1024)(json_line)


def _table(sentence: Sentence, lemma: Lemmatiser) -> str:
    tokens, relations = sentence.tokens, sentence.relations
    title = " ".join(tokens)
    if not title.isprintable():
        tokens = [token if token.isprintable() else repr(token)[1:-1] for token in tokens]
        title = " ".join(tokens)
    if sentence.path is not None:
        title = " ".join([f"{sentence_id(sentence)}:", *(tokens[i - 1] for i in sentence.path)])
    if not relations:
        return title + "\n"
    types = list(map(_TYPE, relations))
    if any(map(_SUBTYPE, relations)) or any(map(_INITIAL, relations)):
        types = [relation_label(x.type, x.subtype, x.initial) for x in relations]
    return f"{title}\n{relation_table(relations, types, tokens, _width)}"


def relation_label(type: str, subtype: str | None, initial: str | None) -> str:
    """A type with its subtype and initial relation, as tables and drawings show it."""
    slots = ", ".join(filter(None, (subtype, initial and f"initial {initial}")))
    return f"{type} ({slots})" if slots else type


@lru_cache(20_000)
def _width(text: str) -> int:
    """On a terminal."""
    from rich.cells import cell_len

    return cell_len(text)


def _json(sentence: Sentence, lemma: Lemmatiser) -> str:
    record: dict[str, Any] = {"line": sentence.line}
    if sentence.source:
        record["source"] = sentence.source
    if sentence.utterance:
        record["utterance"] = sentence.utterance
    elif sentence.id is not None and sentence.offsets:
        record["id"] = sentence.id
    record["tokens"] = sentence.tokens
    if sentence.spans:
        record |= {**sentence.spans, "best_path": sentence.path}
    record["status"] = "full" if sentence.full else "fragments"
    record["pruned"] = sentence.pruned
    if sentence.constraints_ignored:
        record["constraints_ignored"] = True
    if sentence.offsets:
        record["offsets"] = sentence.offsets
    if any(sentence.tags):
        record["tags"] = sentence.tags
    if sentence.offsets and sentence.lemmas and any(sentence.tags):
        record["lemmas"] = sentence.lemmas
    if sentence.multiword_tokens and not sentence.rows:
        record["multiword_tokens"] = sentence.multiword_tokens
    if sentence.token_weights:
        record["token_weights"] = [round(weight, 6) for weight in sentence.token_weights]
    # Quicker than a dictionary for each relation.
    relations = [
        f'{{"type": {_json_name(type)}, "head": {head}, "dependent": {dependent or "null"}, '
        f'"weight": {float(weight):.12}'
        f"{_json_slots(subtype, initial) if subtype or initial else ''}}}"
        for type, head, dependent, weight, subtype, initial in sentence.relations
    ]
    return f'{json_line(record)[:-1]}, "relations": [{", ".join(relations)}]}}'


@lru_cache(1024)
def _json_slots(subtype: str | None, initial: str | None) -> str:
    slots = {"subtype": subtype, "initial": initial}
    return "".join(f', "{name}": {json_line(value)}' for name, value in slots.items() if value)


def _csv(sentence: Sentence, lemma: Lemmatiser) -> str:
    tokens = [_SPACE.sub("_", token) or "_" for token in sentence.tokens]
    words = ["", *map(inert, tokens)]
    tags = ["", *(inert(tag or "") for tag in sentence.tags)]
    name = inert(sentence_id(sentence))
    rows = [
        [
            *(name, f"{float(weight):.12}", inert(type), head, dependent),
            *(words[head], words[dependent or 0], tags[head], tags[dependent or 0]),
            *(subtype and inert(subtype), initial and inert(initial), ""),
        ]
        for type, head, dependent, weight, subtype, initial in sentence.relations
    ]
    # A sentence without relations still has a row, so that no input goes missing.
    rows = rows or [[name, *[""] * _CSV_HEADER.count(",")]]
    rows[0][-1] = inert(" ".join(tokens))
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()[:-1]


WRITERS: dict[str, Callable[[Sentence, Lemmatiser], str]] = {
    "text": _table,
    "rasp": brackets_text,
    "json": _json,
    "csv": _csv,
    "conllu": conllu_text,
}
"""Each format's text for one sentence. The caller adds a newline."""

HEADERS: dict[str, str] = {"csv": _CSV_HEADER}
"""What is printed once, before all else. The caller adds a newline."""
