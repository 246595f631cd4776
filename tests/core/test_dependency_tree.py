from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glr.core.dependency_tree import one_tree
from glr.core.relation import Relation
from glr.evaluation.relations import Analysis


def tree(words, *relations):
    tokens = words.split()
    analysis = Analysis(tokens, [None] * len(tokens), [Relation(*r) for r in relations])
    return [arc[:4] for arc in one_tree(analysis)]


def is_tree(heads):
    """`heads[i]` is the head of word i + 1."""
    reached = {0}
    for _ in heads:
        reached |= {word for word, head in enumerate(heads, 1) if head in reached}
    return heads.count(0) == 1 and len(reached) == len(heads) + 1


@st.composite
def weighted_arcs(draw):
    size = draw(st.integers(1, 5))
    pairs = [(head, word) for head in range(size + 1) for word in range(1, size + 1)]
    weights = draw(st.lists(st.integers(-6, 10), min_size=len(pairs), max_size=len(pairs)))
    return size, {pair: w / 10 for pair, w in zip(pairs, weights, strict=True) if w > 0}


@settings(max_examples=150)
@given(weighted_arcs())
def test_the_tree_is_the_heaviest_of_all(case):
    size, weights = case
    relations = [("x", *pair, weight) for pair, weight in weights.items()]
    arcs = tree("w " * size, *relations)
    best = max(
        sum(weights.get((head, word), 0) for word, head in enumerate(heads, 1))
        for heads in product(range(size + 1), repeat=size)
        if heads.count(0) == 1 and is_tree(heads)
    )
    assert is_tree([head for _, head, _, _ in arcs])
    assert sum(weight for *_, weight in arcs) == pytest.approx(best)
    assert tree("w " * size, *reversed(relations)) == arcs


def test_a_cycle_is_broken_where_least_is_lost():
    # 0.4 + 0.7 against 0.6 + 0.3.
    relations = ("a", 2, 1, 0.6), ("root", 0, 1, 0.4), ("b", 1, 2, 0.7), ("root", 0, 2, 0.3)
    assert tree("x y", *relations) == [("root", 0, 1, 0.4), ("b", 1, 2, 0.7)]


def test_subtypes_pool_their_weight_but_types_do_not():
    rivals = ("obj", 1, 3, 0.2), ("iobj", 1, 3, 0.25)
    pooled = ("obl", 2, 3, 0.1), ("obl:agent", 2, 3, 0.2)
    assert tree("x y z", ("root", 0, 1, 1.0), *rivals, *pooled)[2] == ("obl:agent", 2, 3, 0.2)


def test_a_scheme_without_roots():
    assert tree("so mice hid ?!", ("ncsubj", 3, 2, 1.0), ("passive", 3, None, 1.0)) == [
        ("dep", 3, 1, 0.0),
        ("ncsubj", 3, 2, 1.0),
        ("root", 0, 3, 0.0),
        ("punct", 3, 4, 0.0),
    ]


def test_fragments_get_one_root():
    arcs = tree("x y", ("root", 0, 1, 0.9), ("root", 0, 2, 1.0))
    assert arcs == [("dep", 2, 1, 0.0), ("root", 0, 2, 1.0)]


def test_no_relations():
    assert tree("") == []
    assert tree("“ hi") == [("punct", 2, 1, 0.0), ("root", 0, 2, 0.0)]


def test_cycles_nested_thousands_deep():
    size = 5000
    onward = [("x", word, word + 1, 0.4) for word in range(1, size)]
    back = [("x", word + 1, word, 0.6) for word in range(1, size)]
    arcs = tree("w " * size, *onward, *back)
    assert [head for _, head, _, _ in arcs] == [*range(2, size + 1), 0]


def two_ways(first, second, rival):
    """Word 2 is the root. Word 3 may be `second`, or less probably `rival`."""
    relations = (first, 2, 1, 0.9), ("root", 0, 2, 1.0), (second, 2, 3, 0.6), (rival, 2, 3, 0.4)
    return [arc[0] for arc in tree("a b c", *relations)]


@pytest.mark.parametrize(
    ("first", "second"),
    [("nsubj", "nsubj"), ("nsubj:pass", "nsubj"), ("csubj", "nsubj"), ("obj", "obj")],
)
def test_a_head_has_one_subject_and_one_object(first, second):
    assert two_ways(first, second, "obl") == [first, "root", "obl"]


@pytest.mark.parametrize(
    ("first", "second"), [("nsubj:outer", "nsubj"), ("nsubj", "obj"), ("obl", "obl")]
)
def test_what_ud_allows_is_kept(first, second):
    assert two_ways(first, second, "dep") == [first, "root", second]


def test_the_cheaper_of_two_subjects_gives_way():
    first = ("nsubj", 2, 1, 0.55), ("obl", 2, 1, 0.45)
    last = ("nsubj", 2, 3, 0.5), ("obj", 2, 3, 0.1)
    found = tree("a b c", *first, ("root", 0, 2, 1.0), *last)
    assert [arc[0] for arc in found] == ["obl", "root", "nsubj"]


@pytest.mark.parametrize("kind", ["conj", "appos", "fixed", "flat:name", "goeswith"])
def test_some_relations_only_point_rightwards(kind):
    found = tree("a b", (kind, 2, 1, 0.7), ("compound", 2, 1, 0.3), ("root", 0, 2, 1.0))
    assert found[0] == ("compound", 2, 1, 0.3)
    assert tree("a b", ("root", 0, 1, 1.0), (kind, 1, 2, 0.7), ("obj", 1, 2, 0.3))[1][0] == kind


@pytest.mark.parametrize("kind", ["aux", "cop", "case", "mark", "cc", "punct"])
def test_a_function_word_takes_no_subject(kind):
    subject = ("nsubj", 2, 1, 0.6), ("nsubj", 3, 1, 0.4)
    assert tree("a b c", *subject, (kind, 3, 2, 0.9), ("root", 0, 3, 1.0))[0] == (
        "nsubj",
        3,
        1,
        0.4,
    )


def test_arcs_that_were_given_as_correct_are_not_mended():
    relations = ("nsubj", 2, 1, 1.0), ("root", 0, 2, 1.0), ("nsubj", 2, 3, 1.0)
    assert tree("a b c", *relations) == list(relations)


def test_another_schemes_relations_are_not_held_to_uds_rules():
    assert tree("a b", ("conj", 2, 1, 0.7), ("ncmod", 2, 1, 0.3))[0] == ("conj", 2, 1, 0.7)


@settings(max_examples=100)
@given(weighted_arcs(), st.randoms(use_true_random=False))
def test_a_mended_tree_is_a_tree_that_obeys_the_rules(case, chance):
    size, weights = case
    relations = [
        (chance.choice(["nsubj", "obj", "conj", "aux"]) if head else "root", head, word, 0.9 * x)
        for (head, word), x in {(0, 1): 0.5, **weights}.items()
        if head != word
    ]
    found = tree("w " * size, *relations)
    assert is_tree([head for _, head, _, _ in found])
    weighed = [arc for arc in found if arc[3]]
    arguments = [(kind, head) for kind, head, _, _ in weighed if kind in ("nsubj", "obj")]
    assert len(arguments) == len(set(arguments))
    for kind, head, word, _ in weighed:
        assert head < word or kind != "conj"
        assert kind == "conj" or not head or found[head - 1][0] != "aux"
