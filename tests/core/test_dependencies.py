from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from glr.core.dependencies import Arcs, arcs_of, lifted, lowered, tree_of
from glr.grammar.backbone import Backbone
from glr.grammar.model import Model
from glr.grammar.table import Table
from glr.io.conllu import read_conllu
from glr.io.trees.treebank import read_trees


@st.composite
def any_arcs(draw):
    """Any tree at all, with so few relations that lifted arcs have rival heads."""
    order = draw(st.permutations(range(1, draw(st.integers(1, 9)) + 1)))
    arcs = Arcs([0] * (len(order) + 1), [""] * (len(order) + 1))
    for place, word in enumerate(order):
        arcs.heads[word] = draw(st.sampled_from(order[:place])) if place else 0
        arcs.types[word] = draw(st.sampled_from(["obj", "nmod:x"])) if place else "root"
    return arcs


def tree_for(arcs):
    words = [f"w{i}" for i in range(1, len(arcs.heads))]
    return tree_of(words, ["AB"[i % 2] for i in range(len(words))], arcs), words


def cross(heads):
    spans = [sorted(arc) for arc in list(enumerate(heads))[1:]]
    return any(a < c < b < d or c < a < d < b for (a, b), (c, d) in combinations(spans, 2))


@given(any_arcs())
def test_any_dependencies_come_back_from_their_tree(arcs):
    tree, words = tree_for(arcs)
    assert tree.leaves() == words
    assert lowered(arcs_of(tree)) == arcs


@given(any_arcs())
def test_only_arcs_that_cross_are_lifted(arcs):
    assert not cross(lifted(arcs).heads)
    assert (lifted(arcs) == arcs) != cross(arcs.heads)


@given(any_arcs(), st.booleans(), st.integers(0, 2), st.booleans())
def test_every_backbone_derives_the_tree(arcs, binarise, markov, parents):
    tree, _ = tree_for(arcs)
    backbone = Backbone(binarise, markov, parents, dependencies=True)
    model = Model(Table.build(backbone.grammar([tree])), backbone)
    assert model.forest_of(tree).best().tree == tree


def test_a_label_that_leads_nowhere_leaves_the_arc_in_place():
    arcs = Arcs([0, 2, 0, 2], ["", "nmod^obj^7", "root", "nsubj"])
    assert lowered(arcs) == Arcs([0, 2, 0, 2], ["", "nmod", "root", "nsubj"])


def test_a_real_treebank_comes_back(data):
    path, crossing = data / "ud" / "afrikaans" / "dev.conllu.gz", 0
    for tree, sentence in zip(read_trees(path), read_conllu(path), strict=True):
        heads, types = lowered(arcs_of(tree))
        assert [*zip(heads, types, strict=True)][1:] == [(x.head, x.deprel) for x in sentence.rows]
        crossing += cross(heads)
    assert crossing > 10
