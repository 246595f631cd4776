import json
import math
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import glr
from glr.io.forests import VERSION
from glr.io.sentences import Reader

FIXTURES = Path(__file__).parent.parent / "fixtures"
AWKWARD = ["<script>", '"', "=1+1", "\\N", "&amp;"]


def tagged(text):
    return [tuple(token.split("/")) for token in text.split()]


INPUTS = {
    "ambiguous": tagged("he/Pro gives/V it/Pro to/P her/Pro at/P that/Pro"),
    "fragments": tagged("he/Pro gives/V it/Pro owls/ZZZ to/P"),
    "improbable": tagged("he/Pro with/P her/Pro gives/V it/Pro"),
    "awkward": list(zip(AWKWARD, ["Pro", "V", "Pro", "P", "Pro"], strict=True)),
    "empty": [],
    "lattice": glr.Lattice.from_arcs(
        [(0, 1, "he", "Pro"), (1, 2, "sees", "V", -1.0), (1, 2, "sews", "V"), (2, 3, "it", "Pro")]
    ),
}


@pytest.fixture(scope="module")
def parser():
    return glr.load(FIXTURES / "g2-v1.glr", "inui:none")


@pytest.fixture
def stored():
    return json.loads((FIXTURES / "g2-forest-v1.json").read_text())


def ranking(forest):
    return [(str(parse), parse.log_prob, parse.posterior) for parse in forest]


@pytest.mark.parametrize("name", INPUTS)
def test_a_forest_reads_back_from_strict_json(parser, name):
    forest = parser.parse(INPUTS[name])
    text = json.dumps(glr.forest_to_json(forest), allow_nan=False)
    copy = glr.forest_from_json(json.loads(text))
    assert ranking(copy) == ranking(forest)
    assert (copy.status, copy.count()) == (forest.status, forest.count())
    assert glr.bracket_posteriors(copy) == glr.bracket_posteriors(forest)
    assert json.dumps(glr.forest_to_json(copy)) == text


def test_a_forest_carries_only_the_rules_it_uses(english):
    forest = glr.Parser(english, "inui").parse(tagged("Owls/NNS hunt/VBP mice/NNS ./."))
    copy = glr.forest_from_json(glr.forest_to_json(forest))
    assert len(copy.grammar.rules) < len(english.grammar.rules) / 4
    rules = [[f.grammar.rule_text(r) for r in f.edges["rule"] if r >= 0] for f in (copy, forest)]
    assert rules[0] == rules[1]


def test_a_version_1_forest_gives_watsons_figures(stored):
    forest = glr.forest_from_json(stored)
    assert [math.exp(p.log_prob) for p in forest] == pytest.approx(np.array([4, 2, 1]) / 189)
    assert "(NP (NP (Pro it)) (PP (P to) (NP (Pro her))))" in str(forest.best())


def test_a_newer_forest_asks_for_an_upgrade(stored):
    with pytest.raises(glr.GlrError, match="upgrade glr"):
        glr.forest_from_json({**stored, "version": VERSION + 1})


@pytest.mark.parametrize("value", [-7, 10**6, 10**30, "x", None])
@pytest.mark.parametrize(
    "column",
    [
        *(f"edges.{name}" for name in ("head", "left", "right", "rule")),
        *(f"nodes.{name}" for name in ("symbol", "start", "end", "arc", "lookahead")),
        "lattice.starts",
        "lattice.ends",
    ],
)
def test_a_wrong_index_is_refused(stored, column, value):
    part, name = column.split(".")
    stored[part][name][0] = value
    with pytest.raises(glr.GlrError, match="damaged"):
        glr.forest_from_json(stored)


def test_other_json_is_refused(stored):
    numbers = {**stored, "lattice": {**stored["lattice"], "words": [1, 2, 3, 4, 5]}}
    for other in None, [], {}, {**stored, "weights": [0.0]}, {**stored, "format": "x"}, numbers:
        with pytest.raises(glr.GlrError, match="not a glr forest"):
            glr.forest_from_json(other)


def test_dot_shows_posteriors_and_alternatives(stored):
    dot = glr.forest_to_dot(glr.forest_from_json(stored))
    assert 'label="NP 2-5 (0.571)"' in dot
    assert dot.count("shape=point") == 3


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
@pytest.mark.parametrize("name", INPUTS)
def test_graphviz_draws_every_word_as_text(parser, name):
    forest = parser.parse(INPUTS[name])
    dot = glr.forest_to_dot(forest).encode()
    drawn = subprocess.run(["dot", "-Tsvg"], input=dot, capture_output=True, check=True)
    texts = {node.text for node in ElementTree.fromstring(drawn.stdout).findall(".//{*}text")}
    arcs = zip(forest.lattice.tags, forest.lattice.words, strict=True)
    assert texts >= {f"{tag} {word}" for tag, word in arcs}
    assert b"<script" not in drawn.stdout


@pytest.mark.parametrize("scorer", ["inui", "lexical", "dop"])
def test_a_word_graphs_forest_reads_back(scorer):
    graph = next(Reader("slf").read(FIXTURES.parent / "fuzz/samples/lattice.slf")).lattice
    forest = glr.load(FIXTURES / "english-v1.glr", scorer).parse(graph)
    copy = glr.forest_from_json(json.loads(json.dumps(glr.forest_to_json(forest))))
    assert (copy.lattice, copy.log_total) == (forest.lattice, forest.log_total)


@pytest.mark.parametrize(
    ("part", "key", "value", "cause"),
    [
        ("status", "pruned", 2**63, "expected bool"),
        ("status", "unknown", [None], "expected str"),
        ("lattice", "words", "abcde", "not a list"),
        ("lattice", "ends", [1, 2, 3, 4, 2**31], "not numbered"),
    ],
)
def test_a_wrong_value_is_refused(stored, part, key, value, cause):
    stored[part][key] = value
    with pytest.raises(glr.GlrError, match=cause):
        glr.forest_from_json(stored)


def test_a_forest_that_reads_a_word_twice_is_refused(stored):
    edges = stored["edges"]
    edges["right"][-1] = edges["left"][-1]
    with pytest.raises(glr.GlrError, match="span"):
        glr.forest_from_json(stored)


def test_weights_that_overflow_are_refused(stored):
    with pytest.raises(glr.GlrError, match="too large"):
        glr.forest_from_json({**stored, "weights": [1e308] * len(stored["weights"])})
