"""Reading CoNLL-U, the format of Universal Dependencies."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from glr._util.files import Source, name_of, read_lines
from glr.core.dependencies import LIFT, ROOT_TYPE, Arcs, DependencyTree, tree_of
from glr.core.sentence import Sentence
from glr.errors import InputError, skip, warn
from glr.io.detection import DESCRIPTIONS, likely_format
from glr.io.limits import InputLimit

UNSPECIFIED = "_"
NO_TAG = "X"
UNIVERSAL_TAGS = frozenset(
    "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X".split()  # noqa: SIM905
)
NO_SPACE = "SpaceAfter=No"
COLUMNS = {"lemma": "lemmas", "upos": "upos", "xpos": "xpos", "feats": "features"}
"""The columns that an input may give and a model may predict, and their fields in a `Sentence`."""

_NUMBER = re.compile(r"[0-9]{1,9}")
_MULTIWORD = re.compile(r"([0-9]{1,9})-([0-9]{1,9})\t([^\t]+)")
_MULTIWORD_OR_EMPTY = re.compile(r"[0-9]{1,9}[-.][0-9]{1,9}")
_PLUS = re.compile(r"#\s*global\.columns\s*=(.*)")
# Other spaces may be the value of `SpacesAfter`.
_PADDING = " \t\r\n"
_MOST_HELD = 1000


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
    lines: Iterable[tuple[int, str]], name: str, *, skip_bad: bool = False, as_trees: bool = False
) -> Iterator[tuple[Sentence, list[Row]]]:
    """Each sentence with its columns and comments, and the rows, which also have the heads.

    With `as_trees`, the heads must form one tree.
    """
    limit, held = InputLimit("sentence"), list[str]()
    for has_text, block in groupby(limit.watch(lines, name), lambda x: bool(x[1].strip())):
        if not has_text:
            limit.renew()
            continue
        try:
            sentence, rows = _sentence(block, held, name, as_trees)
        except InputError as error:
            # A fault in reading the file ends the stream, so it cannot be skipped.
            if not (skip_bad and isinstance(error, _BadSentence)):
                raise
            skip(skip_bad, name, error.line, error.cause, " the sentence")
        else:
            # Comments that stand alone go with the next sentence, unless they describe their own.
            is_heading = not rows and sentence.id is None and sentence.text is None
            held = [x for x in sentence.rows[-_MOST_HELD:] if x[0] == "#"] if is_heading else []
            if rows:
                yield sentence, rows


class _BadSentence(InputError):
    """A fault that leaves the other sentences readable."""


def _sentence(
    block: Iterable[tuple[int, str]], heading: list[str], name: str, as_tree: bool
) -> tuple[Sentence, list[Row]]:
    rows: list[Row] = []
    comments, written = [line[1:].strip() for line in heading], list(heading)
    row_lines, multiword_tokens = [], []
    ranges: list[tuple[int, int]] = []
    start = 0
    for number, line in block:
        start = start or number
        written.append(line.rstrip(_PADDING))
        if line.startswith("#"):
            if (named := _PLUS.match(line)) and named[1].lower().split() != list(Row._fields):
                wanted = " ".join(Row._fields).upper()
                cause = f"this is CoNLL-U Plus, with columns of its own: rewrite it with {wanted}"
                raise InputError(name, number, cause)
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
            ranges.append((number, len(rows) + 1))
    for row, number in zip(rows, row_lines, strict=True):
        if row.head is not None and (row.head > len(rows) or row.head == row.id):
            cause = f"the head {row.head} of {row.form!r} is not another word of the sentence"
            raise _BadSentence(name, number, cause)
    covered = 0
    for (first, last, form), (number, following) in zip(multiword_tokens, ranges, strict=True):
        if not covered < first <= last <= len(rows):
            cause = f"the range {first}-{last} of {form!r} is not a new run of the sentence's words"
            raise _BadSentence(name, number, cause)
        if first != following:
            cause = f"the range {first}-{last} of {form!r} must come just before word {first}"
            raise _BadSentence(name, number, cause)
        covered = last
    if as_tree and (fault := _why_no_tree(rows)):
        raise _BadSentence(name, row_lines[fault[0] - 1], fault[1])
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
        xpos=[specified(row.xpos) for row in rows],
        features=[specified(row.feats) for row in rows],
        multiword_tokens=multiword_tokens,
        rows=written,
    )
    return sentence, rows


def _why_no_tree(rows: list[Row]) -> tuple[int, str] | None:
    """The first word that keeps the arcs from being one tree, and how."""
    heads, root = [0, *(row.head or 0 for row in rows)], 0
    for row in rows:
        if row.head is None:
            return row.id, f"{row.form!r} has no HEAD, which a treebank needs"
        if row.head == 0 and root:
            return row.id, f"{row.form!r} is a second root: word {root} has the head 0 too"
        if row.head and row.deprel == ROOT_TYPE:
            return row.id, f"{row.form!r} has the relation root, so its head must be 0"
        if LIFT in row.deprel:
            return row.id, f"the relation {row.deprel!r} has a {LIFT}, which marks lifted arcs"
        root = root if row.head else row.id
    reached_from = [0] * len(heads)
    for start in range(1, len(heads)):
        word, path = start, []
        while word and not reached_from[word]:
            reached_from[word] = start
            path.append(word)
            word = heads[word]
        if word and reached_from[word] == start:
            cycle = " -> ".join(map(str, [*path[path.index(word) :][:9], word]))
            return word, f"the heads form a cycle, {cycle}, so they never reach the root"
    return None


def read_trees(
    lines: Iterable[tuple[int, str]], name: str, *, skip_bad: bool = False
) -> Iterator[tuple[int, DependencyTree]]:
    """Each sentence as a tree, with its line. The tags are UPOS, or else XPOS, or else `X`."""
    has_warned = False
    for sentence, rows in sentences_with_rows(lines, name, skip_bad=skip_bad, as_trees=True):
        own = next(row.deprel for row in rows if not row.head)
        if not has_warned and own not in (ROOT_TYPE, UNSPECIFIED):
            has_warned = True
            warn(name, sentence.line, f"the root's relation {own!r} is read as {ROOT_TYPE}")
        tags = [specified(row.upos) or specified(row.xpos) or NO_TAG for row in rows]
        types = [(specified(row.deprel) or "dep") if row.head else ROOT_TYPE for row in rows]
        heads = [row.head or 0 for row in rows]
        tree = tree_of(sentence.tokens, tags, Arcs([0, *heads], ["", *types]))
        tree.sentence = sentence
        yield sentence.line, tree


def trusting(sentence: Sentence, columns: Collection[str]) -> Sentence:
    """The sentence with no other of `COLUMNS`. Its `rows` keep them all."""
    blank = [None] * len(sentence.tokens)
    kept = {
        field: getattr(sentence, field) if name in columns else blank
        for name, field in COLUMNS.items()
    }
    tags = [own or universal for own, universal in zip(kept["xpos"], kept["upos"], strict=True)]
    return sentence._replace(tags=tags, **kept)


class Token(NamedTuple):
    """A token as it is written: one word, or several. Words count from 1."""

    first: int
    last: int
    form: str
    has_space: bool
    """Whether one follows."""


def written_tokens(sentence: Sentence) -> Iterator[Token]:
    """The tokens of a sentence that was read from CoNLL-U."""
    covered = 0
    for cells in (row.split("\t") for row in sentence.rows if row[0] != "#"):
        first, _, last = cells[0].partition("-")
        if "." not in first and int(first) > covered:
            covered = int(last or first)
            yield Token(int(first), covered, cells[1], NO_SPACE not in cells[-1].split("|"))


def specified(cell: str) -> str | None:
    """A cell's value, or None for `_`."""
    return None if cell == UNSPECIFIED else cell


def _row(line: str, expected: int) -> Row | None:
    cells = line.rstrip(_PADDING).split("\t")
    if len(cells) != len(Row._fields):
        if (likely := likely_format(line)) and likely != "conllu":
            raise ValueError(f"this looks like {DESCRIPTIONS[likely]}, not CoNLL-U")
        cause = f"CoNLL-U has 10 columns between tabs, but this line has {len(cells)}"
        has_spaces = line[0].isdigit() and len(cells) < len(Row._fields) <= len(line.split())
        raise ValueError(cause + (": it has spaces in place of tabs" if has_spaces else ""))
    if "" in cells:
        raise ValueError(f"the {Row._fields[cells.index('')].upper()} column is empty: write _")
    number, form, lemma, upos, xpos, feats, head, deprel, deps, misc = cells
    if number != str(expected):
        if _MULTIWORD_OR_EMPTY.fullmatch(number):
            word, is_empty_node, _ = number.partition(".")
            if is_empty_node and int(word) != expected - 1:
                raise ValueError(f"the empty node {number} must come just after word {word}")
            return None
        hint = "; a blank line must end each sentence" if number == "1" else ""
        raise ValueError(f"expected the ID {expected}, but found {number!r}{hint}")
    if head != UNSPECIFIED and not _NUMBER.fullmatch(head):
        raise ValueError(f"the head must be a word's ID, 0 or _, not {head!r}")
    governor = None if head == UNSPECIFIED else int(head)
    return Row(expected, form, lemma, upos, xpos, feats, governor, deprel, deps, misc)
