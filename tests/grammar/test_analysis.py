import subprocess
import sys
from itertools import product

import pytest
from hypothesis import Phase, find, given, settings

from glr.core.grammar import Grammar, Production, nonterminal, terminal
from glr.grammar.analysis import cycle_numbers, cyclic_rules, nullable_symbols, useful_rules
from tests.conftest import CHECKOUT
from tests.strategies import grammars


def naive_nullable(grammar):
    nullable = set()
    for _ in grammar.symbols:
        nullable |= {lhs for lhs, rhs in grammar.rules if nullable.issuperset(rhs)}
    return nullable


def naive_derives_alone(grammar):
    nullable = naive_nullable(grammar)
    pairs = {
        (lhs, symbol)
        for lhs, rhs in grammar.rules
        for i, symbol in enumerate(rhs)
        if nullable.issuperset(rhs[:i] + rhs[i + 1 :])
    }
    for _ in grammar.symbols:
        pairs |= {(a, d) for a, b in pairs for c, d in pairs if b == c}
    return pairs


def has_hidden_left_recursion(grammar):
    nullable = nullable_symbols(grammar)
    return any(rhs[1:2] == (lhs,) and rhs[0] in nullable - {lhs} for lhs, rhs in grammar.rules)


@given(grammars())
def test_nullable_symbols(grammar):
    assert nullable_symbols(grammar) == naive_nullable(grammar)


@given(grammars())
def test_symbols_share_a_cycle_number_when_each_derives_the_other(grammar):
    numbers, derives = cycle_numbers(grammar), naive_derives_alone(grammar)
    for a, b in product(range(len(grammar.symbols)), repeat=2):
        assert (numbers[a] == numbers[b] >= 0) == ({(a, b), (b, a)} <= derives)


def test_a_long_chain_of_unary_rules_needs_no_recursion():
    chain = [nonterminal(f"A{i}") for i in range(3000)]
    rules = [Production(chain[i - 1], (chain[i],)) for i in range(len(chain))]
    grammar = Grammar.from_productions(chain[0], [*rules, Production(chain[-1], (terminal("a"),))])
    assert len(useful_rules(grammar)) == len(grammar.rules)
    assert cyclic_rules(grammar) == list(range(1, 3001))


def test_a_grammar_without_cycles_does_not_import_networkx():
    code = (
        "import sys; from glr.io.grammars.reader import read_grammar;"
        "read_grammar('grammars/g2.cfg'); print('networkx' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=CHECKOUT).strip() == b"False"


@given(grammars())
def test_random_grammars_are_reduced(grammar):
    assert useful_rules(grammar) == list(range(len(grammar.rules)))


@given(grammars(empty_rules=False))
def test_random_grammars_can_be_had_without_empty_rules(grammar):
    assert all(rule.rhs for rule in grammar.rules)


@pytest.mark.parametrize("trait", [nullable_symbols, cyclic_rules, has_hidden_left_recursion])
def test_random_grammars_include_the_hard_kinds(trait):
    assert trait(find(grammars(), trait, settings=settings(phases=[Phase.generate])))
