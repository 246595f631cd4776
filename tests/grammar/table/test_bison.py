"""States and lookaheads against those in Bison's XML report."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings

from eval.tables import bison_source
from glr.core.grammar import ACCEPT, END
from glr.grammar.table import Table
from glr.io.grammars.reader import read_grammar
from tests.conftest import CHECKOUT
from tests.grammar.table.rows import renumbered, rows_of
from tests.strategies import grammars

pytestmark = pytest.mark.skipif(not shutil.which("bison"), reason="bison is not installed")

TYPES = {"lalr": "lalr", "lr1": "canonical-lr"}


def bison_rows(grammar, method, folder):
    (folder / "grammar.y").write_text(bison_source(grammar))
    options = [f"-Dlr.type={TYPES[method]}", "-Dlr.default-reduction=accepting"]
    options += ["-Dlr.keep-unreachable-state=true", "-Wnone", "--xml=report.xml"]
    subprocess.run(["bison", *options, "grammar.y"], cwd=folder, check=True)

    def symbol(action):
        return END if action.get("symbol") == "$end" else int(action.get("symbol")[1:])

    rows = {}
    for state in ElementTree.parse(folder / "report.xml").iter("state"):
        # Bison shifts the end marker, and accepts in one more state.
        if state.find(".//reduction[@rule='accept']") is not None:
            continue
        transitions = {symbol(t): int(t.get("state")) for t in state.iter("transition")}
        reductions = {(symbol(r), int(r.get("rule"))) for r in state.iter("reduction")}
        if transitions.pop(END, None) is not None:
            reductions.add((END, ACCEPT))
        rows[int(state.get("number"))] = transitions, reductions
    return rows


@pytest.mark.parametrize("method", TYPES)
@settings(max_examples=30)
@given(grammar=grammars())
def test_random_grammars_get_bisons_table(method, tmp_path_factory, grammar):
    expected = bison_rows(grammar, method, tmp_path_factory.mktemp("bison"))
    assert renumbered(rows_of(Table.build(grammar, method))) == renumbered(expected)


def test_a_grammar_with_over_64_terminals_gets_bisons_table(tmp_path):
    grammar = read_grammar(CHECKOUT / "grammars" / "english.yaml")
    assert grammar.terminal_count > 64
    expected = bison_rows(grammar, "lalr", tmp_path)
    assert renumbered(rows_of(Table.build(grammar))) == renumbered(expected)
