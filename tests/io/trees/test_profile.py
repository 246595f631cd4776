import json
import pickle
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from glr.core.tree import Tree
from glr.errors import InputError
from glr.grammar.profile import Profile
from glr.io.trees.penn import parse_tree

PENN = Profile.default()


@pytest.mark.parametrize(
    ("raw", "cleaned"),
    [
        ("( (S (VP (VB Go))) (. !) )", "(ROOT (S (VP (VB Go))) (. !))"),
        ("( (TOP (NP (NN tea))))", "(ROOT (NP (NN tea)))"),
        ("(NN tea)", "(ROOT (NN tea))"),
        ("(NP-SBJ-1 (RB=2 so) (-LRB- -LRB-))", "(ROOT (NP (RB so) (-LRB- -LRB-)))"),
        ("(S (NP (NP (-NONE- *))) (VB go) (SU /))", "(ROOT (S (VB go)))"),
        ("(NP (NP (NN tea)) (SBAR (-NONE- *)))", "(ROOT (NP (NN tea)))"),
        ("(X (CODE -LRB-) (CODE <p>) (CODE <$$bracket>))", "(ROOT (X (-LRB- -LRB-) (-RRB- ])))"),
        ("(X (POS RSQUOs) (-LSB- -LSB-) RSQUOd)", "(ROOT (X (POS 's) (-LRB- [) 'd))"),
        ('(ADVP|PRT (" "))', '(ROOT (ADVP (" ")))'),
        ("( (CODE <begin>))", "None"),
    ],
)
def test_cleaning(raw, cleaned):
    tree = parse_tree(raw)
    assert str(PENN.clean(tree)) == cleaned
    assert tree == parse_tree(raw)


LEAVES = st.builds(
    Tree,
    st.sampled_from(["NN", "NN-1", "-NONE-", "CODE", "-LSB-"]),
    st.tuples(st.sampled_from(["tea", "(", "RSQUOs", "<curly>"])),
)
LABELS = st.sampled_from(["ROOT", "TOP", "NP", "NP-SBJ", "NN", "S=1"])
TREES = st.recursive(LEAVES, lambda below: st.builds(Tree, LABELS, st.lists(below, max_size=3)))


@given(TREES)
def test_cleaning_twice_changes_nothing(tree):
    cleaned = PENN.clean(Tree("", [tree, Tree("NN", ["end"])]))
    assert PENN.clean(cleaned) == cleaned


def test_a_deep_tree_is_cleaned():
    text = "(S (VP " * 2500 + "(NN tea)" + "))" * 2500
    assert str(PENN.clean(parse_tree(text))) == f"(ROOT {text})"


def test_a_profile_does_only_what_it_says(write):
    profile = Profile.read(write("mine.yaml", "delete_phrases: [EDITED]\nrelabel: {NO: DT}"))
    tree = parse_tree("(S (EDITED (DT a)) (NP-1 (NP-1 (NO no) (-NONE- *))))")
    assert str(profile.clean(tree)) == "(ROOT (S (NP-1 (NP-1 (DT no) (-NONE- *)))))"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("delete_tag: [X]", "unknown key"),
        ("delete_tags: X", "must be a list"),
        ("collapse_repeats: maybe", "true or false"),
        ("relabel: {A: B, B: C}", "also changes"),
        ("relabel: &loop {A: *loop}", "pairs"),
        ("repair_leaves: {CODE: {x: [NN]}}", "new tag, new word"),
    ],
)
def test_a_fault_in_a_profile_is_located(write, line, cause):
    with pytest.raises(InputError, match=f"mine.yaml:2: .*{cause}"):
        Profile.read(write("mine.yaml", f"root_labels: []\n{line}"))


def test_a_profile_survives_json_and_pickling():
    tree = parse_tree("(NP-1 (POS RSQUOs))")
    cleaned = PENN.clean(tree)
    assert Profile.from_json(json.loads(json.dumps(PENN.to_json()))) == PENN
    assert pickle.loads(pickle.dumps(PENN)).clean(tree) == cleaned


@pytest.mark.parametrize("value", [[], {"owls": 1}, {"relabel": {"A": 1}}, {"delete_tags": None}])
def test_other_json_is_refused(value):
    with pytest.raises(ValueError):
        Profile.from_json(value)


def test_a_stored_profile_needs_no_yaml():
    code = "import sys, glr.io.trees.treebank as t; t.Profile.from_json({}); print(*sys.modules)"
    assert "yaml" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()
