import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings

from glr._util.escaping import quote
from glr.drawing.tables import automaton_dot, conflict_lines, grid
from glr.errors import GlrError
from glr.grammar.table import Table
from glr.io.grammars.reader import read_grammar
from tests.conftest import CHECKOUT
from tests.strategies import grammars

needs_dot = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")


@pytest.fixture
def table_of(write):
    return lambda text: Table.build(read_grammar(write("g.cfg", text)))


def drawn_text(dot):
    svg = subprocess.run(["dot", "-Tsvg"], input=dot.encode(), capture_output=True, check=True)
    return [text.text for text in ElementTree.fromstring(svg.stdout).findall(".//{*}text")]


def test_the_grid_has_actions_gotos_and_rules(table_of):
    assert grid(table_of("S -> S S | 'a'")).splitlines() == [
        "state  | $    a      | S",
        "0      |      s1     | 2",
        "1      | r2   r2     |",
        "2      | acc  s1     | 3",
        "3      | r1   r1 s1  | 3",
        "",
        "r0: S' -> S",
        "r1: S -> S S",
        "r2: S -> a",
    ]


def test_conflicts_come_with_their_items(table_of):
    assert conflict_lines(table_of("S -> S S | 'a' | 'a' 'b'"), 10) == [
        "state 4 on a: shift/reduce",
        "  r1: S -> S S .",
        "  s1: S -> . a",
        "  s1: S -> . a b",
    ]


def test_only_the_first_conflicts_are_listed():
    table = Table.build(read_grammar(CHECKOUT / "grammars" / "g2.cfg"))
    assert sum(line.startswith("state") for line in conflict_lines(table, 3)) == 3
    assert "  r7: VP -> V NP PP ." in conflict_lines(table, 4)


@settings(max_examples=40)
@given(grammars())
def test_every_conflict_is_listed_and_marked(grammar):
    table = Table.build(grammar)
    states = re.findall(r"(?m)^state (\d+)", "\n".join(conflict_lines(table, 10**6)))
    assert len(states) == table.conflicts().cells
    assert set(re.findall(r"(?m)^  (\d+) .*color=red", automaton_dot(table))) == set(states)


@needs_dot
def test_the_drawing_has_every_kernel_item_and_reduction(table_of):
    texts = drawn_text(automaton_dot(table_of("S -> 'a' E '\"' | 'a' '<script>'\nE ->")))
    assert {'S -> a . E "', "S -> a . <script>", 'r3 (E -> .) on "', "acc on $"} <= set(texts)


@needs_dot
@pytest.mark.parametrize("text", ['"', "\\", "a\\", "\\N\\l", "<script>", "&amp;", "=1+1", "{a|b}"])
def test_quoted_text_stays_text(text):
    assert drawn_text(f"digraph {{ a [label={quote(text)}] }}") == [text]


@needs_dot
def test_long_text_and_control_codes_can_be_drawn():
    lines = ["é&" * 20] * 500
    label = quote("\n".join([*lines, "a\0b"]))
    assert drawn_text(f"digraph {{ a [label={label}] }}") == [*lines, "a\ufffdb"]


@pytest.mark.parametrize("show", [grid, automaton_dot])
def test_a_large_table_is_refused(table_of, show):
    table = table_of("S -> " + " | ".join(f"'w{i}'" for i in range(600)))
    with pytest.raises(GlrError, match=r"too large.*602 states"):
        show(table)


def test_a_dense_automaton_is_not_drawn(table_of):
    table = table_of("S -> 'end' | " + " | ".join(f"'w{i}' S" for i in range(80)))
    with pytest.raises(GlrError, match=r"too large.*transitions"):
        automaton_dot(table)
