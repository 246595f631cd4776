"""The CRF is a scorer like the others."""

import json
import math
import pickle
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import glr
from glr import Lattice, Parser
from glr._util.files import shipped
from glr.core.decoders import bracket_posteriors
from glr.explorer.explorer import Explorer
from glr.explorer.query import Query
from glr.parser import DECODER_NAMES
from tests.fuzz.uses import fixture, fixture_file, pairs_in

ENGLISH = shipped("grammars/english.mrg")
TEXT = "I saw the man in the park."
PAIRS = pairs_in("I/PRP saw/VBD the/DT man/NN in/IN the/DT park/NN ./.")
WORDS = [word for word, _ in PAIRS]
LOW = "NP", 2, 7
SMALL = fixture_file("crf")


def posteriors(forest):
    return {str(parse): parse.posterior for parse in forest}


@pytest.fixture(scope="module")
def small():
    """It has relations too, and is unsure of the sentence."""
    return fixture("crf")


@pytest.fixture(scope="module")
def with_dop(small):
    return Parser(small).train(ENGLISH, scorer="dop").model


def test_it_is_the_default_and_learns_its_treebank(crf, english, gold):
    assert [type(Parser(x).scorer).__name__ for x in (crf, english)] == ["Crf", "Lexical"]
    forests = Parser(crf).parse_all(tree.lattice.tokens for tree in gold)
    assert [str(x.best()) for x in forests] == [str(x.best()) for x in gold]


def test_a_model_without_one_says_how_to_train_it(english):
    for options in {"scorer": "crf"}, {"scorer": "uniform", "guide": "crf"}:
        with pytest.raises(glr.GlrError, match="train"):
            Parser(english, **options)


def test_a_flat_grammar_cannot_have_one():
    with pytest.raises(glr.GlrError, match="without --flat"):
        glr.build(ENGLISH, binarise=False, counts_only=True).train(ENGLISH, scorer="crf")


@pytest.mark.parametrize("decoder", [x for x in DECODER_NAMES if x != "shortest"])
def test_every_decoder_finds_the_far_likelier_reading(run, small, decoder):
    best = Parser(small).parse(TEXT).best()
    assert best.posterior > 0.8
    result = run("parse", "-m", SMALL, "--decode", decoder, stdin=TEXT)
    assert (result.exit_code, result.stderr) == (0, "")
    # Sampling may take the other, and `constituents` takes every bracket that it can.
    allowed = best.forest if decoder in ("sample", "constituents") else [best]
    assert result.stdout.strip() in map(str, allowed)


def test_the_shortest_derivation_needs_fragments(run):
    result = run("parse", "-m", SMALL, "--decode", "shortest", stdin=TEXT)
    assert (result.exit_code, "--scorer dop" in result.stderr) == (1, True)


def test_samples_follow_the_posteriors(small):
    forest = Parser(small).parse(PAIRS)
    drawn = Counter(map(str, forest.sample(1000)))
    assert {x: n / 1000 for x, n in drawn.items()} == pytest.approx(posteriors(forest), abs=0.04)


def test_constraints_split_the_probability(small):
    forest = Parser(small).parse(PAIRS)
    low, high = forest.constrained([LOW]), forest.constrained([], [LOW])
    assert math.exp(low.log_total) == pytest.approx(bracket_posteriors(forest)[LOW])
    assert math.exp(low.log_total) + math.exp(high.log_total) == pytest.approx(1)
    assert [str(high.best()), str(low.best())] == list(map(str, forest))


def test_json_reports_the_pruned_mass(run, small):
    found = json.loads(run("parse", "-m", SMALL, "--output", "json", stdin=TEXT).stdout)
    wanted = Parser(small).parse(TEXT).status.pruned_mass
    assert found["pruned_mass"] == pytest.approx(wanted, abs=1e-6)
    other = run("parse", "-m", SMALL, "--scorer", "lexical", "--output", "json", stdin=TEXT)
    assert "pruned_mass" not in json.loads(other.stdout)


@pytest.mark.parametrize("value", ["much", -1, 2, math.nan, [0.5]], ids=repr)
def test_a_saved_forests_pruned_mass_is_checked(small, value):
    stored = glr.forest_to_json(Parser(small).parse(PAIRS))
    stored["status"]["pruned_mass"] = value
    with pytest.raises(glr.GlrError):
        glr.forest_from_json(stored)


def compared(run, *options):
    result = run("compare", SMALL, ENGLISH, "--json", *options)
    assert result.exit_code == 0, result.stderr
    return {row["scorer"]: row for row in json.loads(result.stdout)["rows"]}


@pytest.mark.parametrize("guide", [[], ["--guide", "own"], ["--guide", "crf"]], ids=str)
def test_compare_ranks_as_the_parser_does(run, small, gold, guide):
    parser = Parser(small, "crf", guide=None if guide else "lexical")
    right = [str(parser.parse(x.lattice).best()) == str(x.best()) for x in gold]
    row = compared(run, "--scorer", "crf", *guide)["crf"]
    assert row["exact_match"] == pytest.approx(100 * np.mean(right), abs=0.01)


@pytest.mark.parametrize("scorer", ["inui", "lexical"])
def test_compare_refuses_a_scorer_that_reads_states_its_guidance(run, scorer):
    result = run("compare", SMALL, ENGLISH, "--guide", "crf", "--scorer", scorer)
    assert result.exit_code != 0
    assert "LR states" in result.stderr


@pytest.mark.parametrize("scorer", ["lexical", "inui", "briscoe-carroll", "crf+inui"])
def test_a_scorer_that_reads_states_refuses_its_guidance(small, scorer):
    with pytest.raises(glr.GlrError, match="LR states"):
        Parser(small, scorer, guide="crf")


@pytest.mark.parametrize("other", ["inui", "lexical", "pcfg"])
def test_a_product_multiplies_the_probabilities(small, other):
    def exact(scorer):
        return posteriors(Parser(small, scorer, beam=math.inf).parse(PAIRS))

    first, second = exact("crf"), exact(other)
    wanted = {tree: first[tree] ** 0.5 * second[tree] for tree in first}
    wanted = {tree: value / sum(wanted.values()) for tree, value in wanted.items()}
    assert exact(f"crf*0.5+{other}") == pytest.approx(wanted, rel=1e-4)
    guided = Parser(small, f"crf*0.5+{other}").parse(PAIRS)
    assert posteriors(guided) == pytest.approx(wanted, rel=1e-4)


@pytest.mark.parametrize("scorer", ["dop:pure", "uniform", "crf*0.5+uniform"])
def test_a_scorer_without_states_ranks_its_forests_as_any_others(with_dop, scorer):
    forest = Parser(with_dop, scorer, guide="crf", beam=50).parse(PAIRS)
    exact = Parser(with_dop, scorer, beam=math.inf).parse(PAIRS)
    assert (forest.nodes["state"] < 0).all()
    assert posteriors(forest) == pytest.approx(posteriors(exact), rel=1e-4)


def test_plain_dop_mixes_in_the_guide(with_dop):
    forest = Parser(with_dop, "dop", guide="crf").parse(WORDS)
    assert posteriors(forest).keys() == posteriors(Parser(with_dop).parse(WORDS)).keys()
    assert sum(posteriors(forest).values()) == pytest.approx(1)
    assert forest.best().fragments()


def test_a_specialised_model_keeps_it_as_its_default(small):
    narrow = Parser(small).specialise(ENGLISH, min_frequency=2)
    forest, whole = narrow.parse(PAIRS), Parser(small).parse(PAIRS)
    assert isinstance(narrow.scorer, type(Parser(small, "crf").scorer))
    assert forest.status.grammar == "specialised"
    kept = {str(parse) for parse in forest}
    assert [str(x) for x in forest] == [str(x) for x in whole if str(x) in kept]


@pytest.mark.parametrize("beam", [None, math.inf])
def test_a_word_graph_of_one_path_ranks_as_its_sentence_does(small, beam):
    parser = Parser(small, beam=beam)
    forest = parser.parse(Lattice.from_tokens(WORDS).as_word_graph())
    assert str(forest.best()) == str(parser.parse(WORDS).best())
    assert {r.dependent for r in parser.relations(forest)} == set(range(1, 9))


def test_an_empty_word_graph(small):
    assert Parser(small).parse(Lattice.from_tokens([]).as_word_graph()).best().tree.leaves() == []


def test_a_word_graph_gets_its_grammatical_path(small):
    arcs = [glr.Arc(i, i + 1, word, None, 0.0) for i, word in enumerate(WORDS)]
    lattice = Lattice.from_arcs([*arcs, glr.Arc(3, 4, "the", None, 0.5)])
    assert Parser(small).parse(lattice).best().tree.leaves() == WORDS


def test_parsers_and_forests_survive_pickling(small):
    parser = Parser(small, beam=5)
    forest = parser.parse(WORDS)
    for again in (
        pickle.loads(pickle.dumps(parser)).parse(WORDS),
        pickle.loads(pickle.dumps(forest)),
    ):
        assert (posteriors(again), again.status) == (posteriors(forest), forest.status)
        assert parser.relations(again) == parser.relations(forest)


@pytest.mark.parametrize("command", [["parse", "--output", "json", "-k", "3"], ["relations"]])
def test_two_jobs_print_the_same_bytes(run, gold, command):
    lines = [" ".join(tree.lattice.tokens[i:]) for i in range(4) for tree in gold] * 4
    options = *command, "-m", SMALL, "--input", "tokens"
    one, two = (run(*options, "--jobs", jobs, stdin="\n".join(lines)) for jobs in (1, 2))
    assert (one.exit_code, two.stdout) == (0, one.stdout)
    assert one.stdout.count("\n") >= sum(map(bool, lines))


def test_the_explorers_views(small):
    explorer, query, parser = Explorer(small, "small"), Query(TEXT), Parser(small)
    forest = parser.parse(TEXT)
    assert explorer.describe()["scorers"][0] == "crf"
    found = [x["posterior"] for x in explorer.trees(query)["readings"]]
    assert found == pytest.approx(list(posteriors(forest).values()))
    assert "<svg" in explorer.drawing(query)["svg"]
    columns = explorer.scorers(query)["columns"]
    assert [x["name"] for x in columns if x["ranks"]] == explorer.describe()["scorers"]
    score = explorer.score(query)
    assert math.fsum(x["logProb"] for x in score["actions"]) == pytest.approx(score["logProb"])
    shown = {(x["type"], x["head"], x["dependent"]) for x in explorer.relations(query)["relations"]}
    assert shown >= {x[:3] for x in parser.relations(forest, threshold=0.1)}
    # The stack is that of the chosen tree, whatever scorer found it.
    chosen = query._replace(tree=str(forest.best()))
    assert explorer.stack(chosen) == explorer.stack(chosen._replace(scorer="inui"))


def test_the_explorer_says_when_much_was_pruned(small):
    explorer = Explorer(small, "small", settings={"beam": 3})
    lost = Parser(small, beam=3).parse(TEXT).status.pruned_mass
    assert f"About {lost:.0%} of the probability" in explorer.trees(Query(TEXT))["notes"][0]


def test_spacy(small):
    nlp = pytest.importorskip("spacy").blank("en")
    nlp.add_pipe("glr", config={"model": str(SMALL)})
    doc = nlp(TEXT)
    assert list(map(str, doc._.glr_trees)) == [str(Parser(small).parse(TEXT).best())]
    assert [token.head.i for token in doc] == [1, 1, 3, 1, 6, 6, 1, 1]


def test_the_tag_power_raises_the_taggers_probabilities(small):
    def tags(power):
        stored = {**small.parameters["network"], "crf_tag_power": np.array(power)}
        model = replace(small, parameters={**small.parameters, "network": stored})
        lattice = Parser(model, tags="all").parse(["Owls", "blork"]).lattice
        return {x.tag: math.exp(x.weight) for x in lattice.arcs() if x.start == 1}

    squares = {tag: share**2 for tag, share in tags(1.0).items()}
    raised = tags(2.0)
    assert len(raised) > 1
    # The kernels' exponential is good to five digits.
    assert raised == pytest.approx({x: squares[x] / sum(squares.values()) for x in raised}, 3e-5)


def test_the_lexical_scorer_says_why_it_cannot_rescore_its_forests(small):
    with pytest.raises(glr.GlrError, match="LR states"):
        Parser(small, "lexical").scorer.score(Parser(small).parse(PAIRS))
