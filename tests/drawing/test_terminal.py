from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from glr.core.tree import Tree
from glr.drawing.terminal import draw

OWLS = Tree(
    "S",
    [
        Tree("NP", [Tree("NNS", ["owls"])]),
        Tree("VP", [Tree("VBP", ["hunt"]), Tree("NP", [Tree("NNS", ["mice"])])]),
        Tree(".", ["."]),
    ],
)
LABELS = st.text("ABC", min_size=1, max_size=12)
TREES = st.recursive(
    st.text("ab猫", min_size=1),
    lambda below: st.builds(Tree, LABELS, st.lists(below, min_size=1, max_size=4)),
).filter(lambda node: isinstance(node, Tree))


def test_top_down():
    assert draw(OWLS).split("\n") == [
        "         S",
        " ┌───────┴┬───────┐",
        " │        VP      │",
        " │     ┌──┴──┐    │",
        " NP    │     NP   │",
        " │     │     │    │",
        "NNS   VBP   NNS   .",
        "owls  hunt  mice  .",
    ]


def test_sideways_only_when_too_wide():
    assert draw(OWLS, width=19) == draw(OWLS)
    assert draw(OWLS, width=18).split("\n") == [
        "S",
        "├─NP",
        "│ └─NNS owls",
        "├─VP",
        "│ ├─VBP hunt",
        "│ └─NP",
        "│   └─NNS mice",
        "└─. .",
    ]


def test_wide_characters_take_two_columns():
    tree = Tree("S", [Tree("N", ["猫猫猫"]), Tree("V", ["x"])])
    assert draw(tree).split("\n")[-2:] == ["  N     V", "猫猫猫  x"]


@given(TREES)
def test_no_labels_collide_and_the_words_are_the_last_line(tree):
    drawing = draw(tree)
    lines = drawing.split("\n")
    assert lines[-1].split() == tree.leaves()
    labels = [text for text in drawing.split() if text.isupper()]
    assert sorted(labels) == sorted(node.label for node in tree.subtrees())
    assert draw(tree, width=max(map(cell_len, lines))) == drawing


def test_control_characters_are_shown_as_escapes():
    tree = Tree("X\n", ["\x1b[2J\u202e"])
    assert draw(tree).split() == draw(tree, width=1).split() == [r"X\n", r"\x1b[2J\u202e"]


def test_a_deep_tree_and_an_empty_one():
    tree = Tree("X", ["x"])
    for _ in range(1500):
        tree = Tree("X", [tree])
    assert draw(tree).count("X") == draw(tree, width=0).count("X") == 1501
    assert draw(Tree("ROOT")) == "ROOT"
