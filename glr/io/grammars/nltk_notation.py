"""NLTK's notation for CFGs and PCFGs: `NP -> Det N [0.7] | 'owls' [0.3]`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from glr._util.files import Source, name_of, read_lines
from glr.core.grammar import Production, Symbol, nonterminal, word
from glr.errors import InputError, warn

NO_FEATURES = "this notation has no features: the names of feature grammars end in .fcfg"

# NLTK allows no @ or $, though its own binarising makes such names, as ours does.
_NAME = r"[\w/@][\w/^<>@$-]*"
# Other ways to write a rule, by what follows its mother.
_DIALECTS = {
    "::=": "BNF",
    "-->": "a Prolog DCG",
    ":": "Yacc, ANTLR or Lark",
    "=": "EBNF",
    "→": "a textbook's notation",
}
_OTHER_RULE = re.compile(rf"(?:<[^<>]+>|[\w/]+(?:-\w+)*(?:\([^()]*\))?)\s*({'|'.join(_DIALECTS)})")
_PROBABILITY = re.compile(r"(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?")


class WrittenRule(NamedTuple):
    """One alternative of a rule, or one word of a lexicon."""

    production: Production
    probability: float | None
    line: int


class WrittenGrammar(NamedTuple):
    """At least one rule, in the file's order. Either all have a probability or none has."""

    start: Symbol
    start_line: int
    rules: list[WrittenRule]


def read_probability(text: str, source: str, line: int) -> float:
    """A number from 0 to 1."""
    if not _PROBABILITY.fullmatch(text) or float(text) > 1:
        raise InputError(source, line, f"{text!r} is not a probability from 0 to 1")
    return float(text)


class RuleReader:
    """Reads the rules of one file. `name` is the pattern of an unquoted symbol."""

    def __init__(self, source: str, name: str = _NAME, tags: Iterable[str] = ()) -> None:
        self._source = source
        self._head = re.compile(rf"({name})\s*(->)?")
        self._token = re.compile(rf"""({name}|"[^"]*"|'[^']*')|\[([^\]]*)\]|(\S)""")
        self._symbols = {tag: word(tag) for tag in tags}

    def read(self, text: str, line: int) -> Iterator[WrittenRule]:
        """Each alternative of `mother -> daughters | daughters`."""
        head = self._head.match(text)
        if not head or not head[2]:
            raise InputError(self._source, line, _fault_in_head(text, head))
        mother = nonterminal(head[1])
        daughters: list[Symbol] = []
        probability = None
        for symbol, bracketed, mark in self._token.findall(text + " |", head.end()):
            if symbol in ("''", '""'):
                warn(
                    self._source, line, f"{symbol} is a word, as in NLTK: an empty rule has nothing"
                )
            if symbol:
                daughters.append(self._symbols.get(symbol) or self._new_symbol(symbol))
            elif mark == "|":
                yield WrittenRule(Production(mother, tuple(daughters)), probability, line)
                daughters, probability = [], None
            elif mark:
                raise InputError(self._source, line, _fault_in_daughters(mark))
            elif "=" in bracketed or re.match(r"[+-][^\W\d]", bracketed):
                raise InputError(self._source, line, NO_FEATURES)
            else:
                probability = read_probability(bracketed.strip(), self._source, line)

    def _new_symbol(self, text: str) -> Symbol:
        self._symbols[text] = word(text[1:-1]) if text[0] in "'\"" else nonterminal(text)
        return self._symbols[text]


def _fault_in_head(text: str, head: re.Match[str] | None) -> str:
    if text.startswith("("):
        return "this looks like a treebank, not a grammar"
    if other := _OTHER_RULE.match(text):
        return f"`{other[1]}` looks like {_DIALECTS[other[1]]}: write rules as `NP -> 'the' N`"
    if not head:
        return f"expected a rule such as `S -> NP VP`, found {text[:40]!r}"
    if text.startswith("[", head.end()):
        return NO_FEATURES
    if "->" in head[1]:
        return "put a space before the arrow"
    return f"expected `->` after {head[1][:40]}"


def _fault_in_daughters(mark: str) -> str:
    if mark in "'\"[":
        return f"a {mark} is never closed"
    if mark == "#":
        return "a comment needs a line of its own"
    return f"unexpected {mark!r}: put a terminal in quotes, and each rule on its own line"


def read_nltk_notation(source: Source, encoding: str | None = None) -> WrittenGrammar:
    """Read a file as `nltk.PCFG.fromstring` does if it has probabilities, else as `nltk.CFG`."""
    name = name_of(source)
    reader = RuleReader(name)
    start = None
    rules: list[WrittenRule] = []
    for line, text in statements(read_lines(source, encoding)):
        if text.startswith("%"):
            start = _read_start(text, name, line), line
        else:
            rules += reader.read(text, line)
    if not rules:
        raise InputError(name, None, "the file has no rules")
    symbol, line = start or (rules[0].production.lhs, rules[0].line)
    return WrittenGrammar(symbol, line, _missing_as_zero(rules, name))


def statements(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Drop comments and join continued lines, which take the number of their first."""
    first, begun = 0, ""
    for number, line in lines:
        if not begun:
            first = number
        text = begun + line.strip()
        if not text or text.startswith("#"):
            continue
        if text.endswith("\\"):
            begun = text[:-1].rstrip() + " "
        else:
            begun = ""
            yield first, text.strip()
    if begun.strip():
        yield first, begun.strip()


def _read_start(text: str, source: str, line: int) -> Symbol:
    found = re.fullmatch(rf"%\s*start\s+({_NAME})(\[.*)?", text)
    if not found:
        raise InputError(source, line, "the only directive is `%start`, with one nonterminal")
    if found[2]:
        raise InputError(source, line, NO_FEATURES)
    return nonterminal(found[1])


def _missing_as_zero(rules: list[WrittenRule], source: str) -> list[WrittenRule]:
    missing = [rule for rule in rules if rule.probability is None]
    if len(missing) in (0, len(rules)):
        return rules
    warn(source, missing[0].line, f"rules without a probability get 0 ({len(missing)}, from here)")
    return [rule._replace(probability=rule.probability or 0.0) for rule in rules]
