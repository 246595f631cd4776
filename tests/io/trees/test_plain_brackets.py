"""The native reader gives what the full one gives, or leaves the file to it."""

from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from glr.grammar.profile import Profile
from glr.io.trees import treebank
from glr.io.trees.plain_brackets import plain_trees

PROFILE = replace(Profile.default(), delete_phrases=("GONE",))
LABELS = ["S", "NP", "NP-SBJ", "ROOT", "TOP", "", "GONE", "VP*", "ID", "NN"]
LEAVES = [
    *("(NN é)", "(NP x)", "(-NONE- *)", "(CODE {)", "(NN-1  f-LRB-x-RRB- )", "(ID 1)", "(# #)"),
    *("(TOP a)", "(POS RSQUOs)", "(NN a\u200ab)"),
]
GAPS = st.sampled_from([" ", " ", " ", "", "\t", "\n  ", "\r\n\t", "\r ", "\n", "\n\n "])
JUNK = st.sampled_from([""] * 12 + ["(", ")", "x", "\n# a\n", "()", "\f", "\xa0"])


def phrases(daughters):
    inside = st.lists(st.tuples(GAPS, daughters).map("".join), min_size=1, max_size=3)
    return st.builds(lambda x, rest: f"({x}{''.join(rest)})", st.sampled_from(LABELS), inside)


TREES = st.recursive(st.sampled_from(LEAVES), phrases, max_leaves=6)


def fully_read(path, profile):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(treebank, "plain_trees", lambda *arguments: None)
        return [(line, repr(tree)) for tree, _, line in treebank.read_treebank([path], profile)]


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(GAPS, TREES, JUNK).map("".join), max_size=3), st.booleans())
def test_any_layout(write, parts, cleans):
    path, profile = write("bank", "".join(parts)), PROFILE if cleans else Profile()
    if (found := plain_trees(path, None, profile)) is not None:
        assert [(line, repr(tree)) for line, tree in found] == fully_read(path, profile)


@pytest.mark.parametrize("corpus", ["masc", "craft"])
def test_the_corpora_take_the_quick_way(data, corpus):
    for path in sorted((data / corpus / "dev").iterdir())[:2]:
        found = plain_trees(path, None, PROFILE)
        assert [(line, repr(tree)) for line, tree in found] == fully_read(path, PROFILE)
