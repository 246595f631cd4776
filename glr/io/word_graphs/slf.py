"""HTK's Standard Lattice Format, as The HTK Book defines it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from glr.errors import GlrError
from glr.io.word_graphs.links import LineError, Link, Links

# A quote that is never closed is part of the word: Sphinx writes 'em unescaped.
_FIELD = re.compile(
    r"""\s*(\w+)=(?:"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'|((?:\\.|\S)*))(?=\s|$)"""
)
_ESCAPE = re.compile(r"((?:\\[0-3][0-7]{2})+)|\\(.)")
_SHORT_NAMES = {
    "VERSION": "V",
    "UTTERANCE": "U",
    "SUBLAT": "S",
    "NODES": "N",
    "LINKS": "L",
    "START": "S",
    "END": "E",
    "WORD": "W",
    "time": "t",
    "acoustic": "a",
    "language": "l",
    "ngram": "n",
}
_BEFORE_THE_START = -1


@dataclass
class _Line:
    number: int
    fields: dict[str, str]

    def integer(self, name: str) -> int:
        if not re.fullmatch("[0-9]{1,18}", text := self.fields.get(name, "")):
            raise LineError(self.number, f"expected a whole number for {name}=, not {text[:40]!r}")
        return int(text)

    def real(self, name: str, default: float) -> float:
        try:
            if (value := float(self.fields.get(name, default))) < math.inf:
                return value
        except ValueError:
            pass
        raise LineError(self.number, f"expected a number for {name}=: {self.fields[name][:40]!r}")

    def log(self, name: str, base: float) -> float:
        if name not in self.fields:
            return 0.0
        value = self.real(name, 0)
        if base:
            return value * math.log(base)
        if value < 0:
            raise LineError(self.number, f"with base=0, {name}= is a probability, not {value}")
        return math.log(value) if value else -math.inf


@dataclass
class SlfLattice:
    """The lines of one lattice."""

    line: int
    header: dict[str, _Line] = field(default_factory=dict)
    body: list[_Line] = field(default_factory=list)
    fault: LineError | None = None

    @property
    def name(self) -> str | None:
        """The utterance's id."""
        return self.header["U"].fields["U"] if "U" in self.header else None

    def links(self) -> Links:
        """What the lines say."""
        if self.fault:
            raise self.fault
        if "dir" in self.header and self.header["dir"].fields["dir"].startswith("b"):
            raise GlrError("backward lattices (dir=b) are not read")
        base, language = self._setting("base", math.e), self._setting("lmscale", 1)
        if base == 1:
            raise LineError(self.header["base"].number, "1 cannot be the base of a logarithm")
        # Dividing by the language model's scale leaves scores that can be taken as probabilities.
        unit = language or 1
        pronunciation = self._setting("prscale", 1) / unit
        nodes = self._nodes()

        def link(start: int, end: int, line: _Line) -> Link:
            node = nodes.get(end, _Line(0, {}))
            word = line.fields.get("W", node.fields.get("W", ""))
            acoustic = (line if "a" in line.fields else node).log("a", base)
            grammar = line.log("l" if "l" in line.fields else "n", base)
            if pronunciation:
                grammar += pronunciation * line.log("r", base)
            return Link(start, end, word, acoustic, grammar)

        lines = [line for line in self.body if "J" in line.fields]
        links = [link(self._node(x, "S", nodes), self._node(x, "E", nodes), x) for x in lines]
        if "L" in self.header and (count := self.header["L"].integer("L")) != len(links):
            raise GlrError(f"the header promises {count} links, but there are {len(links)}")
        scale = self._setting("tscale", 1)
        times = {n: round(x.real("t", 0) * scale, 9) for n, x in nodes.items() if "t" in x.fields}
        if not all(map(math.isfinite, times.values())):
            raise GlrError("a node's time is out of range")
        start, ends = self._ends(links, nodes, times)
        # No link enters the first node, but it may have a word.
        links.append(link(_BEFORE_THE_START, start, _Line(0, {})))
        if start in times:
            times[_BEFORE_THE_START] = min(0, times[start])
        penalty = self.header["wdpenalty"].real("wdpenalty", 0) if "wdpenalty" in self.header else 0
        penalty *= math.log(base or math.e)
        usual = self._setting("acscale", 1) / unit, language / unit, penalty / unit
        return Links(links, _BEFORE_THE_START, [Link(n, n, "") for n in ends], times, usual)

    def _setting(self, name: str, default: float) -> float:
        if name not in self.header:
            return default
        if (value := self.header[name].real(name, default)) < 0:
            raise LineError(self.header[name].number, f"{name}= cannot be negative")
        return value

    def _nodes(self) -> dict[int, _Line]:
        nodes: dict[int, _Line] = {}
        for line in self.body:
            if "J" in line.fields:
                continue
            if "L" in line.fields:
                raise LineError(line.number, "sub-lattices are not read: expand them first")
            if nodes.setdefault(node := line.integer("I"), line) is not line:
                raise LineError(line.number, f"node {node} is defined twice")
        return nodes

    def _node(self, line: _Line, name: str, nodes: dict[int, _Line]) -> int:
        node = line.integer(name)
        # Node lines are optional, but only all together.
        count = self.header["N"].integer("N") if not nodes and "N" in self.header else math.inf
        if node not in nodes if nodes else node >= count:
            raise LineError(line.number, f"node {node} is missing")
        return node

    def _ends(
        self, links: list[Link], nodes: dict[int, _Line], times: dict[int, float]
    ) -> tuple[int, list[int]]:
        """The header's first and last nodes; or else the earliest source and the latest sinks."""
        starts, ends = {link.start for link in links}, {link.end for link in links}
        if not (every := starts | ends | set(nodes)):
            raise GlrError("there are no nodes or links")
        when = times if len(times) == len(every) else {node: node for node in every}
        # A graph with no source or sink has a cycle, which is reported later.
        first = min(sorted(every - ends or every), key=when.__getitem__)
        sinks = sorted(every - starts or every)
        latest = max(when[node] for node in sinks)
        last = [node for node in sinks if when[node] == latest]
        if "start" in self.header:
            first = self._node(self.header["start"], "start", nodes)
        if "end" in self.header:
            last = [self._node(self.header["end"], "end", nodes)]
        return first, last


def split_slf(lines: Iterable[tuple[int, str]]) -> Iterator[SlfLattice]:
    """A file's lattices. Each new header starts one."""
    return (lattice for lattice in _blocks(lines) if "S" not in lattice.header)


def _blocks(lines: Iterable[tuple[int, str]]) -> Iterator[SlfLattice]:
    lattice = None
    for number, raw in lines:
        if not (text := raw.strip()) or text.startswith("#"):
            continue
        if text == ".":
            yield from [lattice] if lattice else []
            lattice = None
            continue
        fields, rest = _fields(text)
        in_body = "I" in fields or "J" in fields
        if lattice and not in_body and _starts_another(lattice, fields):
            yield lattice
            lattice = None
        lattice = lattice or SlfLattice(number)
        if not rest and lattice.body and not in_body:
            rest = text
        if rest and not lattice.fault:
            lattice.fault = LineError(number, f"expected I= or J= and name=value: {rest[:40]!r}")
        if in_body:
            lattice.body.append(_Line(number, fields))
        elif not lattice.body:
            lattice.header |= dict.fromkeys(fields, _Line(number, fields))
    yield from [lattice] if lattice else []


def _starts_another(lattice: SlfLattice, fields: dict[str, str]) -> bool:
    if lattice.body:
        # A link that has lost its J= is a fault, and no header.
        return bool(fields) and not fields.keys() & {"E", "W", "t", "a", "l"}
    return any(name in fields and name in lattice.header for name in "VUN")


def _fields(text: str) -> tuple[dict[str, str], str]:
    """A line's fields under their short names, and any text that is no field."""
    fields, position = {}, 0
    while match := _FIELD.match(text, position):
        value = match[2] or match[3] or match[4] or ""
        fields[_SHORT_NAMES.get(match[1], match[1])] = _ESCAPE.sub(_unescaped, value)
        position = match.end()
    rest = text[position:].strip()
    return fields, "" if rest.startswith("#") else rest


def _unescaped(escape: re.Match[str]) -> str:
    if not escape[1]:
        return escape[2]
    raw = bytes(int(code, 8) for code in escape[1].split("\\")[1:])
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("latin-1")
