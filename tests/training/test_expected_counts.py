"""EM's counts against brute force, and its promise."""

import math
from collections import Counter
from itertools import islice, pairwise

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from glr.core.grammar import SHIFT
from glr.core.lattice import Lattice
from glr.errors import GlrError
from glr.grammar.model import Model
from glr.grammar.table import Table
from glr.scorers.counts.actions import BriscoeCarroll, Inui, Lookahead, State
from glr.scorers.counts.pcfg import Pcfg
from glr.training.bootstrap.corpus import Corpus
from glr.training.bootstrap.estimation import Bootstrap
from glr.training.bootstrap.examples import Example
from glr.training.tally import no_counts
from tests.enumeration import derivations, lr_steps, sentences
from tests.strategies import grammars


@st.composite
def examples(draw, grammar, bracketed):
    words = draw(sentences(grammar))
    spans = [(i, j) for i in range(len(words)) for j in range(i + 2, len(words) + 1)]
    brackets = draw(st.lists(st.sampled_from(spans), max_size=2)) if bracketed and spans else []
    return Example(Lattice.from_tokens(words), brackets)


def crosses(grammar, actions, brackets):
    starts, position = [], 0
    for action in actions:
        if action == SHIFT:
            starts.append(position)
            position += 1
            continue
        below = len(starts) - len(grammar.rules[action].rhs)
        start = [*starts, position][below]
        starts[below:] = [start]
        if any(a < start < b < position or start < a < position < b for a, b in brackets):
            return True
    return False


def consistent_histories(table, example):
    words = example.lattice.words
    return [
        lr_steps(table, words, actions)
        for _, actions in derivations(table.grammar, words)
        if not crosses(table.grammar, actions, example.brackets)
    ]


def as_dict(counts):
    events = zip(*(column.tolist() for column in counts[:4]), strict=True)
    return dict(zip(events, counts.counts.tolist(), strict=True))


@pytest.mark.parametrize("bracketed", [False, True])
@settings(max_examples=150)
@given(data=st.data())
def test_counts_equal_enumeration(bracketed, data):
    grammar = data.draw(grammars())
    table, example = Table.build(grammar), data.draw(examples(grammar, bracketed))
    assume(example.lattice.words)
    histories = consistent_histories(table, example)
    learner = Bootstrap(Model(table), Corpus([example]), smoothing="add-one")
    if not histories:
        with pytest.raises(GlrError, match="no sentence"):
            next(learner.em(no_counts()))
        return
    # One pass first, so that the weights are uneven.
    first, second = islice(learner.em(no_counts()), 2)
    parser = learner.parser(first.counts)
    assume(not parser.parse(example.lattice).status.pruned)
    probabilities = [
        math.exp(parser.scorer.guide.weights(*list(zip(*steps, strict=True))[:3]).sum())
        for steps in histories
    ]
    expected, equal = Counter(), Counter()
    for steps, probability in zip(histories, probabilities, strict=True):
        for step in steps:
            expected[step] += probability / sum(probabilities)
            equal[step] += 1 / len(histories)
    assert as_dict(second.counts) == pytest.approx(expected)
    words = example.lattice.length
    assert second.cross_entropy == pytest.approx(-math.log(sum(probabilities)) / words)
    assert as_dict(learner.by_confidence(first.counts, "equal")) == pytest.approx(equal)


@pytest.mark.parametrize("scorer", [Inui, State, Lookahead, BriscoeCarroll, Pcfg])
@settings(max_examples=40)
@given(data=st.data())
def test_unsmoothed_em_never_lowers_the_likelihood(scorer, data):
    grammar = data.draw(grammars())
    table = Table.build(grammar)
    drawn = data.draw(st.lists(examples(grammar, data.draw(st.booleans())), min_size=2, max_size=4))
    usable = [x for x in drawn if x.lattice.words and consistent_histories(table, x)]
    assume(usable)
    learner = Bootstrap(Model(table), Corpus(usable), scorer, "none")
    assume(not any(learner.parser(no_counts()).parse(x.lattice).status.pruned for x in usable))
    passes = list(islice(learner.em(no_counts()), 5))
    assert {done.sentences for done in passes} == {len(usable)}
    for before, after in pairwise(passes):
        assert after.cross_entropy <= before.cross_entropy + 1e-9
