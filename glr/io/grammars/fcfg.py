"""NLTK's notation for feature grammars: `S -> NP[agr=?a] VP[agr=?a, +fin]`."""

from __future__ import annotations

import re
from collections.abc import Iterator

from glr._util.files import Source, name_of, read_lines
from glr.core.features import CATEGORY, SLASH
from glr.core.logic.feature_values import FRESH, JOINED, LOGIC, SET, TUPLE, item, variables_of
from glr.core.logic.formulas import FormulaError
from glr.core.logic.notation import read_formula
from glr.errors import InputError, faults_at, warn
from glr.grammar.unification.structures import (
    MINUS,
    PLUS,
    FeatureGrammar,
    FeatureRule,
    Structure,
    Terminal,
    Value,
    Variable,
)
from glr.io.grammars.nltk_notation import statements

MOST_NESTING = 100

_FEATURE = r"""[^\s()<>"'\-=\[\],]+"""
_START = re.compile(r"%\s*start\s+")
_HEAD = re.compile(r"\s*(?:(\(\d+\))\s*)?(\??(?:\w|-(?!>))+)?(\[)?")
_OPENS_STRUCTURE = re.compile(r"\s*(\(\d+\)\s*)?(\??[\w-]+)?\[")
_FLAG_OR_NAME = re.compile(rf"\s*(?:([+-])({_FEATURE})|({_FEATURE})\s*(=|->))")
_TARGET = re.compile(r"\s*(\(\d+\))")
_QUOTED = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)')""")
_STRING = re.compile(r"""\s*[uU]?[rR]?(["'])((?:\\.|(?!\1)[^\\])*)\1""")
_LOGIC = re.compile(r"\s*<(.*?)(?<![-=])>")
_OLD_APPLICATION = re.compile(r"app\(\s*(\?\w+)\s*,\s*(\?\w+)\s*\)")
_OPENS_ITEMS, _BETWEEN_ITEMS = re.compile(r"\s*([({])"), re.compile(r"\s*([,+])")
_ENDS_ITEMS = {TUPLE: re.compile(r"\s*/?\s*\)"), SET: re.compile(r"\s*/?\s*\}")}
_SYMBOL = re.compile(r"\s*(\?\w+|-?\w+)")
_ARROW, _BAR, _SLASH, _COMMA, _CLOSE, _END = (
    re.compile(rf"\s*{mark}") for mark in ("->", r"\|", "/", ",", r"\]", "$")
)
_BOOLEANS = {"True": PLUS, "False": MINUS}


def read_fcfg(source: Source, encoding: str | None = None) -> FeatureGrammar:
    """Read a file as `nltk.grammar.FeatureGrammar.fromstring` does."""
    name = name_of(source)
    start = None
    rules: list[FeatureRule] = []
    for line, text in statements(read_lines(source, encoding)):
        statement = _Statement(text, name, line)
        if text.startswith("%"):
            start = statement.start(), line
        else:
            rules += statement.rules()
    if not rules:
        raise InputError(name, None, "the file has no rules")
    root, line = start or (rules[0].mother, rules[0].line)
    return FeatureGrammar(name, [root], line, rules)


class _Statement:
    """A cursor in one rule or directive."""

    def __init__(self, text: str, source: str, line: int) -> None:
        self._text, self._source, self._line = text, source, line
        self._at = 0
        self._categories = 0
        self._tags: set[str] = set()

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self._text, self._at)
        if found:
            self._at = found.end()
        return found

    def _error(self, cause: str) -> InputError:
        return InputError(self._source, self._line, cause)

    def _expected(self, what: str) -> InputError:
        rest = self._text[self._at :].strip()
        return self._error(f"expected {what}, found {repr(rest[:30]) if rest else 'nothing more'}")

    def start(self) -> Structure:
        if not self._take(_START):
            raise self._error("the only directive is `%start`, with one category")
        root = self._category()
        if not self._take(_END):
            raise self._expected("only one category after `%start`")
        return root

    def rules(self) -> Iterator[FeatureRule]:
        mother = self._category()
        if not self._take(_ARROW):
            raise self._expected("`->`")
        daughters: list[Structure | Terminal] = []
        while not self._take(_END):
            if self._take(_BAR):
                yield FeatureRule(mother, tuple(daughters), self._line)
                daughters = []
            elif quoted := self._take(_QUOTED):
                daughters.append(Terminal(quoted[1] or quoted[2] or ""))
            else:
                daughters.append(self._category())
        yield FeatureRule(mother, tuple(daughters), self._line)

    def _category(self) -> Structure:
        # As in NLTK, a tag such as (1) holds within one category.
        self._categories += 1
        self._tags.clear()
        if re.match(r"\s*\[[\d.]+\]", self._text[self._at : self._at + 30]):
            raise self._error("a feature grammar takes no probabilities: train it with glr train")
        category = self._structure(0)
        if category.name is None:
            raise self._error("a mother or daughter needs a fixed name, as in NP[...]")
        return category

    def _structure(self, depth: int) -> Structure:
        if depth > MOST_NESTING:
            raise self._error(f"structures are nested more than {MOST_NESTING} deep")
        head = self._take(_HEAD)
        if not head or not (head[2] or head[3]):
            raise self._expected("a category, or a terminal in quotes")
        tag, name, bracket = head.groups()
        if tag:
            self._tags.add(tag)
        features = self._features(depth) if bracket else {}
        if name and name.startswith("?"):
            features[CATEGORY], name = Variable(name), None
        if self._take(_SLASH):
            features[SLASH] = self._structure(depth + 1)
        return Structure(name, features, tag and self._tag_name(tag))

    def _tag_name(self, tag: str) -> str:
        return f"{tag} of category {self._categories}"

    def _features(self, depth: int) -> dict[str, Value]:
        features: dict[str, Value] = {}
        while not self._take(_CLOSE):
            found = self._take(_FLAG_OR_NAME)
            if not found:
                raise self._expected("`feature=value`, `+feature`, `-feature` or `]`")
            sign, flag, name, mark = found.groups()
            if (flag or name) in features:
                raise self._error(f"the feature {flag or name} is given twice")
            features[flag or name] = sign or (self._value(depth) if mark == "=" else self._target())
            if not self._take(_COMMA) and not _CLOSE.match(self._text, self._at):
                raise self._expected("`,` or `]`")
        return features

    def _target(self) -> Variable:
        target = self._take(_TARGET)
        if not target or target[1] not in self._tags:
            raise self._error("`->` needs a tag, such as (1), from earlier in the same category")
        return Variable(self._tag_name(target[1]))

    def _value(self, depth: int) -> Value:
        if _OPENS_STRUCTURE.match(self._text, self._at):
            return self._structure(depth + 1)
        if symbol := self._take(_SYMBOL):
            text = symbol[1]
            return Variable(text) if text.startswith("?") else _BOOLEANS.get(text, text)
        if string := self._take(_STRING):
            return re.sub(r"""\\([\\'"])""", r"\1", string[2])
        if logic := self._take(_LOGIC):
            return self._formula(logic[1].strip())
        if opening := self._take(_OPENS_ITEMS):
            return self._items(opening[1], depth + 1)
        raise self._expected("a value")

    def _formula(self, text: str) -> Value:
        if old := _OLD_APPLICATION.fullmatch(text):
            text = f"{old[1]}({old[2]})"
        if text.count(")") == text.count("(") + 1 and text.endswith(")"):
            warn(self._source, self._line, f"left out the last `)` of <{text}>: it closes nothing")
            text = text[:-1]
        if not re.search(r"[?@]\w", text):
            return f"<{text}>"
        with faults_at(self._source, self._line, FormulaError):
            names = variables_of(read_formula(text, as_nltk=True))
        values: list[Value] = [
            Variable(x) if x[0] == "?" else Structure(None, {LOGIC: FRESH}, x) for x in names
        ]
        return values[0] if names == [text] else _holding(f"<{text}>", values)

    def _items(self, kind: str, depth: int) -> Value:
        if depth > MOST_NESTING:
            raise self._error(f"structures are nested more than {MOST_NESTING} deep")
        values: list[Value] = []
        is_joined = False
        while not self._take(_ENDS_ITEMS[kind]):
            values.append(self._value(depth))
            if between := self._take(_BETWEEN_ITEMS):
                is_joined |= between[1] == JOINED
            elif not _ENDS_ITEMS[kind].match(self._text, self._at):
                raise self._expected("`,`, `+` or a closing bracket")
        return _holding(f"{kind}{JOINED * is_joined}{len(values)}", values)


def _holding(kind: str, values: list[Value]) -> Structure:
    return Structure(None, {LOGIC: kind} | {item(i): x for i, x in enumerate(values, 1)})
