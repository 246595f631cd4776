"""Probabilities and decoders under `dop`, against enumeration."""

import json
import math
from collections import Counter, defaultdict
from functools import cache
from itertools import islice

import pytest

import glr
from glr import Arc, Lattice, Parser
from glr.analysis.relations.specs.spec_scheme import SpecScheme
from glr.core.decoders import DECODERS, by_summing, error_bound
from glr.io.trees.penn import parse_tree
from glr.scorers.fragments.estimation import ESTIMATORS
from glr.scorers.fragments.fragment_set import KINDS
from tests.analysis.relations.test_ewg import RandomSpec, by_key, summed
from tests.scorers.fragments import reference
from tests.scorers.fragments.reference import SHAPES, corpus, every_derivation, nested, tokens

TWO_TREES = """(S (NP John) (VP (V likes) (NP Mary)))
(S (NP Peter) (VP (V hates) (NP Susan)))
"""
TWO_TREES_GRAMMAR = """S -> NP VP
VP -> V NP
NP -> 'John' | 'Mary' | 'Peter' | 'Susan'
V -> 'likes' | 'hates'
"""
MARY = "(S (NP Mary) (VP (V likes) (NP Susan)))"


@pytest.fixture(params=["treebank", "grammar"])
def bod(request, run, write, tmp_path):
    """Train on Bod and Scha's corpus, and give the model's file and their sentence."""
    trees, model = write("two.mrg", TWO_TREES), tmp_path / "two.glr"
    source = trees if request.param == "treebank" else write("two.cfg", TWO_TREES_GRAMMAR)

    def train(kind):
        assert run("build", source, "-o", model, "--counts-only").exit_code == 0
        options = "--scorer", "dop", "--fragments", kind, "--estimator", "dop1"
        assert run("train", model, trees, *options).exit_code == 0
        return model, parse_tree(MARY).tagged()

    return train


def test_the_fragments_and_derivations_of_bod_and_scha(bod):
    model, sentence = bod("limited")
    parser = glr.load(model, "dop:none")
    fragments, by_root = parser.scorer.fragments, Counter()
    for root, count in zip(fragments.roots, fragments.counts * fragments.is_fragment, strict=True):
        by_root[fragments.grammar.symbols[root].name] += count
    assert [by_root[root] for root in ("S", "NP", "VP", "V")] == [20, 4, 8, 2]
    odds = {
        tuple(text for text, _ in parse.fragments() if "ROOT" not in text): math.exp(
            -parse.log_prob
        )
        for parse in every_derivation(parser.parse(sentence))
    }
    mary, susan = "(NP Mary)", "(NP Susan)"
    assert odds["(S (NP) (VP (V likes) (NP)))", mary, susan] == pytest.approx(320)
    assert odds["(S (NP) (VP (V) (NP Susan)))", mary, "(V likes)"] == pytest.approx(160)
    assert odds["(S (NP) (VP))", mary, "(VP (V likes) (NP))", susan] == pytest.approx(1280)
    assert sum(1 / x for x in odds.values()) == pytest.approx(1 / 64)


@pytest.mark.parametrize("kind", ["limited", "all"])
def test_bod_and_scha_on_the_command_line(bod, run, kind):
    model, _ = bod(kind)
    command = "parse", "-m", model, "--scorer", "dop:none"
    for given in ["--input", "trees"], ["--gold"]:
        record = json.loads(run(*command, *given, "--output", "json", stdin=MARY).stdout)
        assert record["log_total"] == pytest.approx(-math.log(64))
        assert record["parses"] == [
            {"tree": f"(ROOT {MARY})", "log_prob": pytest.approx(-math.log(64)), "posterior": 1}
        ]
    lines = run(*command, "--input", "trees", "--output", "fragments", stdin=MARY).stdout
    assert lines.startswith(f"(ROOT {MARY})\n")
    assert "1  (S (NP) (VP (V) (NP Susan)))\n" in lines


@cache
def cases(shape, kind, estimator="dop1"):
    """A parser, a sentence, and for each of its trees the probabilities of its derivations."""
    found = []
    for seed in range(3):
        data = corpus(shape, seed)
        model = data.with_dop(estimator, kind=kind)
        weights = reference.probabilities(data, reference.chosen(data, kind), estimator)
        parser, plain = (Parser(model, name, beam=math.inf) for name in ("dop:none", "uniform"))
        for gold in [*data.trees[:3], *data.held_out]:
            sentence = tokens(gold, model)
            if (forest := plain.parse(sentence)).count() > 40:
                continue
            trees = {
                parse.tree: reference.derivations(nested(model, parse.tree), weights)
                for parse in forest
            }
            if any(trees.values()):
                found.append(Case(data, parser, sentence, trees, weights))
    assert len(found) >= 6
    return found


class Case:
    def __init__(self, data, parser, sentence, derivations, weights):
        self.data, self.parser, self.sentence = data, parser, sentence
        self.derivations = derivations
        self.forest = parser.parse(sentence)
        self.each = {
            tree: [math.prod(weights[f] for f in d) for d in found]
            for tree, found in derivations.items()
        }
        self.sums = {tree: math.fsum(each) for tree, each in self.each.items()}
        self.total = math.fsum(self.sums.values())
        self.ranked = sorted(self.sums.values(), reverse=True)

    def decode(self, name, k=1):
        return DECODERS[name](self.forest, k, 0)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_trees_and_sentences_have_the_sums_of_their_derivations(shape, kind, estimator):
    for case in cases(shape, kind, estimator):
        assert math.exp(case.forest.log_total) == pytest.approx(case.total, rel=1e-5)
        parses = case.forest.kbest(100)
        expected = pytest.approx(case.sums, rel=1e-5, abs=1e-30)
        assert len(parses) == len(case.sums)
        assert {parse.tree: math.exp(parse.log_prob) for parse in parses} == expected
        assert {tree: math.exp(case.parser.log_prob(tree)) for tree in case.sums} == expected
        assert not any(parse.is_estimate for parse in parses)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", KINDS)
def test_a_parse_that_is_not_flagged_has_its_true_rank(shape, kind):
    for case in cases(shape, kind):
        for name, k in ("mpp", 1), ("mpp", 3), ("mpp-kbest", 2):
            parses = case.decode(name, k)
            assert len({parse.tree for parse in parses}) == len(parses)
            for parse, expected in zip(parses, case.ranked, strict=False):
                assert math.exp(parse.log_prob) == pytest.approx(case.sums[parse.tree])
                assert parse.is_estimate or case.sums[parse.tree] == pytest.approx(expected)
            if parses[0].posterior > 0.5:
                assert not parses[0].is_estimate
            if name == "mpp" and kind in ("min-max", "head-driven"):
                assert not any(parse.is_estimate for parse in parses)


@pytest.mark.parametrize("kind", ["recurring", "min-max", "head-driven"])
def test_only_the_polynomial_sets_are_exact_among_many_close_trees(kind):
    data = corpus("binarised", 0)
    parser = Parser(data.with_dop(kind=kind), "dop:pure", beam=math.inf)
    forest = parser.parse([("new", tag) for tag in ("NN", "VB", "NN", "NN", "VB", "VB", "NN")])
    posteriors = [parse.posterior for parse in islice(forest, 50)]
    assert max(posteriors) < 1 - sum(posteriors[:5])
    assert forest.best().is_estimate == (kind == "recurring")
    assert kind == "recurring" or forest.best().posterior == pytest.approx(max(posteriors))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["limited", "recurring"])
def test_decoders_of_derivations(shape, kind):
    for case in cases(shape, kind):
        best = sorted((max(each) for each in case.each.values() if each), reverse=True)[:3]
        for k in 1, len(best):
            assert [math.exp(p.log_prob) for p in case.decode("mpd", k)] == pytest.approx(best[:k])

        rows = [
            (len(derivation), -weight, str(tree))
            for tree, found in case.derivations.items()
            for derivation, weight in zip(found, case.each[tree], strict=True)
        ]
        (shortest,) = case.decode("shortest")
        assert len(shortest.fragments()) == min(rows)[0]
        assert math.exp(shortest.log_prob) == pytest.approx(-min(rows)[1])

        rows.sort(key=lambda row: row[1])
        if len(rows) > 5 and rows[4][1] != pytest.approx(rows[5][1]):
            sums = Counter()
            for _, weight, tree in rows[:5]:
                sums[tree] -= weight
            (winner,) = by_summing(case.forest, 1, 5)
            assert sums[str(winner)] == pytest.approx(max(sums.values()))


def brackets(tree, start=0):
    found = (
        []
        if tree.is_tag and tree.label in ("NN", "VB")
        else [(tree.label, start, len(tree.leaves()))]
    )
    for child in tree.children:
        found += [] if isinstance(child, str) else brackets(child, start)
        start += 1 if isinstance(child, str) else len(child.leaves())
    return found


@pytest.mark.parametrize("shape", ["binarised", "flat"])
def test_maximum_constituents(shape):
    for case in cases(shape, "all"):
        shares = defaultdict(float)
        for tree, weight in case.sums.items():
            for bracket in brackets(tree):
                shares[bracket] += weight / case.total
        worth = {tree: sum(shares[b] for b in brackets(tree)) for tree in case.sums}
        (parse,) = case.decode("constituents")
        assert worth[parse.tree] == pytest.approx(max(worth.values()))
        assert math.exp(parse.log_prob) == pytest.approx(case.sums[parse.tree])


def test_the_error_bound_is_bods():
    p, size = [0.5, 0.3, 0.2], 200
    expected = sum((1 - (math.sqrt(p[0]) - math.sqrt(x)) ** 2) ** size for x in p[1:])
    assert error_bound([60, 100, 40]) == pytest.approx(expected)
    assert (error_bound([50, 50]), error_bound([100])) == (1, 0)


@pytest.mark.parametrize("shape", SHAPES)
def test_sampling_finds_a_clear_winner(shape):
    clear = [
        c for c in cases(shape, "all") if len(c.ranked) > 1 and c.ranked[0] > 1.5 * c.ranked[1]
    ]
    assert clear
    for case in clear:
        (parse,) = case.decode("mpp-sample")
        assert math.exp(parse.log_prob) == pytest.approx(case.ranked[0])
        assert parse.error_bound <= 0.05


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", KINDS)
def test_a_parse_lists_the_fragments_of_one_derivation_with_their_counts(shape, kind):
    for case in cases(shape, kind):
        counts = reference.occurrences(case.data.nested)
        for parse in [case.forest.best(), *case.forest.sample(3)]:
            assert parse.fragments() in [
                [(reference.printed(f), counts[f]) for f in derivation]
                for derivation in case.derivations[parse.tree]
            ]


@pytest.mark.parametrize("shape", ["binarised", "flat"])
@pytest.mark.parametrize("kind", ["all", "recurring"])
def test_relation_weights_are_sums_over_trees(shape, kind):
    for seed, case in enumerate(cases(shape, kind)):
        spec = RandomSpec(seed)
        found = SpecScheme(spec).weigh(case.forest)
        assert not found.pruned
        possible = [(tree, weight) for tree, weight in case.sums.items() if weight]
        assert by_key(found.relations) == summed(possible, spec)


@pytest.mark.parametrize("kind", ["all", "min-max"])
@pytest.mark.parametrize("decoder", ["mpp", "mpp-kbest", "mpp-sample"])
def test_two_paths_with_the_same_words_give_one_tree(kind, decoder):
    case = max(cases("flat", kind), key=lambda case: sum(map(bool, case.ranked)))
    (first, second, *rest), arcs = case.sentence, []
    for middle, share in ("early", 0.25), ("late", 0.5):
        arcs += [Arc(0, middle, *first, math.log(share)), Arc(middle, 2, *second)]
    arcs += [Arc(i, i + 1, *pair) for i, pair in enumerate(rest, 2)]
    parses = DECODERS[decoder](case.parser.parse(Lattice.from_arcs(arcs)), 100, 0)
    found = {parse.tree: math.exp(parse.log_prob) for parse in parses}
    assert len(found) == len(parses) > (decoder != "mpp-sample")
    assert found == pytest.approx({tree: 0.75 * case.sums[tree] for tree in found}, 1e-6, 1e-30)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("scorer", ["dop", "dop:pure*0.5+inui", "inui*0.3+pcfg"])
def test_an_unnormalised_scorer_gives_a_tree_its_share_of_the_forest(shape, scorer):
    for case in cases(shape, "recurring")[:5]:
        parser = Parser(case.parser.model, scorer, beam=math.inf)
        shares = {parse.tree: parse.posterior for parse in parser.parse(case.sentence)}
        assert sum(shares.values()) == pytest.approx(1)
        assert {tree: math.exp(parser.log_prob(tree)) for tree in shares} == pytest.approx(shares)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_product_multiplies_probabilities(shape):
    for case in cases(shape, "all")[:5]:
        model = case.parser.model
        for factors in {"dop:pure": 1, "pcfg": 0.5}, {"inui": 0.3, "pcfg": 2}:
            name = "+".join(f"{name}*{power}" for name, power in factors.items())
            parses = Parser(model, name, beam=math.inf).parse(case.sentence).kbest(5)
            parsers = [(Parser(model, name), power) for name, power in factors.items()]
            expected = [sum(n * x.log_prob(parse.tree) for x, n in parsers) for parse in parses]
            assert [parse.log_prob for parse in parses] == pytest.approx(expected)
