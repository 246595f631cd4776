"""A parser with NLTK's `ParserI` interface."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import nltk

from glr.core.forest import Forest, Parse
from glr.core.grammar import ACCEPT
from glr.core.tree import Tree
from glr.errors import GlrError
from glr.interop.nltk_conversion import (
    grammar_to_nltk,
    parser_from_nltk,
    tree_to_nltk,
)
from glr.parser import Input, Parser
from glr.scorers.scorer import Uniform


class NotCovered(GlrError, ValueError):
    """A word or tag is not in the grammar, for which NLTK's parsers raise `ValueError`."""


class NltkParser(nltk.ParserI):  # type: ignore[misc]
    """Gives full parses alone, best first, under the grammar's start symbol."""

    def __init__(self, source: Parser | nltk.CFG) -> None:
        self._grammar = None if isinstance(source, Parser) else source
        self._parser = source if isinstance(source, Parser) else parser_from_nltk(source)
        grammar = self._parser.model.grammar
        self._adds_root = bool(grammar.symbols[grammar.rules[ACCEPT].lhs].labels)

    def grammar(self) -> nltk.CFG:
        """The grammar that was given, or else the parser's."""
        if self._grammar is None:
            self._grammar = grammar_to_nltk(self._parser)
        return self._grammar

    def parse(self, sent: Iterable[Any]) -> Iterator[nltk.Tree]:
        """The trees of words or (word, tag) pairs, each found when asked for."""
        return self._trees(self._parser.parse(_input(sent)))

    def parse_sents(self, sents: Iterable[Iterable[Any]]) -> Iterator[Iterator[nltk.Tree]]:
        """The trees of each sentence, parsed in batches."""
        return map(self._trees, self._parser.parse_all(map(_input, sents)))

    def _trees(self, forest: Forest) -> Iterator[nltk.Tree]:
        status = forest.status
        if status.full:
            return map(self._tree, forest)
        if status.limit:
            # No trees would say that the grammar rejects the sentence.
            raise GlrError(f"the sentence is over the {status.limit} limit: see glr.Limits")
        if missing := self._missing(forest):
            raise NotCovered(f"the grammar does not cover {', '.join(map(repr, missing))}")
        return iter(())

    def _missing(self, forest: Forest) -> list[str]:
        unknown = list(forest.status.unknown)
        if self._grammar is None or not unknown:
            return unknown
        # A word that only a useless rule has is unknown to us, but covered for NLTK.
        known = {x for rule in self._grammar.productions() for x in rule.rhs()}
        return [word for word in unknown if word not in known]

    def _tree(self, parse: Parse) -> nltk.Tree:
        tree = parse.tree
        if self._adds_root and len(tree.children) == 1 and isinstance(tree.children[0], Tree):
            tree = tree.children[0]
        has_probability = not isinstance(self._parser.scorer, Uniform)
        return tree_to_nltk(tree, parse.log_prob if has_probability else None)


def _input(sentence: Iterable[Any]) -> Input:
    return sentence if isinstance(sentence, str) else list(sentence)
