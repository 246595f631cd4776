import json
import math
import random
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from glr import Arc, Lattice, Parser
from glr._util.files import shipped
from glr.core.decoders import bracket_posteriors
from glr.encoders.encoder import encoder_of
from glr.encoders.network import STORED_AS, Network
from glr.grammar.backbone import Backbone
from glr.io.trees.penn import parse_tree
from glr.scorers.neural.lexical import Lexical
from glr.training.building import Treebank, build_model
from glr.training.neural.calibration import (
    _minimise,
    fit_action_temperature,
    fit_tag_temperature,
    hold_back,
)
from glr.training.neural.config import NetworkConfig

ENGLISH = shipped("grammars/english.mrg")
WORDS = ["I", "saw", "the", "man", "in", "the", "park", "."]
TAGS = ["PRP", "VBD", "DT", "NN", "IN", "DT", "NN", "."]
SEVERAL_TAGS = [{tag: 1.0} for tag in TAGS]
SEVERAL_TAGS[1:5] = [{"VBD": 0.6, "VBP": 0.4}, {"DT": 1}, {"NN": 0.7, "NNS": 0.3}, {"IN": 1}]


def word_graph(shortcut):
    """`the man` beside `mice`, which is on the best path or off it."""
    arcs = [*Lattice.from_tokens(WORDS, TAGS).arcs(), Arc(2, 4, "mice", "NNS", shortcut)]
    arcs.append(Arc(6, 7, "garden", "NN", -0.5))
    return Lattice.from_arcs(arcs)


INPUTS = {
    "tagged": Lattice.from_tokens(WORDS, TAGS),
    "words": Lattice.from_tokens(["Zebras", "saw", "blicks", "in", "the", "park", "."]),
    "some tags": Lattice.from_tokens(WORDS, [None, None, *TAGS[2:]]),
    "several tags": Lattice.from_weighted_tags(WORDS, SEVERAL_TAGS),
    "graph, long path best": word_graph(-1.0),
    "graph, short path best": word_graph(1.0),
}
each_input = pytest.mark.parametrize("lattice", INPUTS.values(), ids=INPUTS)
# Five steps of golden-section search leave an interval of 0.09, cut at 0.62 of its length.
SEARCH_ERROR = 0.057


def log_probs(forest):
    found = {str(parse): parse.log_prob for parse in forest}
    assert len(found) == forest.count() > 1
    return found


@pytest.fixture(scope="module")
def flat():
    """Its rules are long, so most shifts come in the middle of one."""
    config = NetworkConfig(least_updates=40)
    return build_model(Treebank([ENGLISH]), Backbone(binarise=False), config=config)


@pytest.fixture(params=["english", "flat"])
def model(request):
    return request.getfixturevalue(request.param)


@each_input
@pytest.mark.parametrize("beam", [math.inf, 20])
def test_the_drivers_weights_are_the_scorers(model, lattice, beam):
    forest = Parser(model, "lexical", beam=beam).parse(lattice)
    rescored = Lexical(model).score(forest.reweighted(np.zeros(len(forest.edges))))
    assert log_probs(forest) == pytest.approx(log_probs(rescored), abs=1e-4)


def test_a_tree_weighs_the_same_alone_and_whatever_guides_the_search(model):
    forest = Parser(model, "lexical", beam=math.inf).parse(INPUTS["tagged"])
    alone = {str(p): Lexical(model).score(model.forest_of(p.tree)).log_total for p in forest}
    assert log_probs(forest) == pytest.approx(alone, abs=1e-4)
    guided = Parser(model, "lexical", guide="inui", beam=math.inf).parse(INPUTS["tagged"])
    assert log_probs(guided) == pytest.approx(alone, abs=1e-4)


@pytest.mark.parametrize("tagged", [True, False])
def test_an_exact_parse_has_a_probability_of_at_most_one(english, gold, tagged):
    parser = Parser(english, "lexical", beam=math.inf, tags="multiple")
    forests = [parser.parse(tree.lattice if tagged else tree.lattice.words) for tree in gold]
    assert all(forest.status.full and not forest.status.pruned for forest in forests)
    assert math.log(0.5) < max(forest.log_total for forest in forests) <= 1e-5


@each_input
def test_a_beam_keeps_some_of_the_exact_forest(english, lattice):
    exact = log_probs(Parser(english, "lexical", beam=math.inf).parse(lattice))
    sizes = []
    for beam in 3, 6, 12, 1000:
        forest = Parser(english, "lexical", beam=beam).parse(lattice)
        kept = {str(parse): parse.log_prob for parse in forest}
        assert kept == pytest.approx({tree: exact[tree] for tree in kept}, abs=1e-4)
        assert forest.status.pruned or len(kept) == len(exact)
        sizes.append(len(kept))
    assert 0 < sizes[0] < sizes[-1] == len(exact)


@pytest.mark.parametrize("least", [0.0, 0.3, 0.45, 0.68, 0.8, 0.92, 1.0, 1.3, 5.0])
def test_the_search_finds_a_known_minimum(least):
    def loss(x):
        return math.exp(x - least) - x

    wanted = min(max(least, 0.3), 1.3)
    assert _minimise(loss) == pytest.approx(wanted, abs=SEARCH_ERROR)
    assert _minimise(loss, steps=15) == pytest.approx(wanted, abs=0.002)


def test_calibration_finds_the_sharpness_that_a_grid_does(english, gold):
    network = Network.from_parameters(english.table, english.parameters[STORED_AS])
    # Wrong words here and there make the network too sure of itself.
    chance, held = random.Random(0), []
    for tree in gold:
        words = [w if chance.random() < 0.85 else chance.choice(WORDS) for w in tree.lattice.words]
        held.append(replace(tree, lattice=Lattice.from_tokens(words, tree.lattice.tags)))

    def loss(sharpness):
        network.tag_inverse_temperature = sharpness
        return -sum(
            math.log(row[english.grammar.terminal_ids[tag]])
            for tree in held
            for row, tag in zip(
                network.encode([tree.lattice.words]).tag_posteriors, tree.lattice.tags, strict=True
            )
        )

    wanted = min(np.linspace(0.3, 1.3, 21), key=loss)
    fit_tag_temperature(network, held)
    assert 0.3 < wanted < 1.3
    assert network.tag_inverse_temperature == pytest.approx(wanted, abs=SEARCH_ERROR + 0.025)


def test_calibration_makes_a_reading_that_is_right_two_times_in_three_that_likely(
    english, monkeypatch
):
    network = Network.from_parameters(english.table, english.parameters[STORED_AS])
    first, second = Parser(english, beam=math.inf).parse(INPUTS["tagged"]).kbest(2)
    held = [english.forest_of(parse.tree) for parse in (first, first, second)]
    assert bracket_posteriors(held[0]).keys() != bracket_posteriors(held[2]).keys()
    # Just these two readings, at odds of 2 to 1 when the sharpness is 0.6.
    weights = np.full(len(first.forest.edges), -math.inf)
    weights[first.derivation] = weights[second.derivation] = 0
    only_first = np.setdiff1d(first.derivation, second.derivation)[0]

    def parse():
        weights[only_first] = math.log(2) * network.action_inverse_temperature / 0.6
        return [first.forest.reweighted(weights.copy())] * len(held)

    fit_action_temperature(network, held, parse)
    pulled = network.action_inverse_temperature
    monkeypatch.setattr("glr.training.neural.calibration._PULL", 0)
    fit_action_temperature(network, held, parse)
    assert network.action_inverse_temperature == pytest.approx(0.6, abs=SEARCH_ERROR)
    # The pull towards 0.8 moves it part of the way.
    assert 0.6 + SEARCH_ERROR < pulled < 0.8 - SEARCH_ERROR


@pytest.mark.parametrize(
    ("size", "spared"),
    [(0, 0), (499, 0), (500, 50), (5000, 100), (5001, 200), (39_999, 800), (100_003, 800)],
)
def test_holding_back_partitions_the_trees(gold, size, spared):
    trees = [
        SimpleNamespace(number=i, nodes=gold[0].nodes, edges=gold[0].edges) for i in range(size)
    ]
    training, held = ([tree.number for tree in part] for part in hold_back(trees))
    assert sorted(training + held) == list(range(size))
    assert len(held) == spared
    assert len(set(held) - {i + 1 for i in held}) == math.ceil(spared / 100)


def test_only_single_trees_are_held_back(english):
    forest = Parser(english, beam=math.inf).parse(INPUTS["tagged"])
    training, held = hold_back([forest] * 500)
    assert (len(training), held) == (500, [])


def german_trees(count, seed):
    """Made-up sentences with labels in the style of the NEGRA and TIGER treebanks."""
    choose = random.Random(seed).choice

    def noun_phrase(article):
        adjective = choose(["", "", " (ADJA große)", " (ADJA müde)"])
        return f"(NP (ART {article}){adjective} (NN {choose(['Eule', 'Maus', 'Bärin', 'Möwe'])}))"

    def sentence():
        verb = f"(VVFIN {choose(['jagt', 'hört', 'grüßt'])})"
        place = f"(PP (APPR {choose(['im', 'beim'])}) (NN {choose(['Wald', 'Fluß', 'Gebüsch'])}))"
        first, later = noun_phrase("Die"), noun_phrase("eine")
        templates = [
            f"(SATZ {first} {verb} {later}) ($. .)",
            f"(SATZ {first} {verb} {later} {place}) ($. .)",
            f"(SATZ (ADV Heute) {verb} {later} {place}) ($. !)",
            f"(SATZ (PWS Wer) {verb} (CNP {later} (KON und) {noun_phrase('die')})) ($. ?)",
        ]
        return f"(ROOT {choose(templates)})"

    return [sentence() for _ in range(count)]


def parsed_from_text(run, model, trees):
    text = "\n".join(" ".join(words[:-1]) + words[-1] for words in map(leaves, trees))
    result = run("parse", "-m", model, "--lines", stdin=text)
    assert (result.exit_code, result.stderr) == (0, "")
    return result.stdout.splitlines()


def leaves(tree):
    return parse_tree(tree).leaves()


def test_fifty_trees_build_and_parse(run, write, tmp_path):
    trees = [line for line in ENGLISH.read_text().splitlines() if line.startswith("(")][:50]
    model = tmp_path / "fifty.glr"
    assert run("build", write("fifty.mrg", "\n".join(trees)), "-o", model).exit_code == 0
    assert json.loads(run("info", model, "--json").stdout)["scorers"][0] == "lexical"
    new = "(ROOT (S (NP (DT The) (NN woman)) (VP (VBD chased) (NP (DT the) (NN dog))) (. .)))"
    wanted = [*trees[:10], new]
    assert parsed_from_text(run, model, wanted) == wanted


def test_another_language_with_other_labels_builds_and_parses(run, write, tmp_path):
    trees, model = german_trees(60, seed=0), tmp_path / "deutsch.glr"
    assert run("build", write("deutsch.mrg", "\n".join(trees)), "-o", model).exit_code == 0
    new = [tree for tree in german_trees(20, seed=1) if tree not in trees]
    new += [tree.replace("Eule", "Krähe") for tree in new if "Eule" in tree]
    assert len(new) > 15
    assert parsed_from_text(run, model, new) == new


def test_a_larger_treebank_is_calibrated(write):
    treebank = Treebank([write("deutsch.mrg", "\n".join(german_trees(500, seed=0)))])
    model = build_model(treebank, Backbone(), config=NetworkConfig(passes=2, least_updates=1))
    network = encoder_of(model).network
    # These sentences have one reading each, so the tagger cannot be too sure.
    assert network.tag_inverse_temperature == pytest.approx(1.3, abs=SEARCH_ERROR)
    assert 0.3 <= network.action_inverse_temperature <= 1.3
    (tree,) = german_trees(1, seed=1)
    assert str(Parser(model).parse(leaves(tree)).best()) == tree
