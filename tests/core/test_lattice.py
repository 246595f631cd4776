import math

import pytest

from glr import Arc, GlrError, Lattice


def test_a_sentence_is_one_path():
    lattice = Lattice.from_tokens(["owls", "hunt"], ["NNS", None])
    assert (lattice.starts, lattice.ends, lattice.length) == ([0, 1], [1, 2], 2)
    assert (lattice.tokens, lattice.tags) == (["owls", "hunt"], ["NNS", None])


def test_no_words_make_an_empty_lattice():
    for empty in Lattice.from_tokens([]), Lattice.from_arcs([]), Lattice.from_weighted_tags([], []):
        assert (empty.length, empty.tokens) == (0, [])


def test_each_possible_tag_is_an_arc():
    lattice = Lattice.from_weighted_tags(["a", "b"], [{"X": 0.25, "Y": 0.75, "Z": 0}, {"X": 1}])
    assert list(zip(lattice.starts, lattice.tags, strict=True)) == [(0, "X"), (0, "Y"), (1, "X")]
    assert lattice.weights == pytest.approx([math.log(0.25), math.log(0.75), 0])
    assert (lattice.best_path(), lattice.tokens) == ([1, 2], ["a", "b"])


@pytest.mark.parametrize(
    ("weight", "tokens"), [(-1.0, ["maybe", "so"]), (-3.0, ["may", "be", "so"])]
)
def test_named_nodes_in_any_order_are_numbered_along_the_paths(weight, tokens):
    lattice = Lattice.from_arcs(
        [
            Arc("late", "end", "so"),
            Arc("early", "late", "be", weight=-1.0),
            Arc("start", "late", "maybe", weight=weight),
            Arc("start", "early", "may", weight=-1.0),
        ]
    )
    assert (lattice.starts, lattice.ends, lattice.length) == ([0, 0, 1, 2], [2, 1, 2, 3], 3)
    assert lattice.tokens == tokens


@pytest.mark.parametrize(
    ("arcs", "cause"),
    [
        ([(0, 1, "a"), (1, 2, "b"), (2, 1, "c")], "cycle"),
        ([(0, 0, "a")], "cycle"),
        ([(0, 2, "a"), (1, 2, "b")], "more than one first node"),
        ([(0, 1, "a"), (0, 2, "b")], "more than one last node"),
        ([(0, 1, "a", None, math.nan)], "log weight nan"),
    ],
)
def test_a_malformed_graph_is_refused(arcs, cause):
    with pytest.raises(GlrError, match=cause):
        Lattice.from_arcs(arcs)


@pytest.mark.parametrize("tags", [{}, {"X": 0}, {"X": -1}, {"X": math.inf}, {"X": math.nan}])
def test_a_word_needs_a_possible_tag(tags):
    with pytest.raises(GlrError, match="the tags of 'owls'"):
        Lattice.from_weighted_tags(["owls"], [tags])


def test_words_and_tags_must_pair_up():
    with pytest.raises(GlrError, match="2 words but 1 tags"):
        Lattice.from_tokens(["a", "b"], ["X"])
    with pytest.raises(GlrError, match="2 words but 1 sets"):
        Lattice.from_weighted_tags(["a", "b"], [{"X": 1}])


@pytest.mark.parametrize(
    ("make", "arguments"),
    [
        (Lattice.from_tokens, [None]),
        (Lattice.from_tokens, [["a"], 1]),
        (Lattice.from_weighted_tags, [None, []]),
        (Lattice.from_weighted_tags, [["a"], None]),
        (Lattice.from_weighted_tags, [["a"], ["DT"]]),
        (Lattice.from_weighted_tags, [["a"], [{"DT": "1"}]]),
        (Lattice.from_arcs, [[(0, None, "a")]]),
        (Lattice.from_arcs, [[(0, 1, "a", "DT", "1")]]),
    ],
)
def test_a_wrong_argument_is_told_what_to_pass(make, arguments):
    with pytest.raises(GlrError, match=r"^pass "):
        make(*arguments)
