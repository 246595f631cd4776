"""Reading TIGER's and Alpino's XML, as a stream."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from glr.core.tree import Tree
from glr.errors import InputError
from glr.io.limits import InputLimit
from glr.io.trees.crossing import BadTree, Lines, skip_or_raise, tree_from_names


def read_xml(lines: Lines, source: str, *, skip_bad: bool = False) -> Iterator[tuple[int, Tree]]:
    """The trees of one document, or of several in a row. It leaves out edge labels."""
    any_found = False
    for number, element in _sentences(lines, source):
        any_found = True
        try:
            yield number, _READERS[element.tag](element)
        except ValueError as error:
            skip_or_raise(BadTree(source, number, str(error)), skip_bad)
    if not any_found:
        raise InputError(
            source, None, "this XML has neither TIGER's <graph> nor Alpino's <alpino_ds>"
        )


def _sentences(lines: Lines, source: str) -> Iterator[tuple[int, Element]]:
    limit, document, number = InputLimit("tree"), None, 0
    try:
        for number, line in limit.watch(lines, source):
            if line.lstrip().startswith("<?xml ") or (not document and line.strip()):
                if document:
                    document.parser.Parse("", True)
                document, line = _Document(), line.lstrip()
            if document:
                document.line = number
                document.parser.Parse(line + "\n")
                yield from document.finished
                document.finished.clear()
                if not document.depth:
                    limit.renew()
        if document:
            document.parser.Parse("", True)
    except expat.ExpatError as error:
        raise InputError(source, number, f"bad XML: {expat.ErrorString(error.code)}") from None
    except ValueError as error:
        raise InputError(source, number, f"bad XML: {error}") from None


class _Document:
    """Keeps only the elements of the sentence that is being read."""

    def __init__(self) -> None:
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._open, self._close
        self.parser.EntityDeclHandler = _refuse_entity
        self.finished: list[tuple[int, Element]] = []
        self.line = self.depth = self._start = 0
        self._builder = TreeBuilder()

    def _open(self, name: str, attributes: dict[str, str]) -> None:
        if not self.depth and name in _READERS:
            self._builder, self._start = TreeBuilder(), self.line
        if self.depth or name in _READERS:
            self._builder.start(name, attributes)
            self.depth += 1

    def _close(self, name: str) -> None:
        if self.depth:
            element = self._builder.end(name)
            self.depth -= 1
            self.finished += [] if self.depth else [(self._start, element)]


def _refuse_entity(name: str, *_: object) -> NoReturn:
    raise ValueError(f"it declares the entity {name}, and a treebank needs none")


def _attribute(element: Element, *names: str) -> str:
    if not (found := next(filter(None, map(element.get, names)), None)):
        raise ValueError(f"a <{element.tag}> has no {' or '.join(names)}")
    return found


def _tiger(graph: Element) -> Tree:
    mothers = {
        _attribute(edge, "idref"): _attribute(phrase, "id")
        for phrase in graph.iter("nt")
        for edge in phrase.findall("edge")
    }
    if unknown := mothers.keys() - {element.get("id") for element in graph.iter()}:
        raise ValueError(f"an edge leads to {min(unknown)}, which is not in the sentence")
    words = [
        (_attribute(word, "word"), _attribute(word, "pos"), mothers.get(_attribute(word, "id")))
        for word in graph.iter("t")
    ]
    named = {_attribute(phrase, "id"): phrase for phrase in graph.iter("nt")}
    return tree_from_names(words, {x: (_attribute(named[x], "cat"), mothers.get(x)) for x in named})


def _alpino(sentence: Element) -> Tree:
    """A node with only an index repeats another, and is left out."""
    words: dict[int, tuple[str, str, str | None]] = {}
    phrases: dict[str, tuple[str, str | None]] = {}
    stack: list[tuple[Element, str | None]] = [(node, None) for node in sentence.findall("node")]
    while stack:
        node, mother = stack.pop()
        if "word" in node.attrib:
            if not (begin := _attribute(node, "begin")).isdecimal() or int(begin) in words:
                raise ValueError(f"{node.get('word')!r} needs a begin of its own, not {begin!r}")
            words[int(begin)] = _attribute(node, "word"), _attribute(node, "pt", "pos"), mother
        elif daughters := node.findall("node"):
            phrases[name := str(len(phrases))] = _attribute(node, "cat").upper(), mother
            stack += [(daughter, name) for daughter in daughters]
    return tree_from_names([words[place] for place in sorted(words)], phrases)


_READERS = {"graph": _tiger, "alpino_ds": _alpino}
