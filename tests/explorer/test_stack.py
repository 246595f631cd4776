from hypothesis import given, settings
from hypothesis import strategies as st

from glr import Parser
from glr.core.grammar import ACCEPT, SHIFT
from glr.explorer.machine import recognise
from glr.grammar.model import Model
from glr.grammar.table import METHODS, Table
from tests.enumeration import sentences
from tests.strategies import grammars


@settings(max_examples=200)
@given(grammars(), st.sampled_from(METHODS), st.data())
def test_it_accepts_acts_and_dies_as_the_driver_does(grammar, method, data):
    words = data.draw(sentences(grammar) | st.lists(st.sampled_from("abc"), min_size=1, max_size=5))
    table = Table.build(grammar, method)
    levels = recognise(table, grammar.terminals_of(words, [None] * len(words)))
    forest = Parser(Model(table)).parse(words)
    assert bool(levels[-1].accepting) == forest.status.full
    if not forest.status.full:
        assert len(levels) == forest.status.failure.token
        return
    for edge, state, _, action, goto in zip(*forest.actions(), strict=True):
        node = forest.nodes[forest.edges["head"][edge]]
        level = levels[node["end"]]
        if action == ACCEPT:
            assert state in level.accepting
            continue
        assert (node["start"], node["below"]) in level.below[goto]
        if action == SHIFT:
            assert levels[node["start"]].shifts[state] == goto
        else:
            assert (state, action, goto) in level.reductions


def test_a_dead_stack_is_kept(toy):
    grammar, table = toy.grammar, toy.table
    after_saw = recognise(table, grammar.terminals_of(["I", "saw", "the"], [None] * 3))[2]
    acting = {*after_saw.shifts, *(state for state, _, _ in after_saw.reductions)}
    dead = after_saw.below.keys() - acting
    assert [grammar.symbols[table.accessing_symbols[state]].name for state in dead] == ["S"]
