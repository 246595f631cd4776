"""SVG and LaTeX of trees and relations."""

import re
from itertools import combinations
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

import glr
from glr import Arc, GlrError, Lattice, Relation, Tree
from glr._util.files import shipped
from glr.drawing.text import latex, visible

AWKWARD = [
    "<script>",
    '"',
    "&",
    "\\",
    "%",
    "a\0\x1b\n",
    "日本語",
    "שלום",
    "\u202e",
    "\ud800",
    "]},",
]

trees = st.recursive(
    st.builds(Tree, st.text(max_size=4), st.lists(st.text(max_size=9), max_size=2)),
    lambda below: st.builds(Tree, st.text(max_size=9), st.lists(below, min_size=1, max_size=3)),
    max_leaves=8,
)


def having(svg, attribute):
    return ElementTree.fromstring(svg).findall(f".//*[@{attribute}]")


def words_in(svg):
    return [element.text or "" for element in having(svg, "class='word'")]


def test_constituents_carry_their_spans_and_doubt():
    parser = glr.load(shipped("grammars/english.yaml"))
    forest = parser.parse("I saw the man in the park")
    posteriors = glr.bracket_posteriors(forest)
    groups = having(glr.tree_svg(forest.best().tree, posteriors), "data-label")
    assert len(groups) == len(list(forest.best().tree.subtrees()))
    for group in groups:
        key = group.get("data-label"), int(group.get("data-start")), int(group.get("data-end"))
        assert float(group.get("data-posterior")) == pytest.approx(posteriors[key], abs=1e-4)
        assert ("doubtful" in group.get("class")) == (posteriors[key] < 0.9)
    assert any("doubtful" in group.get("class") for group in groups)


def test_spans_in_a_word_graph_are_its_nodes():
    arcs = [Arc(0, 2, "owls"), Arc(0, 1, "the", weight=-9), Arc(1, 2, "man"), Arc(2, 3, "sleep")]
    parse = glr.load(shipped("grammars/english.yaml")).parse(Lattice.from_arcs(arcs)).best()
    assert having(parse._repr_svg_(), "data-label='VP'")[0].get("data-start") == "2"


@given(trees)
def test_labels_stay_in_the_picture_and_apart(tree):
    svg = glr.tree_svg(tree)
    assert words_in(svg) == list(map(visible, tree.leaves()))
    boxes = [[float(r.get(k)) for k in ("x", "y", "width", "height")] for r in having(svg, "rx")]
    whole = float(ElementTree.fromstring(svg).get("width"))
    assert all(x > -0.1 and y >= 0 and x + width < whole for x, y, width, _ in boxes)
    for (x, y, w, h), (x2, y2, w2, h2) in combinations(boxes, 2):
        assert x + w <= x2 or x2 + w2 <= x or y + h <= y2 or y2 + h2 <= y


def test_awkward_words_stay_text_in_svg():
    tree = Tree("S", [Tree(word, [word]) for word in AWKWARD])
    relations = [Relation(word, i, i + 1, 0.5) for i, word in enumerate(AWKWARD)]
    for svg in glr.tree_svg(tree, caption="<b>"), glr.relations_svg(AWKWARD, relations):
        assert words_in(svg.encode()) == list(map(visible, AWKWARD))
        assert "<script" not in svg and "<b>" not in svg


@given(st.text(st.sampled_from('\\{}&#^~$%_<>"|-`\n\0 a')))
def test_latex_has_no_commands_but_escapes(word):
    assert re.fullmatch(r"(\\symbol\{\d+\}|\\[$%_/]|[-` a0nx])*", latex(word))


def test_latex_of_a_tree_and_of_relations():
    tree = Tree("S", [Tree("N", ["5%"]), Tree("V", ["a,]"])])
    assert glr.tree_latex(tree, {("S", 0, 2): 0.5}).splitlines()[2:5] == [
        r"[{S\,{\scriptsize 0.50}}, draw, dashed, rounded corners",
        r"  [{N} [{5\%}]]",
        "  [{V} [{a,]}]]]",
    ]
    text = glr.relations_latex(["&", "b"], [Relation("x", 2, 1, 1), Relation("root", 0, 2, 1)])
    assert r"{\symbol{38}} \& {b} \\" in text
    assert "]{2}{1}{x 1.00}" in text and "]{2}{root 1.00}" in text


def test_every_kind_of_relation_is_drawn():
    ends = [(0, 2), (0, 2), (2, 1), (1, 2), (2, None), (2, None), (3, 3), (1, 3)]
    relations = [Relation("r", *pair, (i + 1) / 8) for i, pair in enumerate(ends)]
    arcs = having(glr.relations_svg(["a", "b", "c"], relations), "data-weight")
    assert sorted(float(arc.get("data-weight")) for arc in arcs) == [r.weight for r in relations]
    assert words_in(glr.relations_svg([], [])) == []
    with pytest.raises(GlrError, match="not within the 2 words"):
        glr.relations_svg(["a", "b"], relations)


def test_a_deep_tree():
    tree = Tree("N", ["owls"])
    for _ in range(3000):
        tree = Tree("NP", [tree, "and"])
    assert len(having(glr.tree_svg(tree), "data-label")) == 3001
    assert glr.tree_latex(tree).count("[{NP}") == 3000


@pytest.mark.parametrize(
    "wrong",
    [{"posteriors": [1]}, {"posteriors": {("N", 0, 1): "a"}}, {"positions": 2}, {"caption": 1}],
)
@pytest.mark.parametrize("draw", [glr.tree_svg, glr.tree_latex])
def test_a_wrong_option_is_told_what_to_pass(draw, wrong):
    with pytest.raises(glr.GlrError, match=r"^pass "):
        draw(glr.Tree("N", ["owls"]), **wrong)


@pytest.mark.parametrize("draw", [glr.relations_svg, glr.relations_latex])
def test_words_must_be_strings(draw):
    with pytest.raises(glr.GlrError, match="each word as a string"):
        draw([("owls", "N")], [])


@pytest.mark.parametrize("wrong", [{"type": 1}, {"head": "a"}, {"dependent": "a"}, {"weight": "a"}])
def test_a_relation_of_the_wrong_types_is_refused(wrong):
    with pytest.raises(glr.GlrError, match="pass a relation's"):
        glr.relations_svg(["owls"], [glr.Relation("root", 0, 1, 1.0)._replace(**wrong)])
