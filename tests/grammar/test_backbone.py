import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glr import GlrError, Parser, Tree
from glr.grammar.backbone import Backbone
from glr.grammar.model import Model, NotDerivable
from glr.grammar.table import Table
from glr.io.trees.penn import parse_tree
from glr.training.learners import train_scorer

BACKBONES = [
    Backbone(binarise, markov, parents)
    for binarise, markov in [(False, 0), (True, 0), (True, 1), (True, 2)]
    for parents in (False, True)
]

# Some labels look like the backbone's own symbols, and one is also a tag.
LABELS = st.sampled_from(["S", "NP", "ROOT", "S+NP", "NP^S", "@S", "A"])
TAGGED = st.builds(Tree, st.sampled_from("ABC"), st.just(["w"]))
PHRASES = st.recursive(
    TAGGED,
    lambda below: st.builds(Tree, LABELS, st.lists(below, min_size=1, max_size=4)),
    max_leaves=4,
)
TREES = st.builds(Tree, st.just("ROOT"), st.lists(PHRASES, min_size=1, max_size=3))


def model_of(backbone, trees):
    return Model(Table.build(backbone.grammar(trees)), backbone)


def trained(backbone, trees):
    model = model_of(backbone, trees)
    train_scorer(model, [model.forest_of(t) for t in trees], "inui")
    return model


def rules(backbone, *texts):
    grammar = backbone.grammar(map(parse_tree, texts))
    return {grammar.rule_text(rule) for rule in range(1, len(grammar.rules))}


@pytest.mark.parametrize("backbone", BACKBONES, ids=str)
@settings(max_examples=30)
@given(trees=st.lists(TREES, min_size=1, max_size=3))
def test_any_tree_comes_back_from_its_own_forest(backbone, trees):
    model = model_of(backbone, trees)
    for tree in trees:
        forest = model.forest_of(tree)
        assert (forest.count(), forest.best().tree) == (1, tree)


@pytest.mark.parametrize("backbone", BACKBONES, ids=str)
@settings(max_examples=30)
@given(tree=TREES)
def test_any_tree_is_among_the_parses_of_its_tags_once(backbone, tree):
    parser = Parser(model_of(backbone, [tree]), "uniform", beam=math.inf)
    forest = parser.parse(tree.tagged())
    assert forest.status.full
    assert not forest.status.cyclic
    if forest.count() < 2000:
        assert [parse.tree for parse in forest].count(tree) == 1


LONG = "(ROOT (NP (DT a) (JJ b) (JJ c) (NN d)))"


@pytest.mark.parametrize(
    ("backbone", "expected"),
    [
        (Backbone(binarise=False), {"ROOT -> NP", "NP -> DT JJ JJ NN"}),
        (Backbone(False, parents=True), {"ROOT -> NP^ROOT", "NP^ROOT -> DT JJ JJ NN"}),
        (Backbone(True, 0), {"ROOT -> NP", "NP -> @NP NN", "@NP -> @NP JJ", "@NP -> DT JJ"}),
        (
            Backbone(True, 1),
            {"ROOT -> NP", "NP -> @NP<JJ NN", "@NP<JJ -> @NP<JJ JJ", "@NP<JJ -> DT JJ"},
        ),
    ],
)
def test_the_rules_of_a_long_phrase(backbone, expected):
    assert rules(backbone, LONG) == expected


def test_the_order_of_the_trees_does_not_matter():
    trees = [parse_tree(LONG), parse_tree("(ROOT (S (NP (NN a)) (VB b)))")]
    assert Backbone().grammar(trees).to_json() == Backbone().grammar(trees[::-1]).to_json()


def test_rare_rules_are_dropped():
    backbone, common = Backbone(binarise=False, min_count=2), "(ROOT (NP (NN tea)))"
    assert rules(backbone, common, common, LONG) == {"ROOT -> NP", "NP -> NN"}
    model = model_of(backbone, [parse_tree(common)] * 2)
    with pytest.raises(NotDerivable, match="no terminal 'DT'"):
        model.forest_of(parse_tree(LONG))
    with pytest.raises(NotDerivable, match="no rule NP -> NN NN"):
        model.forest_of(parse_tree("(ROOT (NP (NN ice) (NN age)))"))
    with pytest.raises(GlrError, match="lower --min-count"):
        rules(backbone, common)


@pytest.mark.parametrize("scorer", ["inui", "pcfg"])
@pytest.mark.parametrize("backbone", BACKBONES, ids=str)
def test_unary_cycles_in_training_give_finitely_many_finite_parses(backbone, scorer):
    texts = ["(ROOT (S (NP (NP (NN tea)))))", "(ROOT (NP (S (NP (NN tea)))))"]
    model = trained(backbone, [parse_tree(text) for text in texts])
    parses = Parser(model, scorer).parse([("tea", "NN")]).kbest(10)
    assert sorted(map(str, parses)) == sorted(texts)
    assert [parse.log_prob for parse in parses] == pytest.approx([math.log(0.5)] * 2, abs=0.5)


@pytest.mark.parametrize("options", [{"markov": -1}, {"min_count": 0}])
def test_senseless_options_are_refused(options):
    with pytest.raises(GlrError, match="at least"):
        Backbone(**options)
