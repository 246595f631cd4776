"""Every method against the constructions of the textbook, written for clarity alone."""

from collections import defaultdict

import pytest
from hypothesis import given, settings

from glr.core.grammar import ACCEPT, END
from glr.grammar.table import METHODS, Table
from tests.grammar.table.rows import renumbered, rows_of
from tests.strategies import grammars


class Textbook:
    """The canonical collection of LR(1) items (rule, dot, lookahead), and the tables made of it."""

    def __init__(self, grammar):
        self.rules = grammar.rules
        self.terminals = range(grammar.terminal_count)
        self.nullable = set()
        self.first = defaultdict(set, {t: {t} for t in self.terminals})
        self.follow = defaultdict(set, {self.rules[ACCEPT].lhs: {END}})
        # Each pass carries every fact at least one symbol further, for each of the three kinds.
        for _ in range(3 * len(grammar.symbols)):
            for lhs, rhs in self.rules:
                if self.nullable.issuperset(rhs):
                    self.nullable.add(lhs)
                self.first[lhs] |= self.first_of(rhs, set())
                for i, symbol in enumerate(rhs):
                    self.follow[symbol] |= self.first_of(rhs[i + 1 :], self.follow[lhs])
        self.start = self.closure({(ACCEPT, 0, END)})

    def first_of(self, symbols, then):
        if not symbols:
            return then
        rest = self.first_of(symbols[1:], then) if symbols[0] in self.nullable else set()
        return self.first[symbols[0]] | rest

    def closure(self, kernel):
        items, agenda = set(kernel), list(kernel)
        for rule, dot, lookahead in agenda:
            rest = self.rules[rule].rhs[dot:]
            for other, (lhs, _) in enumerate(self.rules):
                if rest[:1] == (lhs,):
                    new = {(other, 0, t) for t in self.first_of(rest[1:], {lookahead})} - items
                    items |= new
                    agenda += new
        return frozenset(items)

    def collection(self):
        gotos, agenda = {}, [self.start]
        for state in agenda:
            if state in gotos:
                continue
            kernels = defaultdict(set)
            for rule, dot, lookahead in state:
                for symbol in self.rules[rule].rhs[dot : dot + 1]:
                    kernels[symbol].add((rule, dot + 1, lookahead))
            gotos[state] = {symbol: self.closure(kernel) for symbol, kernel in kernels.items()}
            agenda += gotos[state].values()
        return gotos

    def lookaheads(self, method, rule, lookahead):
        if method == "slr":
            return self.follow[self.rules[rule].lhs]
        return self.terminals if method == "lr0" and rule != ACCEPT else [lookahead]

    def table(self, method):
        def merged(state):
            return state if method == "lr1" else frozenset(item[:2] for item in state)

        rows = defaultdict(lambda: ({}, set()))
        for state, gotos in self.collection().items():
            transitions, reductions = rows[merged(state)]
            transitions.update({symbol: merged(target) for symbol, target in gotos.items()})
            for rule, dot, lookahead in state:
                if dot == len(self.rules[rule].rhs):
                    reductions.update((t, rule) for t in self.lookaheads(method, rule, lookahead))
        return renumbered(rows, merged(self.start))


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=100)
@given(grammar=grammars())
def test_the_table_is_the_textbook_one(method, grammar):
    assert renumbered(rows_of(Table.build(grammar, method))) == Textbook(grammar).table(method)


@given(grammars())
def test_conflicts_are_counted_cell_by_cell(grammar):
    table = Table.build(grammar)
    cells = [
        (t in table.transitions(state), len(table.reductions(state, t)))
        for state in range(table.states)
        for t in range(grammar.terminal_count)
    ]
    assert table.conflicts()._asdict() == {
        "actions": sum(shifts + reductions for shifts, reductions in cells),
        "cells": sum(shifts + reductions > 1 for shifts, reductions in cells),
        "shift_reduce": sum(shifts and reductions > 0 for shifts, reductions in cells),
        "reduce_reduce": sum(reductions > 1 for _, reductions in cells),
    }
