"""The forest without states, against the forest with them."""

import math
import random
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from glr import Arc, Lattice, Parser
from glr.core.projection import project
from glr.grammar.model import Model
from glr.grammar.table import Table
from tests.enumeration import sentences
from tests.strategies import grammars


def posteriors_by_step(forest):
    totals = defaultdict(float)
    nodes = forest.nodes[["symbol", "start", "end"]].tolist()
    for (*ends, rule), share in zip(forest.edges.tolist(), forest.posteriors(), strict=True):
        totals[rule, *(nodes[n] if n >= 0 else None for n in ends)] += share
    return dict(totals)


@settings(max_examples=100)
@given(st.data(), grammars(), st.integers(0, 99), st.booleans(), st.sampled_from([math.inf, 1.0]))
def test_trees_and_posteriors_are_kept(data, grammar, seed, is_graph, beam):
    rng, words = random.Random(seed), data.draw(sentences(grammar, 4))
    arcs = [Arc(i, i + 1, word) for i, word in enumerate(words)]
    for start in range(len(words) * is_graph):
        end = rng.randint(start + 1, len(words))
        arcs.append(Arc(start, end, rng.choice("abc"), None, -rng.random()))
    parser = Parser(Model(Table.build(grammar)), beam=beam)
    forest = parser.parse(Lattice.from_arcs(arcs))
    assume(forest.reweighted(np.zeros(len(forest.edges))).log_total < 6)
    forest = forest.reweighted([-3 * rng.random() for _ in forest.edges])
    plain, images = project(forest)

    before, after = set(map(str, forest)), set(map(str, plain))
    assert before == after if forest.status.full and not forest.status.pruned else before <= after
    assert plain.log_total == pytest.approx(forest.log_total)
    assert np.bincount(images, forest.posteriors()) == pytest.approx(plain.posteriors())
    assert posteriors_by_step(plain) == pytest.approx(posteriors_by_step(forest))
