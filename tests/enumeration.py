"""Parsing by brute force, with no table and no forest: what the driver is checked against."""

import math
from itertools import product

from hypothesis import assume
from hypothesis import strategies as st

from glr.core.grammar import SHIFT

MOST_TREES = 300


def derivations(grammar, words):
    """Each tree as (text, LR actions), leaving out those that repeat a symbol over one span."""
    known = {}

    def of_symbol(symbol, start, end, above):
        name, is_terminal, labels = grammar.symbols[symbol]
        if is_terminal:
            return [(name, (SHIFT,))] if words[start:end] == [name] else []
        if (symbol, start, end) in above:
            return []
        above = frozenset({node for node in above if node[1:] == (start, end)})
        if (symbol, start, end, above) not in known:
            known[symbol, start, end, above] = found = [
                (f"({' '.join([*labels, *texts])})", (*actions, number))
                for number, (lhs, rhs) in enumerate(grammar.rules)
                if lhs == symbol
                for texts, actions in of_sequence(rhs, start, end, above | {(symbol, start, end)})
            ]
            assume(len(found) <= MOST_TREES)
        return known[symbol, start, end, above]

    def of_sequence(symbols, start, end, above):
        if not symbols:
            return [((), ())] if start == end else []
        found = []
        for middle in range(start, end + 1):
            firsts = of_symbol(symbols[0], start, middle, above)
            rests = of_sequence(symbols[1:], middle, end, above) if firsts else []
            found += [((t, *ts), a + more) for (t, a), (ts, more) in product(firsts, rests)]
            assume(len(found) <= MOST_TREES)
        return found

    return of_symbol(grammar.rules[0].lhs, 0, len(words), frozenset())


@st.composite
def sentences(draw, grammar, longest=6):
    """Mostly sentences of the grammar, and sometimes any string of its terminals."""
    names = list(grammar.terminal_ids)
    if names and draw(st.integers(0, 5)) == 0:
        return draw(st.lists(st.sampled_from(names), max_size=4))
    words, pending = [], [grammar.rules[0].lhs]
    for _ in range(30):
        while pending and grammar.symbols[pending[-1]].terminal:
            words.append(grammar.symbols[pending.pop()].name)
        if not pending:
            break
        mother = pending.pop()
        pending += draw(st.sampled_from([r.rhs for r in grammar.rules if r.lhs == mother]))[::-1]
    return words[:longest]


def lr_steps(table, words, actions):
    """The (state, lookahead, action, next state) of each step of a plain LR parser."""
    grammar = table.grammar
    terminals = [*(grammar.terminal_ids[word] for word in words), 0]
    stack, steps = [0], []
    for action in actions:
        state, lookahead = stack[-1], terminals[0]
        if action == SHIFT:
            symbol = terminals.pop(0)
        else:
            symbol, rhs = grammar.rules[action]
            del stack[len(stack) - len(rhs) :]
        stack.append(table.transitions(stack[-1]).get(symbol, -1))
        steps.append((state, lookahead, action, stack[-1]))
    return steps


def log_sum(values):
    return math.log(math.fsum(map(math.exp, values)))
