from collections import Counter

import pytest

import glr

GRAMMAR = """
S -> S S [0.2] | S A [0.15] | A S A [0.25] | A [0.1] | "a" [0.3]
A -> A A [0.4] | "a" [0.6]
"""


def brackets(tree, start=0):
    found, end = Counter(), start
    for child in tree.children:
        if isinstance(child, str):
            end += 1
        else:
            found += brackets(child, end)
            end += len(child.leaves())
    return found + Counter([(tree.label, start, end)])


@pytest.fixture(params=[1, 3, 4])
def forest(request, write):
    return glr.load(write("g.cfg", GRAMMAR), "pcfg").parse(["a"] * request.param)


def test_bracket_posteriors_are_sums_over_all_trees(forest):
    expected = Counter()
    for parse in forest:
        expected.update(dict.fromkeys(brackets(parse.tree), parse.posterior))
    assert glr.bracket_posteriors(forest) == pytest.approx(dict(expected))


@pytest.mark.parametrize("cost", [0, 0.4, 0.9])
def test_no_tree_has_more_expected_brackets(forest, cost):
    posteriors = glr.bracket_posteriors(forest)

    def gain(parse):
        return sum(posteriors[bracket] - cost for bracket in brackets(parse.tree))

    assert gain(glr.most_brackets(forest, cost)) == pytest.approx(max(map(gain, forest)))
