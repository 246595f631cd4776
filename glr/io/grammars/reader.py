"""Reading a grammar file in any notation, and checking what it says."""

from __future__ import annotations

import os
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from glr._util.files import STANDARD_INPUT, Source, name_of, read_lines
from glr.core.grammar import Grammar, Production, Symbol
from glr.errors import GlrWarning, InputError, warn, warn_of_each
from glr.grammar.analysis import cyclic_rules, productive_symbols, useful_rules
from glr.grammar.unification.compiler import compile_grammar
from glr.io.grammars.fcfg import read_fcfg
from glr.io.grammars.nltk_notation import WrittenGrammar, WrittenRule, read_nltk_notation

_NOTATIONS = {".cfg": "nltk", ".pcfg": "nltk", ".fcfg": "features", ".yaml": "yaml", ".yml": "yaml"}
_FIRST_KEYS = "start|tags|rules|lexicon|features|roots|aliases"
_OPENINGS = {
    "yaml": re.compile(rf"""---$|%YAML|\{{?\s*["']?({_FIRST_KEYS})["']?\s*:"""),
    "nltk": re.compile(r"%\s*start\s|[\w/][\w/^<>-]*(\[.*\])?\s*->"),
}
_TOLERANCE = 0.01  # NLTK's, for the sum of a mother's probabilities

_Note = tuple[int, str]


def is_grammar_file(source: Source, encoding: str | None = None) -> bool:
    """Whether the suffix, or else the first statement, is a grammar's. No stream is read from."""
    return notation_of(source, encoding) is not None


def read_grammar(source: Source, encoding: str | None = None) -> Grammar:
    """Read a grammar in NLTK's notation or in YAML. Useless rules are dropped, with a warning."""
    notation, name = notation_of(source, encoding), name_of(source)
    if notation == "features":
        raise InputError(name, None, "feature grammars are not context-free")
    if notation == "yaml":
        # Only a YAML grammar pays for importing PyYAML.
        from glr.io.grammars.yaml_notation import read_yaml_notation

        return checked_grammar(read_yaml_notation(source, encoding), name)
    return checked_grammar(read_nltk_notation(source, encoding), name)


def checked_grammar(written: WrittenGrammar, name: str) -> Grammar:
    """Number a grammar's useful rules. Messages call it `name`."""
    start, start_line, rules = written
    _check_sums(rules, name)
    rules = _merge_duplicates(rules, name)
    grammar = _numbered(start, rules)
    useful = [rules[number - 1] for number in useful_rules(grammar)[1:]]
    if not useful:
        raise InputError(name, start_line, _why_empty(start, rules))
    if len(useful) < len(rules):
        warn_of_each(
            name, _useless_symbols(grammar, rules, useful), "useless symbols not listed: {} more"
        )
        grammar = _numbered(start, useful)
    _warn_of_cycle(grammar, useful, name)
    return grammar


def notation_of(source: Source, encoding: str | None) -> str | None:
    """`nltk`, `features` or `yaml`; None for what is no grammar."""
    suffix = PurePath(os.fspath(source).lower().removesuffix(".gz")).suffix
    if suffix in _NOTATIONS:
        return _NOTATIONS[suffix]
    if source == STANDARD_INPUT or not os.path.isfile(source):
        return None
    opening = _first_statement(source, encoding)
    return next((notation for notation, form in _OPENINGS.items() if form.match(opening)), None)


def _first_statement(source: Source, encoding: str | None) -> str:
    # Faults are reported later, when the file is read in full.
    with warnings.catch_warnings(action="ignore", category=GlrWarning):
        try:
            lines = (line.strip() for _, line in read_lines(source, encoding))
            return next((line for line in lines if line and not line.startswith("#")), "")
        except InputError:
            return ""


def _numbered(start: Symbol, rules: Sequence[WrittenRule]) -> Grammar:
    given = [rule.probability for rule in rules if rule.probability is not None]
    return Grammar.from_productions(start, [rule.production for rule in rules], given or None)


def _check_sums(rules: Sequence[WrittenRule], source: str) -> None:
    sums: dict[Symbol, float] = defaultdict(float)
    for rule in rules:
        if rule.probability is not None:
            sums[rule.production.lhs] += rule.probability
    for mother, total in sums.items():
        if not 1 - _TOLERANCE < total < 1 + _TOLERANCE:
            line = next(rule.line for rule in rules if rule.production.lhs == mother)
            cause = f"the probabilities of the rules for {mother} sum to {total:.6g}, not 1"
            raise InputError(source, line, cause)


def _merge_duplicates(rules: Sequence[WrittenRule], source: str) -> list[WrittenRule]:
    merged: dict[Production, WrittenRule] = {}
    notes = []
    for rule in rules:
        first = merged.setdefault(rule.production, rule)
        if first is rule:
            continue
        cause = f"this rule for {rule.production.lhs} repeats one on line {first.line}"
        notes.append((rule.line, f"{cause}, so the two are merged"))
        if first.probability is not None and rule.probability is not None:
            total = min(1.0, first.probability + rule.probability)
            merged[rule.production] = first._replace(probability=total)
    warn_of_each(source, notes, "repeated rules not listed: {} more")
    return list(merged.values())


def _undefined_symbols(rules: Sequence[WrittenRule]) -> Iterator[tuple[int, Symbol]]:
    """Each nonterminal that has no rule, with the line of its first use."""
    seen = {rule.production.lhs for rule in rules}
    for rule in rules:
        for symbol in rule.production.rhs:
            if not symbol.terminal and symbol not in seen:
                seen.add(symbol)
                yield rule.line, symbol


def _why_empty(start: Symbol, rules: Sequence[WrittenRule]) -> str:
    if all(rule.production.lhs != start for rule in rules):
        return f"the start symbol {start} has no rules"
    cause = f"the start symbol {start} derives no sentence"
    for line, symbol in _undefined_symbols(rules):
        return f"{cause}: {symbol} on line {line} has no rules (a terminal needs quotes)"
    return f"{cause}: its rules recurse without end"


def _useless_symbols(
    grammar: Grammar, rules: Sequence[WrittenRule], useful: Sequence[WrittenRule]
) -> list[_Note]:
    """Undefined symbols, then unproductive, then unreachable: each kind can cause the next."""
    undefined = [
        (line, f"{symbol} has no rules (a terminal needs quotes), so rules that use it are dropped")
        for line, symbol in _undefined_symbols(rules)
    ]
    productive = {grammar.symbols[symbol] for symbol in productive_symbols(grammar)}
    seen = {rule.production.lhs for rule in useful}
    unproductive, unreachable = [], []
    for (mother, _), _, line in rules:
        if mother in seen:
            continue
        seen.add(mother)
        if mother in productive:
            cause = f"{mother} cannot be reached from the start symbol, so its rules are dropped"
            unreachable.append((line, cause))
        else:
            cause = f"{mother} derives no string of terminals, so rules with it are dropped"
            unproductive.append((line, cause))
    return undefined + unproductive + unreachable


def _warn_of_cycle(grammar: Grammar, rules: Sequence[WrittenRule], source: str) -> None:
    for number in cyclic_rules(grammar)[:1]:
        (mother, _), _, line = rules[number - 1]
        cause = (
            f"the grammar is cyclic ({mother} derives itself): forests hold only the trees in "
            "which no constituent dominates the same symbol over the same span"
        )
        warn(source, line, cause)


def read_any_grammar(source: Source, encoding: str | None = None) -> Grammar:
    """A unification grammar's backbone and features, or a context-free grammar."""
    notation = notation_of(source, encoding)
    if notation == "features":
        return compile_grammar(read_fcfg(source, encoding))
    if notation == "yaml":
        # Only a YAML grammar pays for importing PyYAML.
        from glr._util.yaml_files import read_yaml
        from glr.grammar.metagrammar.reader import compile_metagrammar, is_metagrammar

        # The second reading gives any warning about the encoding.
        with warnings.catch_warnings(action="ignore", category=GlrWarning):
            has_features = is_metagrammar(read_yaml(source, encoding, quick=True))
        if has_features:
            return compile_metagrammar(read_yaml(source, encoding, quick=True))
    return read_grammar(source, encoding)
