"""The probabilities of formulas over a forest's choices, against enumeration."""

import math
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from glr import _native
from glr.analysis.patterns.events import SAMPLES, opposite
from glr.core.dependencies import crossing_arcs, is_below

SIZE = 4
ARCS = [(h, d) for h, d in product(range(SIZE + 1), range(1, SIZE + 1)) if h != d]
TREES = [
    {ARCS.index((head, word)) for word, head in enumerate(heads, 1)}
    for heads in product(range(SIZE + 1), repeat=SIZE)
    if heads.count(0) == 1
    and all(head != word and is_below([0, *heads], word, 0) for word, head in enumerate(heads, 1))
    and not crossing_arcs([0, *heads])
]
FORMULAS = st.recursive(
    st.lists(st.integers(0, len(ARCS) - 1), max_size=4),
    lambda parts: st.tuples(st.sampled_from(["both", "either", "unless"]), parts, parts),
    max_leaves=8,
)
WEIGHTS = st.lists(st.floats(-3, 3), min_size=len(ARCS), max_size=len(ARCS))


def holds(formula, tree):
    if isinstance(formula, list):
        return not tree.isdisjoint(formula)
    kind, (one, other) = formula[0], (holds(part, tree) for part in formula[1:])
    return {"both": one and other, "either": one or other, "unless": one and not other}[kind]


def event_of(formula, events):
    if isinstance(formula, list):
        return events.made(formula)
    kind, (one, other) = formula[0], (event_of(part, events) for part in formula[1:])
    if kind == "either":
        return events.either(one, other)
    return events.both(one, other if kind == "both" else opposite(other))


@given(FORMULAS, WEIGHTS, st.booleans())
@pytest.mark.parametrize(
    ("negligible", "most_products", "tolerance"),
    [(0, 10_000, 1e-9), (1e-4, 10_000, 0.01), (0, 0, 2.5 / SAMPLES**0.5)],
    ids=["exact", "pruned", "drawn"],
)
def test_a_formula_weighs_as_much_as_its_trees(
    negligible, most_products, tolerance, formula, weights, has_groups
):
    _, edges, logs = _native.projective_forest(SIZE, *zip(*ARCS, strict=True), weights)
    choices = _native.Choices(edges, logs, edges["rule"], len(ARCS))
    groups = [word if has_groups else -1 for _, word in ARCS]
    events = _native.Events(choices, groups, negligible, most_products)
    masses = [math.exp(sum(weights[arc] for arc in tree)) for tree in TREES]
    wanted = sum(x for x, tree in zip(masses, TREES, strict=True) if holds(formula, tree))
    event, wanted = event_of(formula, events), wanted / sum(masses)
    assert events.at_most(event) > wanted - 1e-9
    assert events.probability(event) == pytest.approx(wanted, abs=tolerance)
    assert not (most_products and events.is_drawn(event))
