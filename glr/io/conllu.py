"""Reading CoNLL-U, the format of Universal Dependencies."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from glr._util.files import Source, name_of, read_lines
from glr.core.sentence import Sentence
from glr.errors import InputError, warn
from glr.io.detection import DESCRIPTIONS, likely_format
from glr.io.limits import InputLimit

UNSPECIFIED = "_"

_NUMBER = re.compile(r"[0-9]{1,9}")
_MULTIWORD = re.compile(r"([0-9]{1,9})-([0-9]{1,9})\t([^\t]+)")
_MULTIWORD_OR_EMPTY = re.compile(r"[0-9]+[-.][0-9]+")


class Row(NamedTuple):
    """One word. Ids count from 1, and head 0 is the root."""

    id: int
    form: str
    lemma: str
    upos: str
    xpos: str
    feats: str
    head: int | None
    deprel: str
    deps: str
    misc: str

    @property
    def tag(self) -> str | None:
        """The treebank's own tag, or else the universal one."""
        return specified(self.xpos) or specified(self.upos)


class ConlluSentence(NamedTuple):
    """A sentence's words, its comments without their `#`, and where it starts."""

    rows: list[Row]
    comments: list[str]
    source: str
    line: int


def read_conllu(
    source: Source, encoding: str | None = None, *, skip_bad: bool = False
) -> Iterator[ConlluSentence]:
    """Stream a file's sentences, leaving out multiword tokens and empty nodes."""
    name, lines = name_of(source), read_lines(source, encoding)
    for sentence, rows in sentences_with_rows(lines, name, skip_bad=skip_bad):
        yield ConlluSentence(rows, list(sentence.comments), name, sentence.line)


def sentences_with_rows(
    lines: Iterable[tuple[int, str]], name: str, *, skip_bad: bool = False
) -> Iterator[tuple[Sentence, list[Row]]]:
    """Each sentence with its columns and comments, and the rows, which also have the heads."""
    limit = InputLimit("sentence")
    for has_text, block in groupby(limit.watch(lines, name), lambda x: bool(x[1].strip())):
        if not has_text:
            limit.renew()
            continue
        try:
            sentence, rows = _sentence(block, name)
        except InputError as error:
            # A fault in reading the file ends the stream, so it cannot be skipped.
            if not (skip_bad and isinstance(error, _BadSentence)):
                raise
            warn(name, error.line, f"skipped the sentence: {error.cause}")
        else:
            if rows:
                yield sentence, rows


class _BadSentence(InputError):
    """A fault that leaves the other sentences readable."""


def _sentence(block: Iterable[tuple[int, str]], name: str) -> tuple[Sentence, list[Row]]:
    rows: list[Row] = []
    comments, row_lines, multiword_tokens = [], [], []
    start = 0
    for number, line in block:
        start = start or number
        if line.startswith("#"):
            comments.append(line[1:].strip())
            continue
        try:
            row = _row(line, len(rows) + 1)
        except ValueError as error:
            raise _BadSentence(name, number, str(error)) from None
        if row:
            rows.append(row)
            row_lines.append(number)
        elif match := _MULTIWORD.match(line):
            multiword_tokens.append((int(match[1]), int(match[2]), match[3]))
    for row, number in zip(rows, row_lines, strict=True):
        if row.head is not None and (row.head > len(rows) or row.head == row.id):
            cause = f"the head {row.head} of {row.form!r} is not another word of the sentence"
            raise _BadSentence(name, number, cause)
    notes = {key.strip(): value.strip() for key, _, value in (x.partition("=") for x in comments)}
    sentence = Sentence(
        [row.form for row in rows],
        name,
        start,
        id=notes.get("sent_id"),
        comments=comments,
        text=notes.get("text"),
        tags=[row.tag for row in rows],
        lemmas=[specified(row.lemma) for row in rows],
        upos=[specified(row.upos) for row in rows],
        features=[specified(row.feats) for row in rows],
        multiword_tokens=multiword_tokens,
    )
    return sentence, rows


def specified(cell: str) -> str | None:
    """A cell's value, or None for `_`."""
    return None if cell == UNSPECIFIED else cell


def _row(line: str, expected: int) -> Row | None:
    cells = line.rstrip().split("\t")
    if len(cells) != len(Row._fields):
        if (likely := likely_format(line)) and likely != "conllu":
            raise ValueError(f"this looks like {DESCRIPTIONS[likely]}, not CoNLL-U")
        raise ValueError(f"CoNLL-U has 10 columns between tabs, but this line has {len(cells)}")
    if "" in cells:
        raise ValueError(f"the {Row._fields[cells.index('')].upper()} column is empty: write _")
    number, form, lemma, upos, xpos, feats, head, deprel, deps, misc = cells
    if number != str(expected):
        if _MULTIWORD_OR_EMPTY.fullmatch(number):
            return None
        hint = "; a blank line must end each sentence" if number == "1" else ""
        raise ValueError(f"expected the ID {expected}, but found {number!r}{hint}")
    if head != UNSPECIFIED and not _NUMBER.fullmatch(head):
        raise ValueError(f"the head must be a word's ID, 0 or _, not {head!r}")
    governor = None if head == UNSPECIFIED else int(head)
    return Row(expected, form, lemma, upos, xpos, feats, governor, deprel, deps, misc)
