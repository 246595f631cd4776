"""Grammars to and from NLTK's `CFG` and `PCFG`."""

from __future__ import annotations

import nltk

from glr.core.grammar import ACCEPT, Production, Symbol, nonterminal, word
from glr.errors import GlrError
from glr.grammar.model import Model
from glr.grammar.table import Table
from glr.io.grammars.nltk_notation import WrittenGrammar, WrittenRule
from glr.io.grammars.reader import checked_grammar
from glr.parser import Parser
from glr.scorers.counts.pcfg import Pcfg

_SOURCE = "<NLTK grammar>"


def from_nltk(grammar: nltk.CFG) -> Parser:
    """An exact parser. The grammar is checked as a file is, with a production for each line."""
    rules = [
        WrittenRule(
            Production(_symbol(rule.lhs()), tuple(map(_symbol, rule.rhs()))),
            rule.prob() if isinstance(grammar, nltk.PCFG) else None,
            number,
        )
        for number, rule in enumerate(grammar.productions(), 1)
    ]
    written = WrittenGrammar(_symbol(grammar.start()), 1, rules)
    return Parser(Model(Table.build(checked_grammar(written, _SOURCE))))


def _symbol(symbol: object) -> Symbol:
    if isinstance(symbol, str):
        return word(symbol)
    if isinstance(symbol, nltk.FeatStruct):
        raise GlrError("a feature grammar is not context-free: give its .fcfg file to glr.load")
    if isinstance(symbol, nltk.Nonterminal) and isinstance(symbol.symbol(), str):
        return nonterminal(symbol.symbol())
    raise GlrError(f"the grammar's symbols must be named by strings, and {symbol!r} is not")


def to_nltk(parser: Parser) -> nltk.CFG:
    """The parser's rules, with the probabilities of its model's `pcfg` scorer if it has one."""
    model, grammar = parser.model, parser.model.grammar
    if grammar.features:
        raise GlrError("a unification grammar is not context-free, so it has no NLTK CFG")
    symbols = [s.name if s.terminal else nltk.Nonterminal(s.name) for s in grammar.symbols]
    start = symbols[grammar.rules[ACCEPT].rhs[0]]
    rules = [(symbols[lhs], [symbols[x] for x in rhs]) for lhs, rhs in grammar.rules[1:]]
    if not Pcfg.is_ready(model):
        return nltk.CFG(start, [nltk.Production(*rule) for rule in rules])
    scorer = parser.scorer if isinstance(parser.scorer, Pcfg) else Pcfg(model)
    pairs = zip(rules, scorer.probabilities[1:].tolist(), strict=True)
    productions = [nltk.ProbabilisticProduction(*rule, prob=p) for rule, p in pairs]
    try:
        return nltk.PCFG(start, productions)
    except ValueError as error:
        mend = "mend the useless rules that were dropped from the grammar"
        raise GlrError(f"NLTK refuses the PCFG ({error}): {mend}") from None
