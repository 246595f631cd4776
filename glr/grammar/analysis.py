"""What a grammar's symbols can derive: nothing, something, or themselves."""

from __future__ import annotations

import graphlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from glr.core.grammar import ACCEPT, Grammar, Rule


def nullable_symbols(grammar: Grammar) -> set[int]:
    """The symbols that derive the empty string."""
    if all(rule.rhs for rule in grammar.rules):
        return set()
    return _deriving(grammar.rules, ())


def productive_symbols(grammar: Grammar) -> set[int]:
    """The symbols that derive some string of terminals, the terminals among them."""
    return _deriving(grammar.rules, range(grammar.terminal_count))


def _deriving(rules: Sequence[Rule], alphabet: Iterable[int]) -> set[int]:
    """The symbols that derive a string over `alphabet`, in time linear in the grammar."""
    uses = defaultdict(list)
    for number, rule in enumerate(rules):
        for symbol in rule.rhs:
            uses[symbol].append(number)
    waiting = [len(rule.rhs) for rule in rules]
    agenda = [*alphabet, *(rule.lhs for rule in rules if not rule.rhs)]
    found = set()
    while agenda:
        symbol = agenda.pop()
        if symbol in found:
            continue
        found.add(symbol)
        for number in uses[symbol]:
            waiting[number] -= 1
            if not waiting[number]:
                agenda.append(rules[number].lhs)
    return found


def useful_rules(grammar: Grammar) -> list[int]:
    """The rules that take part in some sentence's derivation, in order."""
    productive = productive_symbols(grammar)
    unvisited = defaultdict(list)
    for number, (lhs, rhs) in enumerate(grammar.rules):
        if productive.issuperset(rhs):
            unvisited[lhs].append(number)
    useful = []
    agenda = [grammar.rules[ACCEPT].lhs]
    while agenda:
        for number in unvisited.pop(agenda.pop(), ()):
            useful.append(number)
            agenda += grammar.rules[number].rhs
    return sorted(useful)


@lru_cache(1)  # each of a model's parsers asks
def cycle_numbers(grammar: Grammar) -> NDArray[np.int32]:
    """For each symbol that derives itself, the number of its component; -1 for the others.

    Two symbols have the same number if each derives the other.
    """
    numbers = np.full(len(grammar.symbols), -1, np.int32)
    if not grammar.reads_words:
        # A treebank's backbone has its unary chains collapsed.
        return numbers
    graph = defaultdict(list)
    for _, mother, daughter in _sole_daughters(grammar):
        graph[mother].append(daughter)
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError:
        for number, members in enumerate(_cyclic_components(graph)):
            numbers[members] = number
    return numbers


def cyclic_rules(grammar: Grammar) -> list[int]:
    """The rules by which a symbol can derive itself, in order."""
    cycle = cycle_numbers(grammar).tolist()
    steps = _sole_daughters(grammar)
    return sorted({rule for rule, above, below in steps if cycle[above] == cycle[below] >= 0})


def _sole_daughters(grammar: Grammar) -> Iterator[tuple[int, int, int]]:
    """Each (rule, mother, daughter) where the daughter is a nonterminal with nullable sisters."""
    nullable = nullable_symbols(grammar)
    terminals = grammar.terminal_count
    for number, (lhs, rhs) in enumerate(grammar.rules):
        needed = [symbol for symbol in rhs if symbol not in nullable] if nullable else rhs
        if not needed:
            yield from ((number, lhs, symbol) for symbol in rhs)
        elif len(needed) == 1 and needed[0] >= terminals:
            yield number, lhs, needed[0]


def _cyclic_components(graph: dict[int, list[int]]) -> list[list[int]]:
    # The import takes longer than most parses, and few grammars get this far.
    import networkx

    digraph = networkx.DiGraph(graph)
    components = map(sorted, networkx.strongly_connected_components(digraph))
    return sorted(c for c in components if len(c) > 1 or digraph.has_edge(c[0], c[0]))
