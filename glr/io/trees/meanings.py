"""Reading treebanks with meanings: TOP's brackets, aligned FunQL, and trees with schemas."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from glr.core.logic.notation import read_formula
from glr.core.tree import ROOT, MeaningTree, Tree, unescape
from glr.errors import GlrError, faults_at, skip
from glr.grammar.semantics.composition import NoMeaning, Semantics, Top
from glr.grammar.semantics.funql import UNALIGNED, Funql, aligned_tree, read_term
from glr.grammar.semantics.schemas import DECLARATION, Schemas, split_label
from glr.grammar.semantics.types import read_type
from glr.io.documents.records import csv_rows
from glr.io.limits import MOST_CHARACTERS, unended
from glr.io.trees.blocks import COMMENT_MARKS
from glr.io.trees.lfg import read_lfg

Lines = Iterable[tuple[int, str]]
Trees = Iterator[tuple[int, Tree]]

_FUNQL_COLUMNS = "nl", "mr", "alignment"
_NOTHING = "ε"
_STRING = r"""(?:'((?:\\.|[^'\\])*)'|"((?:\\.|[^"\\])*)")"""
_PAIR = re.compile(rf"\(\s*{_STRING}\s*,\s*{_STRING}\s*\)")
_TOP_TOKEN = re.compile(r"\[[A-Za-z]+:[^\s\[\]]+|\](?=[\s\]]|$)|\S+?(?=\]*(?:\s|$))")
_IN_LABEL = re.compile(r'"[^"]*"|\b(?:all|exists|some|iota) (?=[\w ]+\.)|.')
_WORD = re.compile(r"[^\s()]+")


def _each(
    items: Iterable[tuple[int, Callable[[], MeaningTree]]], source: str, skip_bad: bool
) -> Trees:
    for line, read in items:
        try:
            tree = read()
        except GlrError as error:
            skip(skip_bad, source, line, str(error))
        else:
            yield line, tree


def _with_meaning(top: Tree, semantics: Semantics, written: str, preamble: str = "") -> MeaningTree:
    tree = MeaningTree(ROOT, top.children if top.label == ROOT else [top])
    tree.notation, tree.written, tree.preamble = semantics.notation, written, preamble
    tree.meaning = semantics.meaning_of(tree)
    return tree


def read_top(lines: Lines, source: str, *, skip_bad: bool = False) -> Trees:
    """One request a line. If a line has several tab-separated fields, the brackets are one."""
    items = ((n, x) for n, x in lines if x.strip() and not x.lstrip().startswith("#"))
    return _each(((n, partial(top_tree, x)) for n, x in items), source, skip_bad)


def top_tree(line: str) -> MeaningTree:
    """
    >>> print(top_tree("[IN:GO to [SL:PLACE Rome ] ]"))
    (ROOT (IN:GO (IN:GO to) (SL:PLACE (SL:PLACE Rome))))
    """
    start = re.search(r"(?:^|\t)\s*(\[[A-Za-z]+:.*\])", line)
    text = start[1] if start and "\t" in line else line
    path = [Tree(ROOT)]
    for token in _TOP_TOKEN.findall(text):
        if token[0] == "[" and ":" in token:
            path.append(Tree(token[1:]))
            path[-2].children.append(path[-1])
        elif len(path) == 1:
            found = "an extra `]`" if token == "]" else repr(token[:40])
            raise GlrError(f"expected a request in brackets, as in [IN:GO home ], found {found}")
        elif token != "]":
            path[-1].children.append(Tree(path[-1].label, [token]))
        elif not (closed := path.pop()).children:
            raise GlrError(f"[{closed.label} ] has no words")
    if len(path) > 1:
        raise GlrError(f"the request lacks {len(path) - 1} `]`: each must be on one line")
    if len(path[0].children) > 1:
        raise GlrError("the line has several intents: put them inside one")
    return _with_meaning(path[0], Top(), text)


def read_funql(lines: Lines, source: str, *, skip_bad: bool = False) -> Trees:
    """A table with the columns NL, MR and ALIGNMENT, as GEO-Aligned has."""
    ended = ((number, line + "\n") for number, line in lines)
    rows = csv_rows(ended, source, dict.fromkeys(_FUNQL_COLUMNS, ""), skip_bad)
    return _each(((n, partial(_funql_tree, x)) for n, x in rows), source, skip_bad)


def _funql_tree(cells: dict[str, str]) -> MeaningTree:
    request, meaning, alignment = (cells.get(name, "") for name in _FUNQL_COLUMNS)
    pairs = [
        (re.sub(r"\\(.)", r"\1", a or b), re.sub(r"\\(.)", r"\1", c or d))
        for a, b, c, d in _PAIR.findall(alignment)
    ]
    words, term = request.split(), read_term(meaning)
    if not pairs or [word for word, _ in pairs if word != _NOTHING] != words:
        raise GlrError("the alignment must list each word in turn, as in ('rivers', 'river')")
    symbols = [None if symbol == _NOTHING else symbol for word, symbol in pairs if word != _NOTHING]
    row = ",".join('"' + cell.replace('"', '""') + '"' for cell in (request, meaning, alignment))
    try:
        top = aligned_tree(words, term, symbols)
    except NoMeaning:
        # It can still be scored, and a build leaves it out.
        tree = MeaningTree(ROOT, [Tree(UNALIGNED, [word]) for word in words])
        tree.notation, tree.written, tree.meaning = Funql.notation, row, str(term)
    else:
        tree = _with_meaning(top, Funql(), row)
    tree.preamble = ",".join(_FUNQL_COLUMNS)
    return tree


def read_schemas(lines: Lines, source: str, *, skip_bad: bool = False) -> Trees:
    """Bracket trees whose labels have formulas. `% kim, lee : e` declares a type."""

    def items() -> Iterator[tuple[int, Callable[[], MeaningTree]]]:
        preamble, text, first, depth = "", "", 0, 0
        for number, line in lines:
            if not line.strip() or line.lstrip().startswith(COMMENT_MARKS):
                continue
            # A bracket at the margin starts a tree, even if the last one was left open.
            if text and (depth <= 0 or line.startswith(("(", "%"))):
                yield first, partial(_schema_tree, text, preamble)
                text, depth = "", 0
            if not text and line.lstrip().startswith("%"):
                with faults_at(source, number):
                    if not (declared := DECLARATION.fullmatch(line.strip())):
                        raise GlrError("declare a type as in `% kim, lee : e`")
                    read_type(declared[2])
                preamble += line.strip() + "\n"
                continue
            first, text = first if text else number, f"{text} {line.strip()}"
            depth += line.count("(") - line.count(")")
            if len(text) > MOST_CHARACTERS:
                raise unended(source, number, "tree", f"{MOST_CHARACTERS:,} characters", first)
        if text:
            yield first, partial(_schema_tree, text, preamble)

    return _each(items(), source, skip_bad)


def _schema_tree(text: str, preamble: str) -> MeaningTree:
    path, at = [Tree(ROOT)], 0
    while at < len(text):
        if text[at] == "(":
            end = _label_end(text, at + 1)
            path.append(Tree(text[at + 1 : end]))
            path[-2].children.append(path[-1])
            at = end
        elif text[at].isspace():
            at += 1
        elif len(path) == 1:
            raise GlrError(f"expected a tree in brackets, but found {text[at : at + 30]!r}")
        elif word := _WORD.match(text, at):
            path[-1].children.append(unescape(word[0]))
            at = word.end()
        else:
            _check(path.pop())
            at += 1
    if len(path) > 1:
        raise GlrError(f"the tree is not closed: it lacks {len(path) - 1} ')'")
    top = path[0]
    while len(top.children) == 1 and isinstance(only := top.children[0], Tree):
        if only.label not in ("", ROOT) or only.is_tag:
            break
        top = Tree(ROOT, only.children)
    if len(top.children) > 1 or not all(x.label for x in top.subtrees()):
        raise GlrError("each tree needs its own line, and each bracket a label")
    return _with_meaning(top, Schemas(), text.strip(), preamble)


def _label_end(text: str, at: int) -> int:
    """A label runs to the first space that is outside its formula's brackets and binders."""
    start, depth, in_formula, in_binder = at, 0, False, False
    for token in _IN_LABEL.finditer(text, at):
        mark, at = token[0], token.start()
        if not in_formula and (mark in "()" or mark[-1].isspace()):
            return token.end() - 1
        if not depth and (mark == ")" or (mark.isspace() and not in_binder)):
            return at
        in_binder = mark != "." and (in_binder or mark in "\\λ" or mark[-1] == " " != mark)
        in_formula |= mark in ":=" and at > start
        depth += (mark in "({[") - (mark in ")}]") if in_formula else 0
    return len(text)


def _check(node: Tree) -> None:
    if not node.children:
        raise GlrError(f"the node ({node.label}) is empty")
    if len(node.children) > 1 and (bare := [x for x in node.children if isinstance(x, str)]):
        mend = "write (TAG word), and put a formula that has spaces in brackets"
        raise GlrError(f"the word {bare[0]!r} has no tag of its own: {mend}")
    if formula := split_label(node.label)[1]:
        read_formula(formula)


READERS = {"top": read_top, "funql": read_funql, "schemas": read_schemas, "lfg": read_lfg}
