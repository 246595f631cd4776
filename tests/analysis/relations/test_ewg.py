"""Relation weights from the packed forest, against sums over trees one at a time."""

import math
import random
import re
from collections import defaultdict
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import glr
from glr import Arc, Lattice, Parser
from glr._util.files import shipped
from glr.analysis.relations.selection import by_relations, over_parses
from glr.analysis.relations.specs.programs import HEAD, Label, Link, Move, Pick, Program
from glr.analysis.relations.specs.reader import read_spec
from glr.analysis.relations.specs.spec_scheme import SpecScheme
from glr.core.single_tree import forest_of_tree
from glr.grammar.backbone import Backbone
from glr.grammar.model import Model
from glr.grammar.table import Table
from glr.io.trees.penn import parse_tree
from glr.training.building import Treebank
from tests.analysis.relations.reference import relations_of
from tests.enumeration import derivations, sentences
from tests.strategies import grammars


class RandomSpec:
    """Any daughter may be a head, so a forest's node has several."""

    registers, following = 2, 0
    labels = [Label("x"), Label("y", "sub", "x")]  # noqa: RUF012

    def __init__(self, seed):
        self.seed = seed

    def word_classes(self, word, tag):
        return 1 + 2 * (tag == "a")

    def program(self, mother, daughters):
        rng = random.Random(f"{self.seed} {mother} {daughters}")
        places = range(len(daughters))

        def pick(daughter):
            need, ban = rng.choice([(0, 0), (0, 0), (0, 0), (2, 0), (0, 2)])
            return Pick(daughter, rng.choice([HEAD, HEAD, 1]), need, ban)

        if not daughters:
            return Program([], [])
        moves = [
            Move(HEAD, Pick(d)) for d in rng.sample(places, min(len(places), rng.randint(1, 2)))
        ]
        moves.append(Move(1, pick(rng.choice(places))))
        links = [
            Link(rng.randrange(2), pick(h), pick(d), rng.choice([None, None, *places]))
            for h in places
            for d in places
            if h != d and rng.random() < 0.6
        ]
        return Program(moves, [*links, Link(0, pick(0), None)] if mother == "ROOT" else links)


def by_key(relations):
    return {(r.type, r.head, r.dependent, r.subtype, r.initial): r.weight for r in relations}


def summed(weighted_trees, spec):
    total = math.fsum(weight for _, weight in weighted_trees)
    expected = defaultdict(float)
    for tree, weight in weighted_trees:
        for relation in relations_of(tree, spec):
            expected[relation] += weight / total
    return pytest.approx(dict(expected), abs=1e-9)


def every_tree(forest):
    return [(parse.tree, math.exp(parse.log_prob)) for parse in forest]


@settings(max_examples=400)
@given(st.data(), grammars(), st.integers(0, 99))
def test_weights_equal_brute_force_on_random_grammars(data, grammar, seed):
    rng, spec = random.Random(seed), RandomSpec(seed)
    grammar = replace(grammar, probabilities=[rng.uniform(0.1, 1) for _ in grammar.rules])
    words = data.draw(sentences(grammar))
    trees = [
        (
            parse_tree(re.sub(r"\b([abc])\b", r"(\1 \1)", text), allow_empty=True),
            math.prod(grammar.probabilities[rule] for rule in actions if rule >= 0),
        )
        for text, actions in derivations(grammar, words)
    ]
    assume(trees)
    forest = Parser(Model(Table.build(grammar))).parse([(word, word) for word in words])
    found = SpecScheme(spec).weigh(forest)
    assert not found.pruned
    assert by_key(found.relations) == summed(trees, spec)


@settings(max_examples=150)
@given(st.data(), grammars(), st.integers(0, 99))
def test_best_average_equals_brute_force(data, grammar, seed):
    rng, spec = random.Random(seed), RandomSpec(seed)
    grammar = replace(grammar, probabilities=[rng.uniform(0.1, 1) for _ in grammar.rules])
    words = data.draw(sentences(grammar))
    assume(0 < len(list(derivations(grammar, words))) <= 16)
    forest = Parser(Model(Table.build(grammar))).parse([(word, word) for word in words])
    scheme = SpecScheme(spec)
    weights = by_key(scheme.weigh(forest).relations)

    def average(parse):
        own = relations_of(parse.tree, spec)
        return sum(weights[x] for x in own) / len(own) if own else 0

    assert average(scheme.best_average(forest)) == pytest.approx(max(map(average, forest)))


def test_a_node_with_several_heads_shares_its_relations_between_them(write):
    grammar = write(
        "g.cfg", "S -> X 'c' [1]\nX -> A 'b' [.75] | 'a' B [.25]\nA -> 'a' [1]\nB -> 'b' [1]"
    )
    spec = write(
        "s.yaml", "types: r\nheads: {X: first A B}\nrules:\n- {rule: S -> X _, relations: r 1 2}"
    )
    found = glr.load(grammar).relations("a b c", spec)
    assert [(r.head, r.dependent, r.weight) for r in found] == [
        (1, 3, pytest.approx(0.75)),
        (2, 3, pytest.approx(0.25)),
    ]


WATSON_GRAMMAR = """
S -> NP V1
NP -> 'PPIS1' | 'AT' N1
N1 -> 'NN1' | 'NN1' P1
V1 -> 'VVD' NP PP | V1 PP | 'VVD' NP
PP -> P1
P1 -> 'II' NP
"""
WATSON_SPEC = """
types: ncsubj dobj iobj ncmod det
heads: {S: first V1, NP: first N1}
rules:
  - {rule: S -> NP V1, relations: ncsubj 2 1}
  - {rule: NP -> AT N1, relations: det 2 1}
  - {rule: N1 -> NN1 P1, relations: ncmod 1 2}
  - {rule: V1 -> VVD NP PP, relations: [dobj 1 2, iobj 1 3]}
  - {rule: V1 -> V1 PP, relations: ncmod 1 2}
  - {rule: V1 -> VVD NP, relations: dobj 1 2}
  - {rule: P1 -> II NP, relations: dobj 1 2}
"""
# The action probabilities of Watson's Table 4.1 in log10, by label, start, end, and the mother's
# rule where the table has several nodes for the constituent.
WATSON_WEIGHTS = {
    ("S", 0, 7): -0.5391,
    ("PPIS1", 0, 1): -0.6763,
    ("VVD", 1, 2): -0.00002,
    ("NP", 2, 4): -1.1568,
    ("NP", 2, 7): -0.1663,
    ("AT", 2, 3): -0.0004,
    ("N1", 3, 4): -1.848,
    ("N1", 3, 7): -0.5165 - 1.848 - 0.0452,
    ("P1", 4, 7): -0.6565,
    ("NP", 5, 7): -0.1663,
    ("AT", 5, 6): -0.0005,
    ("N1", 6, 7): -2.307,
    ("V1", 1, 4): -2.5335,
    "V1 -> VVD NP PP": -0.8728 - 0.0134,
    "V1 -> V1 PP": -0.0005,
    "V1 -> VVD NP": -1.1534,
}


def test_watsons_example(write):
    parser = glr.load(write("watson.cfg", WATSON_GRAMMAR))
    tags = ["PPIS1", "VVD", "AT", "NN1", "II", "AT", "NN1"]
    forest = parser.parse(
        list(zip(["I", "saw", "the", "man", "in", "the", "park"], tags, strict=True))
    )
    weights = []
    for head, _, _, rule in forest.edges.tolist():
        symbol, start, end = forest.nodes[["symbol", "start", "end"]][head].tolist()
        place = forest.grammar.symbols[symbol].name if symbol >= 0 else None, start, end
        key = forest.grammar.rule_text(rule) if place == ("V1", 1, 7) else place
        weights.append(WATSON_WEIGHTS.get(key, 0) * math.log(10))
    forest = forest.reweighted(weights)
    logs = [parse.log_prob / math.log(10) for parse in forest]
    assert logs == pytest.approx([-8.075, -8.237, -9.884], abs=0.002)
    found = parser.relations(forest, write("watson.yaml", WATSON_SPEC))
    assert {(r.type, r.head, r.dependent): round(r.weight, 3) for r in found} == {
        ("ncsubj", 2, 1): 1,
        ("det", 4, 3): 1,
        ("dobj", 2, 4): 1,
        ("ncmod", 4, 5): 0.587,
        ("iobj", 2, 5): 0.404,
        ("ncmod", 2, 5): 0.009,
        ("det", 7, 6): 1,
        ("dobj", 5, 7): 1,
    }


@pytest.fixture(scope="module")
def rasp():
    return SpecScheme(read_spec(shipped("grammars/rasp.yaml")))


SEVERAL_TAGS = Lattice.from_weighted_tags(
    ["I", "saw", "her", "duck", "in", "parks"],
    [
        {"PRP": 1},
        {"VBD": 0.8, "NN": 0.2},
        {"PRP": 0.5, "PRP$": 0.5},
        {"NN": 0.6, "VB": 0.4},
        {"IN": 1},
        {"NNS": 1},
    ],
)


@pytest.mark.parametrize("scorer", ["lexical", "inui", "pcfg", "briscoe-carroll", "uniform"])
def test_under_every_scorer_with_helper_symbols_chains_and_several_tags(english, rasp, scorer):
    forest = Parser(english, scorer, beam=math.inf).parse(SEVERAL_TAGS)
    assert forest.count() > 2
    assert by_key(rasp.weigh(forest).relations) == summed(every_tree(forest), rasp.spec)


def test_fragments_keep_their_relations(english, rasp):
    forest = Parser(english, "inui").parse(
        [("the", "DT"), ("owl", "NN"), ("zz", "ZZ"), ("a", "DT"), ("cat", "NN")]
    )
    assert not forest.status.full
    assert {("det", 2, 1), ("det", 5, 4)} <= {r[:3] for r in rasp.weigh(forest).relations}


def test_each_word_of_a_word_graph_has_its_own_number(english, rasp):
    arcs = [
        Arc(0, 1, "owls", "NNS"),
        Arc(0, 1, "cats", "NNS", math.log(3)),
        Arc(1, 2, "sleep", "VBP"),
        Arc(2, 3, ".", "."),
    ]
    found = rasp.weigh(Parser(english, "inui", beam=math.inf).parse(Lattice.from_arcs(arcs)))
    subjects = {
        found.tokens[r.dependent - 1]: r.weight for r in found.relations if r.type == "ncsubj"
    }
    assert subjects == pytest.approx({"owls": 0.25, "cats": 0.75})


def test_any_tree_gives_what_the_plain_interpreter_gives(rasp):
    for tree, _, _ in Treebank([shipped("grammars/english.mrg")]).read():
        found = rasp.weigh(forest_of_tree(tree)).relations
        assert by_key(found) == summed([(tree, 1)], rasp.spec)


def test_summing_over_all_parses_gives_the_forests_weights(english, rasp):
    forest = Parser(english, "inui", beam=math.inf).parse(SEVERAL_TAGS)
    parses = list(forest)
    found = over_parses(rasp, parses, [parse.posterior for parse in parses])
    assert by_key(found.relations) == summed(every_tree(forest), rasp.spec)


def test_a_threshold_only_leaves_relations_out(english, rasp):
    forest = Parser(english, "uniform", beam=math.inf).parse(SEVERAL_TAGS)
    everything = rasp.weigh(forest).relations
    for threshold in 0.3, 1:
        kept = rasp.weigh(forest, threshold).relations
        assert kept == [r for r in everything if r.weight >= threshold] != everything


def test_selection_prefers_the_parse_that_agrees_with_the_others(write):
    grammar = "S -> A [.4] | B [.3] | C [.3]\n" + "".join(f"{x} -> 'a' 'b' [1]\n" for x in "ABC")
    spec = "types: r\nrules:\n- {rule: A -> _ _, relations: r 1 2}\n"
    spec += "- {rule: B|C -> _ _, relations: r 2 1}"
    forest = glr.load(write("g.cfg", grammar)).parse("a b")
    assert "(A " in str(forest.best())
    assert "(A " not in str(by_relations(SpecScheme(read_spec(write("s.yaml", spec))), forest)[0])


def test_a_flat_phrase_with_too_many_readings_is_cut_and_flagged():
    flat = parse_tree("(ROOT (NP (A a) (A a) (B b) (B b) (A a) (A a)))")
    model = Model(Table.build(Backbone(markov=0).grammar([flat])), Backbone(markov=0))
    tags = [{"A": 1}] * 2 + [{"A": 0.6, "B": 0.4}] * 60 + [{"A": 1}] * 2
    forest = Parser(model, beam=math.inf).parse(Lattice.from_weighted_tags(["w"] * 64, tags))
    assert forest.count() == 2**60
    found = SpecScheme(RandomSpec(0)).weigh(forest)
    assert found.pruned
    assert found.relations


def test_an_astronomical_forest_is_not_unpacked(write):
    parser = glr.load(write("g.cfg", "S -> S S | 'a'"))
    spec = write("s.yaml", "types: r\nrules:\n- {rule: S -> S S, relations: r 1 2}")
    found = parser._scheme(spec).weigh(parser.parse(["a"] * 40))
    assert not found.pruned
    # Every word but the first has exactly one head in each tree.
    assert math.fsum(r.weight for r in found.relations) == pytest.approx(39)
