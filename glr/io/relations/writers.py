"""The formats in which a sentence's relations are printed."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from typing import Any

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
    words = ["ROOT:0", *[f"{token}:{number}" for number, token in enumerate(tokens, 1)]]
    types, heads, dependents, weights, subtypes, initials = zip(*relations, strict=True)
    if any(subtypes) or any(initials):
        types = tuple(map(relation_label, types, subtypes, initials))
    head_words = list(map(words.__getitem__, heads))
    if None in dependents:
        dependents = tuple(x or -1 for x in dependents)
    cells: list[str] = ["  weight", "type", "head", "dependent"] * (len(relations) + 1)
    cells[4::4] = map(_weight_text, map(round, map((1000.0).__mul__, weights)))
    cells[5::4], cells[6::4] = types, head_words
    cells[7::4] = map([*words, "-"].__getitem__, dependents)
    if not "".join([*tokens, *types]).isascii():
        cells[1::4], cells[2::4] = _padded(cells[1::4]), _padded(cells[2::4])
        row = "%s  %s  %s  %s\n"
    else:
        row = f"%s  %-{max(map(len, cells[1::4]))}s  %-{max(map(len, cells[2::4]))}s  %s\n"
    # One format for the whole table is several times as quick as one for each row.
    return f"{title}\n{row * (len(relations) + 1) % tuple(cells)}"


@cache
def _weight_text(thousandths: int) -> str:
    """Cached, since formatting each weight would be most of a table's cost."""
    return f"{thousandths / 1000:8.3f}"


def relation_label(type: str, subtype: str | None, initial: str | None) -> str:
    """A type with its subtype and initial relation, as tables and drawings show it."""
    slots = ", ".join(filter(None, (subtype, initial and f"initial {initial}")))
    return f"{type} ({slots})" if slots else type


def _padded(cells: list[str]) -> Iterable[str]:
    """To the same width on a terminal."""
    from rich.cells import cell_len

    width = max(map(cell_len, cells))
    return (cell + " " * (width - cell_len(cell)) for cell in cells)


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
