import math

import numpy as np
import pytest

import glr
from glr import Arc, Lattice, Parser
from glr.encoders.encoder import encoder_of
from glr.encoders.network import STORED_AS
from glr.scorers.crf.crf import Crf
from tests.encoders.reference import doubles
from tests.fuzz.uses import fixture, pairs_in
from tests.networks import accepted, in_floats, with_last, with_network
from tests.scorers.crf import reference

SENTENCES = [
    "Owls/NNS hunt/VBP ./.",
    "I/PRP saw/VBD the/DT man/NN in/IN the/DT park/NN ./.",
    "Owls/NNS hunt/VBP mice/NNS and/CC rats/NNS in/IN fields/NNS ./.",
    "She/PRP saw/VBD men/NNS with/IN hats/NNS in/IN parks/NNS ./.",
]
WORDS = ["Owls", "hunt", "mice", "in", "fields", "."]
SEVERAL_TAGS = [
    {"NNS": 0.6, "NNP": 0.3, "JJ": 0.1},
    {"VBP": 0.5, "VBD": 0.3, "NN": 0.2},
    {"NNS": 0.7, "VBZ": 0.2, "NN": 0.1},
    {"IN": 0.8, "RP": 0.1, "CC": 0.1},
    {"NNS": 0.9, "NN": 0.1},
    {".": 1.0},
]
CASES = [
    *(([w for w, _ in pairs_in(x)], [{tag: 1.0} for _, tag in pairs_in(x)]) for x in SENTENCES),
    (WORDS, SEVERAL_TAGS),
]
IDS = ["short", "attachment", "coordination", "two attachments", "several tags"]
each_case = pytest.mark.parametrize(("words", "tags"), CASES, ids=IDS)
each_tagged_case = pytest.mark.parametrize(("words", "tags"), CASES[:-1], ids=IDS[:-1])
SCALE = 0.7


@pytest.fixture(scope="module")
def model(crf):
    """Unsure of everything, so that each beam prunes something else; and with no weight at 0."""
    stored, random = dict(crf.parameters[STORED_AS]), np.random.default_rng(0)
    for name, values in stored.items():
        if name.startswith(("weights_span", "weights_rule")):
            stored[name] = 0.6 * values + random.normal(0, 0.02, values.shape)
    return in_floats(with_network(crf, {**stored, "crf_inverse_temperature": np.array(SCALE)}))


def reference_for(model, lattice):
    encoder = encoder_of(model)
    network, fenceposts = encoder.network, encoder.encode([lattice]).fenceposts
    return reference.Crf(model.grammar, network.heads.span_labels, doubles(network), fenceposts)


def posteriors(forest):
    found = {reference.tree_of(parse): parse.posterior for parse in forest}
    assert len(found) == forest.count()
    return found


@each_case
@pytest.mark.parametrize("beam", [50, math.inf])
def test_each_edge_has_the_references_score(model, words, tags, beam, kernels):
    lattice = Lattice.from_weighted_tags(words, tags)
    forest, wanted = Parser(model, beam=beam).parse(lattice), reference_for(model, lattice)
    # The root's edges also take away the log of the total.
    inner = np.flatnonzero(forest.edges["head"] < len(forest.nodes) - 1)
    uses = [reference.use_of(forest, edge) for edge in inner]
    scores = [SCALE * wanted.score(use) if use else 0 for use in uses]
    np.testing.assert_allclose((forest.weights - forest.arc_weights())[inner], scores, atol=1e-3)


@each_case
@pytest.mark.parametrize("beam", [50, math.inf])
def test_both_drivers_find_every_tree_with_its_probability(model, words, tags, beam):
    lattice = Lattice.from_weighted_tags(words, tags)
    forest = Parser(model, beam=beam).parse(lattice)
    assert forest.status.pruned == (beam != math.inf)
    assert forest.status.pruned_mass == pytest.approx(0, abs=1e-3)
    wanted = reference_for(model, lattice).posteriors(reference.trees(model.grammar, tags), SCALE)
    assert posteriors(forest) == pytest.approx(wanted, rel=1e-3)
    assert math.fsum(math.exp(parse.log_prob) for parse in forest) == pytest.approx(1)


def test_both_drivers_agree_on_the_whole_treebank(model, gold):
    lattices = [tree.lattice for tree in gold]
    wide, exact = (Parser(model, beam=beam).parse_all(lattices) for beam in (50, math.inf))
    for found, wanted in zip(wide, exact, strict=True):
        assert found.status.pruned_mass == pytest.approx(0, abs=1e-4)
        assert posteriors(found) == pytest.approx(posteriors(wanted), rel=1e-3)


def test_an_exact_parse_of_words_has_every_tag_that_the_default_beam_has(crf):
    words = ["Zebras", "blick", "wugs", "in", "florps", "."]
    tagged = [set(Parser(crf, beam=x).parse(words).lattice.arcs()) for x in (None, math.inf)]
    assert tagged[0] <= tagged[1]


@each_tagged_case
def test_a_beam_keeps_the_trees_whose_parts_are_probable_enough(model, words, tags):
    lattice = Lattice.from_weighted_tags(words, tags)
    wanted = reference_for(model, lattice)
    weakest = wanted.weakest_parts(reference.trees(model.grammar, tags))
    # Each tree comes in just as the beam passes its weakest part.
    edges = sorted({-math.log(value) for value in weakest.values()})
    for beam in [edge + step for edge in edges for step in (-0.01, 0.01)]:
        forest = Parser(model, beam=beam).parse(lattice)
        # With no parse, it tries again 4 nats wider.
        threshold = math.exp(-beam - 4 * (beam < edges[0]))
        assert posteriors(forest).keys() == {x for x in weakest if weakest[x] >= threshold}
        assert forest.status.pruned_mass == pytest.approx(1 - wanted.kept_mass(threshold), abs=1e-4)


@each_case
def test_a_narrower_beam_gives_a_subset_at_the_same_odds(model, words, tags):
    lattice = Lattice.from_weighted_tags(words, tags)
    wider, lost = posteriors(Parser(model, beam=math.inf).parse(lattice)), 0
    for beam in 30, 16, 12, 9, 7:
        forest = Parser(model, beam=beam).parse(lattice)
        kept = posteriors(forest)
        total = sum(wider[tree] for tree in kept)
        assert kept == pytest.approx({tree: wider[tree] / total for tree in kept}, rel=1e-3)
        assert lost - 1e-6 <= forest.status.pruned_mass < 1
        wider, lost = kept, forest.status.pruned_mass


def test_the_pruned_mass_counts_the_tags_that_were_left_out(model):
    forest = Parser(model, beam=50, tags="single").parse(["Zebras", "saw", "blicks", "."])
    tags = encoder_of(model).network.encode([forest.lattice.tokens]).tag_posteriors
    assert forest.status.pruned_mass == pytest.approx(1 - tags.max(axis=1).prod(), abs=1e-4)
    assert forest.status.pruned_mass > 0.001


def test_rescoring_and_a_batch_give_the_searchs_own_weights(model):
    parser, inputs = Parser(model), [WORDS, *map(pairs_in, SENTENCES), [], WORDS[:3]]
    for given, forest in zip(inputs, parser.parse_all(inputs), strict=True):
        np.testing.assert_allclose(parser.parse(given).weights, forest.weights, atol=1e-3)
        blank = forest.reweighted(np.zeros(len(forest.edges)))
        np.testing.assert_allclose(Crf(model).score(blank).weights, forest.weights, atol=1e-3)


def test_a_trees_log_probability_is_its_share_of_the_forest(model):
    parser = Parser(model, beam=50)
    for parse in parser.parse(pairs_in(SENTENCES[3])):
        assert parser.log_prob(parse.tree) == pytest.approx(math.log(parse.posterior), abs=1e-3)


def long_sentence(length):
    start = "I/PRP saw/VBD the/DT man/NN" if length % 2 else "I/PRP saw/VBD men/NNS"
    return pairs_in(f"{start} {'in/IN parks/NNS ' * (length // 2 - 2)} ./.")


@pytest.mark.parametrize("length", [400, 401])
def test_a_long_sentence_is_parsed_and_normalised(length):
    pairs = long_sentence(length)
    forest = glr.load().parse(pairs)
    assert forest.best().tagged() == pairs
    assert forest.log_total == pytest.approx(0, abs=1e-6)
    assert forest.status.full
    assert (forest.status.pruned_mass is None) == (length > 400)


def test_far_spans_have_the_references_score(model):
    forest = Parser(model).parse(long_sentence(80))
    wanted, best = reference_for(model, forest.lattice), forest.best().derivation[:-1]
    scores = [SCALE * wanted.score(x) if (x := reference.use_of(forest, e)) else 0 for e in best]
    np.testing.assert_allclose(forest.weights[best], scores, atol=1e-3)


@pytest.mark.parametrize(
    "text",
    ["Owls/NNS hunt/ZZ mice/NNS ./.", "the/DT the/DT ./. of/IN", "./.", "zzz/ZZ"],
    ids=["unknown tag", "no parse", "one word", "one unknown tag"],
)
def test_what_has_no_full_parse_gets_fragments(crf, text):
    forest = Parser(crf).parse(pairs_in(text))
    assert forest.best().tagged() == pairs_in(text)
    assert (forest.status.full, forest.status.pruned_mass) == (False, None)
    assert forest.status == Parser(crf, "lexical").parse(pairs_in(text)).status
    assert forest.log_total == pytest.approx(0, abs=1e-6)


def test_a_lattice_with_a_long_arc_goes_to_the_lexical_guide(model):
    arcs = Lattice.from_tokens(*zip(*pairs_in(SENTENCES[1]), strict=True)).arcs()
    lattice = Lattice.from_arcs([*arcs, Arc(2, 4, "mice", "NNS", -1.0)])
    forest, guided = Parser(model).parse(lattice), Parser(model, "lexical").parse(lattice)
    assert (forest.status.full, forest.status.pruned_mass) == (True, None)
    assert set(map(str, forest)) == set(map(str, guided))
    found = {reference.tree_of(x): forest.arc_weights()[x.derivation].sum() for x in forest}
    wanted = reference_for(model, lattice).posteriors(found, SCALE)
    assert posteriors(forest) == pytest.approx(wanted, rel=1e-3)


@pytest.mark.parametrize("beam", [None, math.inf])
@pytest.mark.parametrize("nothing", ["", [], Lattice.from_tokens([])], ids=repr)
def test_empty_input_is_as_under_any_scorer(crf, nothing, beam):
    found, wanted = (Parser(crf, x, beam=beam).parse(nothing) for x in ("crf", "lexical"))
    assert (found.status, str(found.best())) == (wanted.status, str(wanted.best()))


@pytest.mark.parametrize(
    ("limits", "name"), [({"tokens": 30}, "length"), ({"megabytes": 1e-3}, "memory")]
)
def test_a_limit_is_reported_and_keeps_every_word(crf, limits, name):
    pairs = long_sentence(44)
    forest = Parser(crf, limits=glr.Limits(**limits)).parse(pairs)
    assert (forest.status.limit, forest.best().tagged()) == (name, pairs)


@pytest.fixture
def small():
    return fixture("crf")


def newer(stored):
    """The names of the arrays that came with version 2."""
    return [
        x
        for x in stored
        if x.startswith(("crf", "arc", "weights_span", "weights_rule", "weights_arc"))
    ]


def test_a_missing_array_is_refused(small):
    stored = small.parameters[STORED_AS]
    damaged = {name: {k: v for k, v in stored.items() if k != name} for name in newer(stored)}
    # Without its labels a head is simply not there.
    assert sorted(accepted(small, damaged)) == ["arc_labels", "crf_labels"]


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_number_that_is_not_finite_is_refused(small, value):
    stored = small.parameters[STORED_AS]
    names = [name for name in newer(stored) if stored[name].dtype.kind == "f"]
    assert accepted(small, {n: {**stored, n: with_last(stored[n], value)} for n in names}) == []


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("crf_labels", value) for value in (-1, 1000, 2**31 - 1)),
        *(("crf_inverse_temperature", value) for value in (0, -1, 1000)),
        *(("crf_tag_power", value) for value in (0, 1000)),
    ],
)
def test_a_number_out_of_range_is_refused(small, name, value):
    stored = small.parameters[STORED_AS]
    assert accepted(small, {name: {**stored, name: with_last(stored[name], value)}}) == []


DAMAGES = {
    "a row short": lambda a: a[:-1],
    "a column short": lambda a: a[..., :-1],
    "empty": lambda a: a[:0],
    "a scalar": lambda a: np.array(a.flat[0]),
    "another axis": lambda a: a[..., None],
    "rows doubled": lambda a: np.concatenate([a, a]),
    "columns doubled": lambda a: np.concatenate([a, a], axis=-1),
}


@pytest.mark.parametrize("damage", DAMAGES.values(), ids=DAMAGES)
def test_a_wrong_shape_gives_a_message_or_still_parses(small, damage):
    stored = small.parameters[STORED_AS]
    for name in newer(stored):
        model = with_network(small, {**stored, name: damage(np.atleast_1d(stored[name]))})
        try:
            ((forest, sentence),) = Parser(model).parse_with_relations([WORDS])
        except glr.GlrError as error:
            assert "damaged" in str(error), name
        else:
            assert forest.best().tree.leaves() == sentence.tokens == WORDS, name
