"""Constrained forests, against filtering a list of every tree."""

import math
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import glr
from glr import Arc, GlrError, Lattice, Parser, Tree
from glr._util.files import shipped
from glr.analysis.relations.selection import over_parses
from glr.grammar.backbone import Backbone
from glr.grammar.model import Model
from glr.grammar.table import Table
from glr.scorers.fragments.dop import Dop
from glr.training.building import Treebank, build_model
from glr.training.fragments.extraction import FragmentOptions, train_dop
from tests.enumeration import sentences
from tests.strategies import grammars

WORDS = ["I", "saw", "the", "man", "in", "the", "park"]


def brackets(parse):
    lattice = parse.forest.lattice
    ends, found = iter(lattice.ends[arc] for arc in parse.arcs()), []

    def walk(node, start):
        if not isinstance(node, Tree):
            return next(ends)
        end = start
        for child in node.children:
            end = walk(child, end)
        found.extend([(node.label, start, end), (None, start, end)])
        return end

    walk(parse.tree, 0)
    return found


def check(data, forest):
    """Draw constraints and compare. Returns the constrained forest, if any, and its old parses."""
    every = [(parse, set(brackets(parse))) for parse in forest]
    seen = Counter(bracket for _, found in every for bracket in found)
    disputed = [bracket for bracket in seen if seen[bracket] < len(every)]
    choice = st.sampled_from(sorted(disputed or seen, key=str))
    require = data.draw(st.lists(choice | st.sampled_from(sorted(seen, key=str)), max_size=2))
    forbid = data.draw(st.lists(choice, max_size=1))
    kept = [p for p, found in every if found.issuperset(require) and found.isdisjoint(forbid)]
    if not kept:
        with pytest.raises(GlrError, match="no tree meets"):
            forest.constrained(require, forbid)
        return None, kept
    result = forest.constrained(require, forbid)
    assert {str(p): p.log_prob for p in result} == pytest.approx({str(p): p.log_prob for p in kept})
    total = np.logaddexp.reduce([parse.log_prob for parse in kept])
    assert result.log_total == pytest.approx(total)
    expected = Counter()
    for parse in kept:
        for bracket in brackets(parse):
            expected[bracket] += math.exp(parse.log_prob - total)
    posteriors = glr.bracket_posteriors(result)
    assert posteriors == pytest.approx({bracket: expected[bracket] for bracket in posteriors})
    return result, kept


@settings(max_examples=150)
@given(st.data(), grammars(), st.integers(0, 99), st.booleans())
def test_random_grammars_and_lattices(data, grammar, seed, is_graph):
    rng, words = random.Random(seed), data.draw(sentences(grammar, 4))
    arcs = [Arc(i, i + 1, word) for i, word in enumerate(words)]
    if is_graph and len(words) > 1:
        start = rng.randrange(len(words) - 1)
        arcs.append(Arc(start, start + 2, rng.choice("abc")))
    forest = Parser(Model(Table.build(grammar))).parse(Lattice.from_arcs(arcs))
    assume(0 < forest.count() < 200 and forest.count() == len(list(forest)))
    forest = forest.reweighted([-3 * rng.random() for _ in forest.edges])
    result, kept = check(data, forest)
    if result:
        assert result.count() == len(kept)
        assert result.best().log_prob == pytest.approx(kept[0].log_prob)


@pytest.fixture(scope="module", params=["inui", "dop"])
def parser(request):
    treebank = Treebank([shipped("grammars/english.mrg")])
    model = build_model(treebank, Backbone())
    gold = [model.forest_of(located.tree) for located in treebank.read()]
    dop = train_dop(model.grammar, gold, FragmentOptions())
    model = replace(model, parameters={**model.parameters, "dop": dop})
    return Parser(model, request.param, beam=math.inf)


@settings(max_examples=20)
@given(data=st.data())
def test_treebank_models_with_several_tags(parser, data):
    tags = [{"PRP": 1}, {"VBD": 0.7, "VBP": 0.3}, *({t: 1} for t in ("DT", "NN", "IN", "DT"))]
    forest = parser.parse(Lattice.from_weighted_tags(WORDS, [*tags, {"NN": 0.6, "NNS": 0.4}]))
    assert len(forest.kbest(3)) == 3
    result, kept = check(data, forest)
    if result is None:
        return
    shares = [parse.posterior for parse in kept]
    if isinstance(parser.scorer, Dop):
        best = result.best()
        assert best.fragments() == next(p for p in kept if p.tree == best.tree).fragments()
    expected = over_parses(parser._scheme("rasp"), kept, shares).relations
    found = parser.relations(result, "rasp")
    assert {r._replace(weight=0): r.weight for r in found} == pytest.approx(
        {r._replace(weight=0): r.weight for r in expected}
    )


def test_features_are_kept(write):
    rules = "S -> A[n=?n] B[n=?n] | C B\nA[n=sg] -> 'x'\nA[n=pl] -> 'x'\nC -> 'x'\nB -> 'y'\n"
    forest = glr.load(write("g.fcfg", rules)).parse("x y")
    labelled = {str(parse.labelled("features")) for parse in forest}
    kept = {str(parse.labelled("features")) for parse in forest.constrained(forbid=[("C", 0, 1)])}
    assert len(kept) == 2
    assert kept == {tree for tree in labelled if "(C" not in tree}


def test_fragments_can_be_constrained():
    forest = glr.load(shipped("grammars/english.yaml")).parse([*WORDS, "zzz"])
    assert ("NP", 2, 7) in brackets(forest.constrained([("NP", 2, 7), ("ROOT", 0, 8)]).best())


def test_a_beam_is_blamed_only_if_it_pruned():
    forest = glr.load(shipped("grammars/english.yaml")).parse(WORDS)
    with pytest.raises(GlrError, match=r"constraints$"):
        forest.constrained([("NP", 1, 3)])
    with pytest.raises(GlrError, match="wider beam"):
        glr.load().parse(WORDS).constrained([("NP", 1, 3), ("NP", 2, 4)])
    with pytest.raises(GlrError, match="past word 7"):
        forest.constrained([("NP", 1, 30)])


@pytest.mark.parametrize("bad", [("NP", 2, 7), [("NP", 3, 2)], [("NP", -1, 2)], [(1, 2)], "NP"])
def test_malformed_constraints(bad):
    with pytest.raises(GlrError, match="a constraint is"):
        glr.load(shipped("grammars/english.yaml")).parse(WORDS).constrained(bad)
