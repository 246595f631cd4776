"""Faults that fuzzing or reading found, each by itself, since the fuzzer's cases shift."""

import json
from dataclasses import replace

import numpy as np
import pytest

import glr
from glr import _native
from glr._util.yaml_files import read_yaml
from glr.core.grammar import Grammar
from glr.training.fragments.extraction import treebank_of
from tests.fuzz import calls
from tests.fuzz.uses import SENTENCES, fixture, pairs_in


@pytest.fixture
def forest():
    return glr.Parser(fixture("flat")).parse(pairs_in(SENTENCES["flat"]))


@pytest.mark.parametrize(
    "line", [r'a: "\U99999999"', r'a: "\U00110000"', "%YAML 1." + "9" * 5000], ids=lambda x: x[:15]
)
@pytest.mark.parametrize("quick", [False, True])
def test_a_number_too_large_for_pyyaml(write, line, quick):
    with pytest.raises(glr.InputError, match=r"a\.yaml:2: not valid YAML"):
        read_yaml(write("a.yaml", f"# owls\n{line}\n"), quick=quick)


def test_a_misaligned_array(forest):
    weights = np.frombuffer(b"\0" + forest.weights.tobytes(), offset=1)
    with pytest.raises(ValueError, match="not aligned"):
        replace(forest, weights=weights).inside()


def test_a_misaligned_array_where_numbers_are_broadcast_or_read_by_row():
    zeros = np.frombuffer(bytes(9), np.int32, offset=1)
    with pytest.raises(ValueError, match="not aligned"):
        fixture("flat").table.native.cell_sizes(zeros, 0)
    posteriors = np.frombuffer(bytes(9), offset=1).reshape(1, 1)
    with pytest.raises(ValueError, match="not aligned"):
        _native.likely_tags(posteriors, ["owls"], ["NNS"], 0.9, 50, 0)


def test_a_negative_rule(forest):
    edges = forest.edges.copy()
    edges["rule"][-1] = -(2**31)
    with pytest.raises(ValueError, match="no such rule"):
        replace(forest, edges=edges).inside()


def test_the_largest_label(forest):
    labels = np.full(len(forest.nodes), 2**31 - 1, np.int32)
    best = _native.KBest(forest.edges, forest.weights, labels).next()
    assert glr.Parse(forest, best).log_prob == pytest.approx(forest.best().log_prob)


def test_an_absurd_number_of_symbols():
    rules = _native.Rules(2, 2**31 - 1, [2], [0, 1], [1])
    with pytest.raises(ValueError, match="too many symbols"):
        _native.build_table(rules, _native.Method.lalr, 10)


def test_fragments_of_a_tree_that_does_not_fit_its_rules(forest):
    gold = fixture("flat").forest_of(forest.best().tree)
    edges = gold.edges.copy()
    edges["right"] = -1
    with pytest.raises(ValueError, match="does not fit its rules"):
        treebank_of(gold.grammar, [replace(gold, edges=edges)])


def test_every_method_refuses_none_for_its_object():
    untried = {
        name: getattr(owner, attribute)
        for name, owner, attribute in calls.bindings()
        if owner is not _native and attribute != "__init__"
    }

    def refuse(name, arguments):
        if method := untried.pop(name, None):
            with pytest.raises((TypeError, ValueError, RuntimeError)):
                method(None, *arguments[1:])
        return arguments

    callers = calls.survey()[0]
    with calls.intercepted(refuse):
        for name in list(untried):
            if name in untried and name in callers:
                callers[name][0][0]()
            refuse(name, [])


def test_a_saved_terminal_has_no_labels():
    saved = json.loads(json.dumps(glr.load("grammars/english.yaml").model.grammar.to_json()))
    saved["symbols"][1][2] = ["x"]
    with pytest.raises(ValueError, match="a terminal has a phrase's labels"):
        Grammar.from_json(saved)
