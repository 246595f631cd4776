"""From a written unification grammar to a context-free backbone with features (Watson 2.6.1)."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from glr.core.features import SLASH, Features
from glr.core.grammar import Grammar, Production, Symbol, word
from glr.errors import InputError, warn_of_each
from glr.grammar.analysis import useful_rules
from glr.grammar.unification.structures import (
    FeatureGrammar,
    FeatureRule,
    Structure,
    Terminal,
    Value,
)
from glr.grammar.unification.terms import TermWriter

_NOT_LISTED = "{} more such rules are not listed"
_ROOTS = Symbol("@roots", False)

Term = tuple[int, ...]


class _Compiled(NamedTuple):
    production: Production
    term: Term
    written: FeatureRule
    origin: int


def compile_grammar(written: FeatureGrammar) -> Grammar:
    """The backbone, with the rest in its `features`. Useless rules are dropped, with a warning."""
    return compile_with_origins(written)[0]


def compile_with_origins(written: FeatureGrammar) -> tuple[Grammar, list[int | None]]:
    """Also each rule's index in `written.rules`; None for those that lead to the roots."""
    writer = TermWriter(written)
    refinement = _Refinement(written, writer.defaults)
    rules = _distinct_rules(written, writer, refinement)
    roots: dict[Symbol, list[Term]] = defaultdict(list)
    for root in written.roots:
        term = writer.term([Structure(), root], written.roots_line)
        roots[refinement.symbol(root)].append(term)
    # The accepting rule checks a single root's features; several get a hidden rule each.
    start = next(iter(roots)) if len(roots) == 1 else _ROOTS
    tops = [Production(start, (root,)) for root in roots if start is _ROOTS]
    whole = Grammar.from_productions(start, [*tops, *(rule.production for rule in rules)])
    first = 1 + len(tops)
    useful = [rules[number - first] for number in useful_rules(whole) if number >= first]
    _report_useless(written, rules, useful)
    backbone = Grammar.from_productions(start, [*tops, *(rule.production for rule in useful)])

    accepting = [[writer.term([Structure(), Structure()], written.roots_line)]] if tops else []
    terms, otherwise = _chained([*accepting, *roots.values(), *([rule.term] for rule in useful)])
    origins: list[int | None] = [*[None] * first, *(rule.origin for rule in useful)]
    sources = [None if origin is None else written.rules[origin] for origin in origins]
    features = Features(
        os.path.basename(written.source),
        writer.names,
        list(writer.atoms),
        terms,
        otherwise,
        [rule.line if rule else written.roots_line for rule in sources],
        [rule.name if rule else None for rule in sources],
        [rule.marked if rule else False for rule in sources],
    )
    return replace(backbone, features=features), origins


class _Refinement:
    """Splits a category by the features that have a value wherever the category is written.

    Two uses that differ in such a feature can never unify, so they become different symbols.
    """

    def __init__(self, written: FeatureGrammar, defaults: Mapping[str, Value]) -> None:
        self._defaults = defaults
        uses = [(root, written.roots_line) for root in written.roots]
        uses += [
            (x, rule.line)
            for rule in written.rules
            for x in (rule.mother, *rule.daughters)
            if isinstance(x, Structure)
        ]
        values: dict[str | None, dict[str, set[str]]] = {}
        for category, line in uses:
            if category.name is None:
                raise InputError(written.source, line, "a category needs a name, as in NP[...]")
            fixed = self._fixed(category)
            known = values.setdefault(category.name, {name: set() for name in fixed})
            for name in list(known):
                if name in fixed:
                    known[name].add(fixed[name])
                else:
                    del known[name]
        self._splitting = {
            category: sorted(name for name, seen in known.items() if len(seen) > 1)
            for category, known in values.items()
        }

    def _fixed(self, category: Structure) -> dict[str, str]:
        return {
            name: value if isinstance(value, str) else "[]"
            for name, value in {**self._defaults, **category.features}.items()
            if isinstance(value, str | Structure)
        }

    def symbol(self, category: Structure | Terminal) -> Symbol:
        """The backbone's symbol, which prints as the bare category."""
        if isinstance(category, Terminal):
            return word(category.text)
        label, names = str(category.name), self._splitting[category.name]
        fixed = self._fixed(category) if names else {}
        pairs = ",".join(f"{name}={fixed[name]}" for name in names if name != SLASH)
        slash = "/" if SLASH in names and fixed[SLASH] == "[]" else ""
        return Symbol(label + (pairs and f"[{pairs}]") + slash, False, (label,))


def _distinct_rules(
    written: FeatureGrammar, writer: TermWriter, refinement: _Refinement
) -> list[_Compiled]:
    found: dict[tuple[Production, Term], _Compiled] = {}
    notes = []
    for origin, rule in enumerate(written.rules):
        daughters = tuple(map(refinement.symbol, rule.daughters))
        production = Production(refinement.symbol(rule.mother), daughters)
        term = writer.term([rule.mother, *rule.daughters], rule.line)
        first = found.setdefault((production, term), _Compiled(production, term, rule, origin))
        if first.origin != origin:
            cause = f"this rule for {rule.mother.name} repeats one on line {first.written.line}"
            notes.append((rule.line, f"{cause}, so the two are merged"))
    warn_of_each(written.source, notes, _NOT_LISTED)
    return list(found.values())


def _chained(choices: Sequence[Sequence[Term]]) -> tuple[list[Term], list[int]]:
    """Each rule's first term; and after those, the other roots that have the same symbol."""
    terms = [choice[0] for choice in choices]
    otherwise = [-1] * len(terms)
    for rule, choice in enumerate(choices):
        last = rule
        for term in choice[1:]:
            otherwise[last] = len(terms)
            last = len(terms)
            terms.append(term)
            otherwise.append(-1)
    return terms, otherwise


def _report_useless(
    written: FeatureGrammar, rules: Sequence[_Compiled], useful: Sequence[_Compiled]
) -> None:
    """Warn by category, not by backbone symbol: a lexicon need not cover every split of one."""
    mothers = {rule.written.mother.name for rule in rules}
    undefined: dict[str | None, int] = {}
    for rule in rules:
        for daughter in rule.written.daughters:
            if isinstance(daughter, Structure) and daughter.name not in mothers:
                undefined.setdefault(daughter.name, rule.written.line)
    if not useful:
        names = ", ".join(dict.fromkeys(str(root.name) for root in written.roots))
        hints = (f": {symbol} on line {line} has no rules" for symbol, line in undefined.items())
        cause = f"the start symbol {names} derives no sentence{next(hints, '')}"
        raise InputError(written.source, written.roots_line, cause)
    notes = [
        (line, f"{symbol} has no rules (a terminal needs quotes), so rules that use it are dropped")
        for symbol, line in undefined.items()
    ]
    seen = {rule.written.mother.name for rule in useful}
    for source in (rule.written for rule in rules):
        if (mother := source.mother.name) not in seen:
            seen.add(mother)
            notes.append((source.line, f"no sentence can use {mother}, so its rules are dropped"))
    warn_of_each(written.source, notes, _NOT_LISTED)
