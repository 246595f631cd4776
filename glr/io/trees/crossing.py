"""The text notations of trees whose branches may cross: NEGRA export and discbracket."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from glr.core.discontinuous import TOP, Graph, Node, continuous, rejoined
from glr.core.tree import ROOT, Tree
from glr.errors import GlrError, InputError, skip
from glr.io.limits import MOST_WORDS, InputLimit
from glr.io.trees import penn

Lines = Iterable[tuple[int, str]]

ROOT_LABELS = frozenset([ROOT, "VROOT", "TOP", ""])

_FIRST_PHRASE = 500
_PHRASE = re.compile(r"#([0-9]{3,9})")
_NUMBERED_WORD = re.compile(r"([0-9]{1,9})(?:=(.+))?")
_NOTHING = "--"
# Listing every word's ancestors takes their number times the depth.
_MOST_PHRASES = 5000


class BadTree(InputError):
    """A fault that leaves the other trees readable."""


def skip_or_raise(error: BadTree, skip_bad: bool) -> None:
    """Warn of it, if the user asked to read on."""
    skip(skip_bad, error.source, error.line, error.cause, " the tree")


def tree_from_names(
    words: Sequence[tuple[str, str, str | None]], phrases: Mapping[str, tuple[str, str | None]]
) -> Tree:
    """From each word's form, tag and mother, and each named phrase's label and mother.

    A mother of None is the root. A fault is a `ValueError`.
    """
    if not words or len(words) > MOST_WORDS or len(phrases) > _MOST_PHRASES:
        raise ValueError(
            f"a tree has 1 to {MOST_WORDS:,} words and up to {_MOST_PHRASES:,} phrases"
        )
    numbers: dict[str | None, int] = {name: i for i, name in enumerate(phrases)}
    tops = (x for x, (label, mother) in phrases.items() if not mother and label in ROOT_LABELS)
    numbers |= dict.fromkeys([None, *tops], TOP)
    for mother in (*(x[2] for x in words), *(x[1] for x in phrases.values())):
        if mother not in numbers:
            raise ValueError(f"the tree has no phrase {mother}, which is named as a mother")
    rooted: set[str | None] = {None}
    for start in phrases:
        name: str | None = start
        path = set()
        while name and name not in rooted:
            if name in path:
                raise ValueError(f"the phrase {name} is its own ancestor")
            path.add(name)
            name = phrases[name][1]
        rooted |= path
    # A bracket in a tag, as in NEGRA's `$(`, could not be read back from a printed tree.
    leaves = [Node(tag.replace("$(", "$["), numbers[mother], word) for word, tag, mother in words]
    return continuous(Graph(leaves, [Node(x, numbers[mother]) for x, mother in phrases.values()]))


def read_export(lines: Lines, source: str, *, skip_bad: bool = False) -> Iterator[tuple[int, Tree]]:
    """NEGRA's export format (Brants 1997), versions 3 and 4. It leaves out edge labels."""
    limit, start = InputLimit("tree"), 0
    rows: list[tuple[int, list[str]]] = []
    for number, line in limit.watch(lines, source):
        cells = line.partition("%%")[0].split()
        if cells[:1] == ["#BOS"] and start:
            skip_or_raise(BadTree(source, start, "the sentence has no #EOS"), skip_bad)
        if cells[:1] == ["#BOS"]:
            start, rows = number, []
        elif cells[:1] == ["#EOS"] and start:
            try:
                yield start, _exported(rows, source, start)
            except BadTree as error:
                skip_or_raise(error, skip_bad)
            start = 0
        elif cells and start:
            rows.append((number, cells))
        if not start:
            limit.renew()
    if start:
        skip_or_raise(BadTree(source, start, "the sentence has no #EOS"), skip_bad)


def _exported(rows: list[tuple[int, list[str]]], source: str, start: int) -> Tree:
    words, phrases = [], {}
    for number, cells in rows:
        # Secondary edges come in pairs, so an even number of columns has one for the lemma.
        tag = 1 + (len(cells) % 2 == 0)
        if len(cells) < 5 or not cells[tag + 3].isdecimal():
            cause = "expected a word, any lemma, a tag, morphology, an edge and a mother's number"
            raise BadTree(source, number, cause)
        mother = cells[tag + 3].lstrip("0") or None
        if not (phrase := _PHRASE.fullmatch(cells[0])):
            words.append((cells[0], cells[tag], mother))
        elif phrase[1] in phrases:
            raise BadTree(source, number, f"the phrase {phrase[1]} is defined twice")
        else:
            phrases[phrase[1]] = cells[tag], mother
    try:
        return tree_from_names(words, phrases)
    except ValueError as error:
        raise BadTree(source, start, str(error)) from None


def read_discbracket(
    lines: Lines, source: str, *, skip_bad: bool = False
) -> Iterator[tuple[int, Tree]]:
    """Brackets whose words are `2=rich`; or only numbers, with the sentence after a tab."""
    sentences: dict[int, list[str]] = {}

    def brackets() -> Lines:
        for number, line in lines:
            tree, tab, after = line.partition(")\t")
            if tab and tree.count("(") == tree.count(")") + 1:
                sentences[number], line = after.split(), tree + ")"
            yield number, line

    for number, tree in penn.read_trees(brackets(), source, skip_bad=skip_bad):
        try:
            yield number, _in_order(tree, sentences.pop(number, []))
        except ValueError as error:
            skip_or_raise(BadTree(source, number, str(error)), skip_bad)


def _in_order(tree: Tree, sentence: list[str]) -> Tree:
    words: dict[int, tuple[str, str, str | None]] = {}
    phrases: dict[str, tuple[str, str | None]] = {}
    stack: list[tuple[Tree | str, str | None]] = [(tree, None)]
    while stack:
        node, mother = stack.pop()
        if isinstance(node, Tree) and not node.is_tag:
            phrases[name := str(len(phrases))] = node.label, mother
            stack += [(child, name) for child in node.children]
            continue
        text = node if isinstance(node, str) else node.leaves()[0]
        if isinstance(node, str) or not (leaf := _NUMBERED_WORD.fullmatch(text)):
            raise ValueError(
                f"expected a tagged word with its place, as in (NN 0=owl), not {text!r}"
            )
        place = int(leaf[1])
        if place in words or not (leaf[2] or place < len(sentence)):
            raise ValueError(
                f"the place {place} has {'two words' if place in words else 'no word'}"
            )
        words[place] = leaf[2] or sentence[place], node.label, mother
    if missing := set(range(len(words))) - words.keys():
        raise ValueError(f"the place {min(missing)} has no word: places count from 0")
    return tree_from_names([words[place] for place in range(len(words))], phrases)


def format_tree(tree: Tree, notation: str, number: int = 1) -> str:
    """A tree in `discbracket` or in `export`, with the parts of each phrase joined again.

    `number` is the sentence's own in `export`.

    >>> from glr.io.trees.penn import parse_tree
    >>> format_tree(parse_tree("(S (VP* (V is)) (NP (N Ann)) (VP*1 (A rich)))"), "discbracket")
    '(ROOT (S (VP (V 0=is) (A 2=rich)) (NP (N 1=Ann))))'
    """
    if not isinstance(tree, Tree) or notation not in ("discbracket", "export"):
        raise GlrError("pass a glr.Tree, and the notation discbracket or export")
    graph = rejoined(tree)
    if notation == "export":
        return _export_text(graph, number)
    top = Tree(ROOT)
    phrases = {TOP: top}
    for place, word in enumerate(graph.words):
        # Going by the words puts each phrase's daughters in the order of their first words.
        node, mother = Tree(word.label, [f"{place}={word.word}"]), word.mother
        while mother not in phrases:
            phrases[mother] = node = Tree(graph.phrases[mother].label, [node])
            mother = graph.phrases[mother].mother
        phrases[mother].children.append(node)
    return str(top)


def _export_text(graph: Graph, number: int) -> str:
    # A mother's number is higher than her daughters'.
    last = max(_FIRST_PHRASE, len(graph.words)) + len(graph.phrases) - 1

    def row(name: str, node: Node) -> str:
        mother = 0 if node.mother == TOP else last - node.mother
        cells = name, _NOTHING, node.label.replace("$[", "$("), _NOTHING, _NOTHING, str(mother)
        return "\t".join("_".join(cell.split()) for cell in cells)

    words = [row(_as_word(word.word), word) for word in graph.words]
    phrases = [row(f"#{last - i}", phrase) for i, phrase in enumerate(graph.phrases)]
    return "\n".join([f"#BOS {number}", *words, *reversed(phrases), f"#EOS {number}"])


def _as_word(word: str) -> str:
    """The format has no escapes, so a word that would be read as its markup gets a backslash."""
    is_markup = _PHRASE.fullmatch(word) or word in ("#BOS", "#EOS")
    return "\\" * bool(is_markup) + re.sub("%(?=%)", r"%\\", word)
