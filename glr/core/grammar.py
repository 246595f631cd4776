"""A context-free grammar, numbered as the table and the forest refer to it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, fields
from functools import cached_property, partial
from itertools import chain, repeat
from typing import Any, NamedTuple
from unicodedata import normalize

from glr.core.features import Features
from glr.core.tree import ROOT, escape

END = 0
"""The end marker's symbol."""

ACCEPT = 0
"""The rule that augments the grammar."""

SHIFT = -1
"""An action is the number of a rule to reduce by, or this."""


class Symbol(NamedTuple):
    """A terminal or a nonterminal. One of each may have the same name."""

    name: str
    terminal: bool
    labels: tuple[str, ...] = ()
    """What a nonterminal prints as, outermost first: several for a unary chain, none to hide it."""

    def __str__(self) -> str:
        return self.name


def terminal(name: str) -> Symbol:
    """The terminal of that name."""
    return Symbol(name, True)


def word(text: str) -> Symbol:
    """The terminal for a word, which matches however its accents were typed."""
    return terminal(normalize("NFC", text))


def nonterminal(name: str) -> Symbol:
    """The nonterminal that prints as its name."""
    return Symbol(name, False, (name,))


class Production(NamedTuple):
    """A rule over symbols."""

    lhs: Symbol
    rhs: tuple[Symbol, ...]


class Rule(NamedTuple):
    """A rule over the numbers of symbols."""

    lhs: int
    rhs: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Grammar:
    """Symbols and rules. Terminals come first, led by `END`; `ACCEPT` is the first rule."""

    symbols: Sequence[Symbol]
    rules: Sequence[Rule]
    probabilities: Sequence[float] | None = None
    """One for each rule, if the grammar's writer gave them."""
    reads_words: bool = True
    """Whether a terminal can match a word. A treebank's terminals match only tags."""
    features: Features | None = None
    """In a unification grammar, what tells apart the rules that have the same symbols."""

    @classmethod
    def from_productions(
        cls,
        start: Symbol,
        productions: Sequence[Production],
        probabilities: Sequence[float] | None = None,
    ) -> Grammar:
        """Augment and number distinct productions, which become rules 1, 2 and so on."""
        top = Symbol(start.name + "'", False, () if start.labels[:1] == (ROOT,) else (ROOT,))
        mothers = [start, *(lhs for lhs, _ in productions)]
        used = dict.fromkeys([*mothers, *(symbol for _, rhs in productions for symbol in rhs)])
        terminals = sorted(symbol for symbol in used if symbol.terminal)
        nonterminals = [symbol for symbol in used if not symbol.terminal]
        symbols = [terminal("$"), *terminals, top, *nonterminals]
        # The last of equal keys wins, so a user's own `$` is never taken for the end marker.
        ids = {symbol: i for i, symbol in enumerate(symbols)}
        rules = [Rule(1 + len(terminals), (ids[start],))]
        rules += [Rule(ids[lhs], tuple(ids[x] for x in rhs)) for lhs, rhs in productions]
        return cls(symbols, rules, None if probabilities is None else [1.0, *probabilities])

    @cached_property
    def terminal_count(self) -> int:
        """The number of terminals, with the end marker."""
        return sum(symbol.terminal for symbol in self.symbols)

    @cached_property
    def terminal_names(self) -> list[str]:
        """Each terminal's name by its number."""
        return [symbol.name for symbol in self.symbols[: self.terminal_count]]

    @cached_property
    def terminal_ids(self) -> dict[str, int]:
        """Each terminal's number by its name, without the end marker."""
        return {self.symbols[i].name: i for i in range(1, self.terminal_count)}

    @cached_property
    def labels(self) -> frozenset[str]:
        """Every label that a phrase can show."""
        return frozenset(label for symbol in self.symbols for label in symbol.labels)

    def terminals_of(self, words: Sequence[str], tags: Sequence[str | None]) -> list[int]:
        """The terminal for each tagged or untagged word; -1 where the grammar has none."""
        ids = self.terminal_ids
        found: list[int] = list(map(ids.get, tags, repeat(-1)))  # type: ignore[arg-type]
        if -1 in found and self.reads_words:
            for i, word in enumerate(words):
                if found[i] == -1:
                    found[i] = ids.get(normalize("NFC", word), -1)
        return found

    def matches_word(self, word: str, tag: str) -> bool:
        """Whether a tagged word is read by the word, since the grammar lacks the tag."""
        ids = self.terminal_ids
        return self.reads_words and tag not in ids and normalize("NFC", word) in ids

    @cached_property
    def brackets(self) -> list[str]:
        """For each symbol in turn, the text that opens it and the text that closes it."""
        texts: list[str] = []
        for name, is_terminal, labels in self.symbols:
            opening = "".join(f" ({escape(label)}" for label in labels)
            texts += (f" ({escape(name)} ", ")") if is_terminal else (opening, ")" * len(labels))
        return texts

    @cached_property
    def rule_ids(self) -> dict[Production, int]:
        """Each rule's number by its production."""
        symbols = self.symbols
        return {
            Production(symbols[lhs], tuple(symbols[x] for x in rhs)): i
            for i, (lhs, rhs) in enumerate(self.rules)
        }

    def __reduce__(self) -> tuple[Any, ...]:
        # The cached indexes are larger than the grammar.
        return Grammar, tuple(getattr(self, field.name) for field in fields(self))

    def to_json(self) -> dict[str, Any]:
        """The grammar as model and forest files hold it."""
        data = {field.name: getattr(self, field.name) for field in fields(self)}
        if features := data.pop("features"):
            data["features"] = features.to_json()
        return data

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Grammar:
        """Undo `to_json`. Raises `ValueError`, `TypeError` or `KeyError` on anything else."""
        symbols = [
            Symbol(str(name), bool(is_terminal), tuple(map(str, labels)))
            for name, is_terminal, labels in data["symbols"]
        ]
        # Written so that no Python runs for each rule, which would slow every start.
        mothers, daughters = zip(*data["rules"], strict=True) if data["rules"] else ((), ())
        rules = list(
            map(partial(tuple.__new__, Rule), zip(mothers, map(tuple, daughters), strict=True))
        )
        used = [*mothers, *chain.from_iterable(daughters)]
        given = data["probabilities"]
        probabilities = None if given is None else [float(p) for p in given]
        features = Features.from_json(data["features"], len(rules)) if "features" in data else None
        grammar = cls(symbols, rules, probabilities, bool(data["reads_words"]), features)
        if not all(symbol.terminal for symbol in symbols[: grammar.terminal_count]):
            raise ValueError("the terminals do not come first")
        if any(symbol.labels for symbol in symbols[: grammar.terminal_count]):
            raise ValueError("a terminal has a phrase's labels")
        if used and (set(map(type, used)) != {int} or min(used) < 0 or max(used) >= len(symbols)):
            raise ValueError("a rule names a symbol that does not exist")
        if given is not None and (len(given) != len(rules) or not all(0 <= p <= 1 for p in given)):
            raise ValueError("the rules' probabilities are wrong")
        return grammar

    def rule_text(self, rule: int, dot: int | None = None) -> str:
        """A rule as `S -> NP VP`; with `dot`, the item `S -> NP . VP`."""
        lhs, rhs = self.rules[rule]
        names = [self.symbols[symbol].name for symbol in rhs]
        if dot is not None:
            names.insert(dot, ".")
        return " ".join([self.symbols[lhs].name, "->", *names])


class GrammarExcerpt(NamedTuple):
    """Unpickles as a `Grammar` in which all other symbols and rules are blank.

    Nothing is renumbered, so a model's scorers can still score a forest over it.
    """

    grammar: Grammar
    symbols: Set[int]
    rules: Set[int]

    def __reduce__(self) -> tuple[Any, ...]:
        grammar, given = self.grammar, self.grammar.probabilities
        rules = {i: grammar.rules[i] for i in sorted(self.rules)}
        used = {END, *self.symbols}.union(*((lhs, *rhs) for lhs, rhs in rules.values()))
        return _grammar_with_blanks, (
            (grammar.terminal_count, len(grammar.symbols), len(grammar.rules)),
            {i: tuple(grammar.symbols[i]) for i in sorted(used)},
            {i: tuple(rule) for i, rule in rules.items()},
            None if given is None else {i: given[i] for i in rules},
            grammar.reads_words,
        )


def _grammar_with_blanks(
    sizes: tuple[int, int, int],
    symbols: Mapping[int, Any],
    rules: Mapping[int, Any],
    probabilities: Mapping[int, float] | None,
    reads_words: bool,
) -> Grammar:
    terminals, symbol_count, rule_count = sizes
    all_symbols = [terminal("")] * terminals + [Symbol("", False)] * (symbol_count - terminals)
    all_rules = [Rule(terminals, ())] * rule_count
    for i, symbol in symbols.items():
        all_symbols[i] = Symbol(*symbol)
    for i, rule in rules.items():
        all_rules[i] = Rule(*rule)
    if probabilities is None:
        return Grammar(all_symbols, all_rules, None, reads_words)
    padded = [probabilities.get(i, 0.0) for i in range(rule_count)]
    return Grammar(all_symbols, all_rules, padded, reads_words)
