"""Trees and grammars to and from NLTK's. Nothing here recurses."""

from __future__ import annotations

import math

import nltk

from glr.core.grammar import ACCEPT, Production, Symbol, nonterminal, word
from glr.core.tree import Tree
from glr.errors import GlrError
from glr.grammar.model import Model
from glr.grammar.table import Table
from glr.io.grammars.nltk_notation import WrittenGrammar, WrittenRule
from glr.io.grammars.reader import checked_grammar
from glr.parser import Parser
from glr.scorers.counts.pcfg import Pcfg

_SOURCE = "<NLTK grammar>"


def tree_to_nltk(tree: Tree, log_prob: float | None = None) -> nltk.Tree:
    """The same tree; with a natural `log_prob`, one whose top has that probability."""
    if log_prob is None:
        top = nltk.Tree(tree.label, [])
    else:
        # NLTK's logarithms are to base 2.
        top = nltk.ProbabilisticTree(tree.label, [], logprob=log_prob / math.log(2))
    stack = [(tree, top)]
    while stack:
        ours, theirs = stack.pop()
        for child in ours.children:
            if isinstance(child, Tree):
                theirs.append(nltk.Tree(child.label, []))
                stack.append((child, theirs[-1]))
            else:
                theirs.append(child)
    return top


def tree_from_nltk(tree: nltk.Tree) -> Tree:
    """The same tree. A chunker's (word, tag) leaf becomes a tag over its word."""
    top = Tree(str(tree.label()))
    stack = [(tree, top)]
    while stack:
        theirs, ours = stack.pop()
        for child in theirs:
            match child:
                case nltk.Tree():
                    ours.children.append(phrase := Tree(str(child.label())))
                    stack.append((child, phrase))
                case str():
                    ours.children.append(child)
                case (str() as word, str() as tag):
                    ours.children.append(Tree(tag, [word]))
                case _:
                    raise GlrError(f"the leaf {child!r} is neither a word nor a (word, tag) pair")
    return top


def parser_from_nltk(grammar: nltk.CFG) -> Parser:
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


def grammar_to_nltk(parser: Parser) -> nltk.CFG:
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
