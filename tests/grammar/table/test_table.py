import pytest

from glr.core.grammar import ACCEPT, Grammar
from glr.errors import GlrError
from glr.grammar.table import Table
from glr.io.grammars.nltk_notation import read_nltk_notation
from glr.io.grammars.reader import read_grammar
from tests.conftest import CHECKOUT
from tests.grammar.table.rows import renumbered, rows_of

# Rebecca Watson, "Optimising the speed and accuracy of a Statistical GLR Parser", Tables 2.2
# and 2.5: a row for each state.
WATSON = {
    "g1.cfg": [
        "Pro:s3 S:9 NP:1",
        "V:s2 VP:8",
        "Pro:s3 NP:4",
        "$:r2 P:r2 V:r2",
        "$:r4 P:s5 PP:7",
        "Pro:s3 NP:6",
        "$:r3",
        "$:r5",
        "$:r1",
        "$:acc",
    ],
    "g2.cfg": [
        "Pro:s2 T:12 S:1 NP:3",
        "$:r1",
        "$:r3 P:r3 V:r3",
        "P:s4 V:s7 VP:10 PP:6",
        "Pro:s2 NP:5",
        "$:r5 P:r5 P:s4 V:r5 PP:6",
        "$:r4 P:r4 V:r4",
        "Pro:s2 NP:8",
        "$:r6 P:r6 P:s4 PP:9",
        "$:r4 $:r7 P:r4 P:r7",
        "$:r2 P:s4 PP:11",
        "$:r8 P:r8",
        "$:acc",
    ],
}


def read_row(text, grammar):
    ids = {symbol.name: i for i, symbol in enumerate(grammar.symbols)}
    transitions, reductions = {}, set()
    for name, action in (entry.split(":") for entry in text.split()):
        if action == "acc" or action.startswith("r"):
            reductions.add((ids[name], ACCEPT if action == "acc" else int(action[1:])))
        else:
            transitions[ids[name]] = int(action.removeprefix("s"))
    return transitions, reductions


@pytest.mark.parametrize("name", WATSON)
def test_watsons_tables(name):
    grammar = read_grammar(CHECKOUT / "grammars" / name)
    expected = {state: read_row(row, grammar) for state, row in enumerate(WATSON[name])}
    assert renumbered(rows_of(Table.build(grammar))) == renumbered(expected)


@pytest.mark.parametrize(
    ("text", "conflicted"),
    [
        ("S -> 'a' S | 'a'", {"lr0"}),
        ("S -> L '=' R | R\nL -> '*' R | 'id'\nR -> L", {"lr0", "slr"}),
        (
            "S -> 'a' A 'd' | 'b' B 'd' | 'a' B 'e' | 'b' A 'e'\nA -> 'c'\nB -> 'c'",
            {"lr0", "slr", "lalr"},
        ),
    ],
)
def test_each_method_resolves_more_than_the_last(write, text, conflicted):
    grammar = read_grammar(write("g.cfg", text))
    methods = ("lr0", "slr", "lalr", "lr1")
    assert {m for m in methods if Table.build(grammar, m).conflicts().cells} == conflicted


def test_atis(data):
    assert Table.build(read_grammar(data / "grammars" / "atis.cfg", "latin-1")).states == 10_672


def test_commandtalk_as_written(data):
    start, _, rules = read_nltk_notation(data / "grammars" / "commandtalk.cfg", "latin-1")
    grammar = Grammar.from_productions(start, [rule.production for rule in rules])
    assert Table.build(grammar).states == 51_548


@pytest.mark.filterwarnings("ignore::glr.errors.GlrWarning")
def test_commandtalk_without_its_useless_rules(data):
    assert Table.build(read_grammar(data / "grammars" / "commandtalk.cfg")).states == 51_102


def test_the_limit_on_states_is_exact():
    grammar = read_grammar(CHECKOUT / "grammars" / "g2.cfg")
    assert Table.build(grammar, max_states=13).states == 13
    with pytest.raises(GlrError, match=r"over 12 states.*--max-states"):
        Table.build(grammar, max_states=12)
    with pytest.raises(GlrError, match="use --table lalr"):
        Table.build(grammar, "lr1", max_states=13)


def test_an_unknown_method_is_refused():
    with pytest.raises(GlrError, match="choose from lalr"):
        Table.build(read_grammar(CHECKOUT / "grammars" / "g1.cfg"), "ielr")
