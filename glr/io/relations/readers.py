"""Reading relations back from JSON Lines, CSV, RASP's brackets and CoNLL-U."""

from __future__ import annotations

import csv
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, tee
from typing import Any

from glr._util.escaping import from_inert
from glr._util.files import STANDARD_INPUT, Source, files_under, name_of, read_lines
from glr.core.relation import Relation
from glr.core.sentence import Sentence
from glr.core.tree import unescape
from glr.errors import InputError, faults_at
from glr.io.conllu import sentences_with_rows, specified
from glr.io.detection import DESCRIPTIONS, likely_format
from glr.io.relations.conllu import relations_of
from glr.io.relations.depbank import is_ignored, starts_a_sentence
from glr.io.relations.rasp import WORDS_MARK, parse_brackets
from glr.io.trees.blocks import COMMENT_MARKS

Lines = Iterable[tuple[int, str]]

NAMED = "depbank"
"""The format whose relations name words. `read_named` reads it."""

_ROUNDING = 1e-6
_CSV_COLUMNS = ("type", "head", "dependent", "words")
_SIGNS = {
    "json": r"\{",
    "conllu": r"[0-9]+(?:[-.][0-9]+)?\t.*\t",
    "csv": r"(?i)(?=.*\btype\W*[,;\t]|.*[,;\t]\W*type\b)(?=.*\bhead\b)(?=.*\bdependent\b)",
    "rasp": rf"{WORDS_MARK}|(?:[0-9.e-]+\s+)?\([a-z]\S* [^()]*:[0-9][^()]*\)$",
}


def read_relations(
    source: Source, encoding: str | None = None, *, weighted: bool = True
) -> Iterator[Sentence]:
    """Stream the sentences of a file, in whichever format it has, or of a folder.

    Each one's `source` and `line` say where it was read. Unless `weighted`, CoNLL-U gives only the
    tree in its columns, as a gold standard should.
    """
    for file in relation_files(source):
        name = name_of(file)
        lines, ahead = tee(read_lines(file, encoding))
        kind = format_of(ahead)
        del ahead  # or `tee` would hold every line
        readers: dict[str | None, Callable[[Lines, str], Iterator[Sentence]]] = {
            "json": _read_json,
            "csv": _read_csv,
            "rasp": _read_brackets,
            "conllu": partial(_read_conllu, weighted=weighted),
        }
        for sentence in readers.get(kind, _reject)(lines, name):
            sentence.relations.sort(key=lambda r: (r.dependent or r.head, -r.weight))
            yield sentence


def relation_files(source: Source) -> list[Source]:
    """A file; or a folder's CoNLL-U files, and failing those all its files."""
    if source == STANDARD_INPUT or not os.path.isdir(source):
        return [source]
    files = files_under([source])
    return [file for file in files if ".conllu" in os.path.basename(file).lower()] or files


def format_of(lines: Lines) -> str | None:
    """The format of relations that the first lines have, if any."""
    rest = (line.replace("\xa0", " ").strip() for _, line in lines)
    for line in rest:
        if line.startswith(("%LB", "%RB", ";")):
            continue
        if starts_a_sentence(line):
            after = next((x for x in rest if not (is_ignored(x) or starts_a_sentence(x))), "")
            return (
                NAMED if not line[0].isdigit() or re.match(r"[0-9.e -]*\(\|?[a-z]", after) else None
            )
        if line.startswith(WORDS_MARK) or (line and not line.startswith(COMMENT_MARKS)):
            return next((name for name, sign in _SIGNS.items() if re.match(sign, line)), None)
    return None


def _reject(lines: Lines, name: str) -> Iterator[Sentence]:
    for number, line in lines:
        if line.strip() and not line.startswith(COMMENT_MARKS):
            likely = likely_format(line)
            cause = "expected relations as written by --output json, csv, rasp or conllu"
            found = f", but this looks like {DESCRIPTIONS[likely]}" if likely else ""
            raise InputError(name, number, cause + found)
    return iter(())


def _checked(relation: Relation, size: int) -> Relation:
    kind, head, dependent, weight, subtype, initial = relation
    if not kind or not all(isinstance(x, str) for x in (kind, subtype or "", initial or "")):
        raise ValueError("a relation needs a type; that, the subtype and the initial must be text")
    if type(head) is not int or not 0 <= head <= size:
        raise ValueError(f"the head must be a word's number, up to {size}, or 0, not {head!r}")
    if dependent is not None and (type(dependent) is not int or not 1 <= dependent <= size):
        raise ValueError(f"the dependent must be a word's number, 1 to {size}, not {dependent!r}")
    if type(weight) not in (int, float) or not 0 <= weight <= 1 + _ROUNDING:
        raise ValueError(f"the weight must be a number from 0 to 1, not {weight!r}")
    return relation._replace(weight=min(float(weight), 1.0))


def _read_json(lines: Lines, name: str) -> Iterator[Sentence]:
    for number, line in lines:
        if line.strip() and not line.startswith(COMMENT_MARKS):
            with faults_at(name, number, ValueError):
                sentence = _from_json(line)
            yield sentence._replace(line=number, source=name)


def _from_json(line: str) -> Sentence:
    try:
        record = json.loads(line)
    except json.JSONDecodeError as error:
        cause = f"{error.msg} at column {error.colno}"
        raise ValueError(f"expected a whole JSON record on each line: {cause}") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
    if not isinstance(record, dict) or "relations" not in record:
        raise ValueError('this record has no "relations": `glr relations --output json` has them')
    tokens = _list_of(record, "tokens", str, "words")
    tags = _list_of(record, "tags", str | None, "tags") if record.get("tags") else None
    offsets = _list_of(record, "offsets", list, "pairs") if record.get("offsets") else None
    if any(len(found) != len(tokens) for found in (tags, offsets) if found):
        raise ValueError('"tags" and "offsets" must have one item for each token')
    if any(list(map(type, pair)) != [int, int] for pair in offsets or ()):
        raise ValueError('"offsets" must be a list of pairs of numbers')
    items = _list_of(record, "relations", dict, "objects")
    relations = [
        Relation._make(map({"weight": 1.0, **item}.get, Relation._fields)) for item in items
    ]
    return Sentence(
        tokens,
        tags=tags,
        relations=[_checked(relation, len(tokens)) for relation in relations],
        full=record.get("status", "full") == "full",
        pruned=bool(record.get("pruned")),
        offsets=[(start, end) for start, end in offsets] if offsets else None,
    )


def _list_of(record: dict[str, Any], key: str, kind: Any, described: str) -> list[Any]:
    found = record.get(key)
    if not isinstance(found, list) or not all(isinstance(item, kind) for item in found):
        raise ValueError(f'"{key}" must be a list of {described}')
    return found


def _read_brackets(lines: Lines, name: str) -> Iterator[Sentence]:
    sentence = None
    for number, line in lines:
        line = " ".join(line.split())
        if line.startswith(WORDS_MARK):
            if sentence:
                yield sentence
            tokens = [unescape(word) for word in line.removeprefix(WORDS_MARK).split()]
            sentence = Sentence(tokens, name, number)
        elif line and not line.startswith(COMMENT_MARKS):
            with faults_at(name, number, ValueError):
                if not sentence:
                    raise ValueError(f"a sentence must start with its words: {WORDS_MARK} I saw it")
                relation, tags = parse_brackets(line)
                sentence.relations.append(_checked(relation, len(sentence.tokens)))
            for word in filter(None, tags):
                sentence.tags[word - 1] = tags[word]
    if sentence:
        yield sentence


def _read_conllu(lines: Lines, name: str, weighted: bool) -> Iterator[Sentence]:
    for sentence, rows in sentences_with_rows(lines, name):
        with faults_at(name, sentence.line, ValueError):
            found = chain.from_iterable(relations_of(row, weighted=weighted) for row in rows)
            relations = [_checked(relation, len(rows)) for relation in found]
        yield sentence._replace(
            tags=[specified(row.xpos) for row in rows],
            relations=relations,
            full="status = fragments" not in sentence.comments,
            pruned="pruned = true" in sentence.comments,
        )


def _read_csv(lines: Lines, name: str) -> Iterator[Sentence]:
    sentence, sentence_id = None, None
    for number, row in _csv_rows(lines, name):
        if row["words"]:
            if sentence:
                yield sentence
            tokens, sentence_id = row["words"].split(), row.get("sent_id")
            sentence = Sentence(tokens, name, number)
        with faults_at(name, number, ValueError):
            if not sentence or row.get("sent_id") != sentence_id:
                raise ValueError("a sentence's rows must be together, with its words in the first")
            if row["type"] or row["head"] or row["dependent"]:
                _add_row(sentence, row)
    if sentence:
        yield sentence


def _add_row(sentence: Sentence, row: dict[str, str]) -> None:
    head, dependent = _number(row["head"]), _number(row["dependent"]) if row["dependent"] else None
    weight = _number(row.get("weight", "1"))
    slots = row.get("subtype") or None, row.get("initial") or None
    relation = Relation(row["type"], head, dependent, weight, *slots)
    sentence.relations.append(_checked(relation, len(sentence.tokens)))
    for word, tag in (head, row.get("head_tag")), (dependent, row.get("dependent_tag")):
        if word and tag:
            sentence.tags[word - 1] = tag


def _number(cell: str) -> Any:
    """A cell's number, or else its text, for `_checked` to name."""
    try:
        # Spreadsheets in many languages write a decimal comma.
        value = float(cell.replace(",", "."))
    except ValueError:
        return cell
    # Data frames write `2.0` in a column that has gaps.
    return int(value) if value.is_integer() else value


def _csv_rows(lines: Lines, name: str) -> Iterator[tuple[int, dict[str, str]]]:
    header: list[str] = []
    delimiter = ","
    for number, line in lines:
        if not header:
            if not line.strip() or line.startswith(COMMENT_MARKS):
                continue
            delimiter = max(",;\t", key=line.count)
        # No cell that glr writes has a line break, so a stray quote spoils only its own line.
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(name, number, f"this is not a row of CSV: {error}") from None
        cells = [from_inert(cell.strip()) for cell in cells]
        if not header:
            header = _column_names(cells)
            if missing := [column for column in _CSV_COLUMNS if column not in header]:
                raise InputError(name, number, f"the header lacks {', '.join(missing)}")
        elif any(cells[len(header) :]):
            cause = f"the header has {len(header)} cells, but this row has {len(cells)}"
            raise InputError(name, number, cause)
        elif any(cells) and _column_names(cells) != header:  # joined files repeat it
            yield number, dict(zip(header, cells + [""] * len(header), strict=False))


def _column_names(cells: list[str]) -> list[str]:
    return [cell.lower().replace(" ", "_") for cell in cells]
