from collections import Counter

import pytest

from glr.core.lattice import Arc, Lattice
from glr.errors import GlrError
from glr.grammar.backbone import Backbone
from glr.io.sentences import split_tagged
from glr.parser import Parser
from glr.tagging.forest_tags import READINGS, lattice_tags
from glr.training.building import Treebank, build_model

TREES = """
(S (NP (N a)) (VP (V b)))
(NP (N a) (N b))
(X (Y (N a)) (N b))
"""


@pytest.fixture
def parser(write):
    model = build_model(Treebank([write("tiny.mrg", TREES)]), Backbone())
    return Parser(model, "inui", beam=float("inf"))


@pytest.mark.parametrize("reading", ["count", "weight"])
def test_shares_agree_with_enumeration(parser, reading):
    forest = parser.parse(split_tagged("a/N:0.5|V:0.5 b/V:0.9|N:0.1"))
    assert forest.count() == 3
    expected = [Counter(), Counter()]
    for parse in forest:
        for shares, (_, tag) in zip(expected, parse.tree.tagged(), strict=True):
            shares[tag] += 1 / 3 if reading == "count" else parse.posterior
    assert READINGS[reading](forest) == [pytest.approx(dict(shares)) for shares in expected]


def test_the_best_tag_comes_first(parser):
    forest = parser.parse(split_tagged("a/N b/N:0.01|V:0.99"))
    found = {name: list(reading(forest)[1]) for name, reading in READINGS.items()}
    assert found == {"parse": ["V"], "count": ["N", "V"], "weight": ["V", "N"]}


@pytest.mark.parametrize("reading", READINGS)
def test_fragments_keep_the_tags_they_were_given(parser, reading):
    forest = parser.parse(split_tagged("a/V b/N:0.25|V:0.75"))
    assert not forest.status.full
    assert READINGS[reading](forest) == [{"V": 1}, pytest.approx({"V": 0.75, "N": 0.25})]
    assert READINGS[reading](parser.parse([])) == []


def test_a_word_graph_has_no_tag_sequence():
    arcs = [Arc(0, 1, "may", "V"), Arc(1, 2, "be", "V"), Arc(0, 2, "maybe", "R")]
    with pytest.raises(GlrError, match="differ in length"):
        lattice_tags(Lattice.from_arcs(arcs))
