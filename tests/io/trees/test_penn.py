import nltk
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glr._util.files import read_lines
from glr.core.tree import Tree
from glr.errors import GlrWarning, InputError
from glr.io.trees.penn import parse_tree, read_trees

GOOD = "(S (NP (NNS owls)) (VP (VBP hunt)))"
LAYOUTS = {
    "line": GOOD,
    "rooted": f"( {GOOD} )",
    "indented": "(S\n  (NP (NNS owls))\n  (VP (VBP hunt)))",
    "unindented": "(S\n(NP (NNS owls))\n(VP (VBP hunt))\n)",
    "rooted and unindented": "(ROOT\n(S\n(NP (NNS owls))\n(VP (VBP hunt))))",
}
BAD = {
    "(S (VP (VB go)": "not closed",
    "( (S (VP (VB go)": "not closed",
    "(S\n  (NP (PRP we))\n  (VP (VB go)": "not closed",
    "(())": "empty",
    "(NP (NN ice) (HYPH ) (NN age))": r"\(HYPH\) is empty",
    "(S (NP (PRP we))) (VP (VB go)))": "extra",
    "(S\n  (NP (PRP we)))\n  (VP (VB go))\n  (. .))": "extra",
    "(ROOT\n(NP (PRP we)))\n(VP (VB go))\n)": "extra",
    "stray words": "expected a tree",
}


def read(text, **options):
    return list(read_trees(enumerate(text.split("\n"), 1), "bank", **options))


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts_read_as_nltk_reads_them(layout):
    expected = nltk.Tree.fromstring(layout)
    trees = [nltk.Tree.fromstring(str(tree)) for _, tree in read(f"{layout}\n{layout}")]
    assert trees == [expected, expected]


def test_a_corpus_reads_as_nltk_reads_it(data):
    path = data / "gum" / "dev" / "GUM_academic_exposure.ptb"
    expected = nltk.Tree.fromstring(f"(FILE {path.read_text('utf-8')})")
    found = [nltk.Tree.fromstring(str(tree)) for _, tree in read_trees(read_lines(path), "gum")]
    assert found == list(expected)


def test_comments_and_several_trees_on_a_line():
    found = read(f"*x* header (\n# a\n%% b\n;; c\n{GOOD}{GOOD}\n\n(NP (# #) (CD 1))")
    assert [line for line, _ in found] == [5, 5, 7]


@pytest.mark.parametrize("bad", BAD)
def test_a_bad_tree_is_reported_at_its_own_line(bad):
    with pytest.raises(InputError, match=f"bank:2: .*{BAD[bad]}"):
        read(f"{GOOD}\n{bad}\n{GOOD}")


@pytest.mark.parametrize("gap", ["\n", "\n\n"])
@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
@pytest.mark.parametrize("bad", BAD)
def test_skipping_reads_the_good_trees_and_nothing_else(bad, layout, gap):
    with pytest.warns(GlrWarning, match="skipped") as caught:
        found = read(gap.join([bad, layout, layout]), skip_bad=True)
    assert [tree for _, tree in found] == [parse_tree(layout)] * 2
    assert [str(warning.message)[:7] for warning in caught] == ["bank:1:"]


def test_the_daughters_of_an_unclosed_unindented_tree_are_skipped_with_it():
    good = LAYOUTS["rooted and unindented"]
    with pytest.warns(GlrWarning, match="bank:1: skipped to line 4"):
        found = read(f"{good[:-2]}\n{good}", skip_bad=True)
    assert found == [(5, parse_tree(good))]


def test_many_unclosed_trees_each_get_a_warning():
    with pytest.warns(GlrWarning) as caught:
        found = read(f"(S (VP (VB go)\n{GOOD}\n" * 5000, skip_bad=True)
    assert [line for line, _ in found] == list(range(2, 10001, 2))
    assert len(caught) == 5000


def test_a_one_line_tree_does_not_wait_for_the_next_line():
    lines = enumerate([GOOD, GOOD, "unread"], 1)
    trees = read_trees(lines, "pipe")
    assert [next(trees)[0], next(trees)[0]] == [1, 2]
    assert next(lines) == (3, "unread")


def test_another_format_is_named_even_when_skipping():
    with pytest.raises(InputError, match="looks like tagged text"):
        read("owls/NNS hunt/VBP", skip_bad=True)


def test_words_are_unescaped_and_labels_are_not():
    words = ["Call", "f(x", ")", ":-)", "("]
    tree = parse_tree(str(Tree("S", [Tree("-LRB-", [word]) for word in words])))
    assert tree.tagged() == [(word, "-LRB-") for word in words]


def test_no_break_spaces_indent_but_do_not_split_words():
    tree = parse_tree("(NP\n\xa0\xa0(NN Xpd\u200aTTD)\xa0 (CD 1\xa0000))")
    assert tree.leaves() == ["Xpd\u200aTTD", "1\xa0000"]


def test_bare_words_and_empty_nodes():
    text = "(S (E) saw (NP it))"
    assert str(parse_tree(text, allow_empty=True)) == text
    with pytest.raises(InputError, match="empty"):
        parse_tree(text)


def test_an_unlabelled_inner_bracket_is_no_phrase():
    assert parse_tree("(S ((A a) (B b)) (C c))") == parse_tree("(S (A a) (B b) (C c))")


@pytest.mark.parametrize("text", ["", GOOD + GOOD])
def test_parse_tree_wants_exactly_one(text):
    with pytest.raises(InputError, match="expected one tree"):
        parse_tree(text)


def test_a_deep_tree_reads_back():
    text = "(S " * 5000 + "(NN tea)" + ")" * 5000
    assert str(parse_tree(text)) == text


@given(st.lists(st.text("ab()#-\xa0\u200a\u2028", min_size=1), min_size=1))
def test_any_words_read_back(words):
    assert parse_tree(str(Tree("S", [Tree("X", [word]) for word in words]))).leaves() == words
