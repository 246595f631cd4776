"""Relations that rest on the encoder's arcs as well as on the forest."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import glr
from glr import Parser
from glr._util.files import shipped
from glr.analysis.relations import learned
from glr.analysis.relations.learned import MIXTURE, LearnedScheme, Mixture
from glr.core.single_tree import forest_of_parse
from glr.encoders.encoder import encoder_of
from glr.training.conversion import fit_mixture
from tests.encoders.reference import doubles
from tests.fuzz.uses import fixture
from tests.scorers.crf import reference

PARK = ["I", "saw", "the", "man", "in", "the", "park", "."]
LOW = "NP", 2, 7


@pytest.fixture(scope="module")
def model():
    return fixture("crf")


def with_mixture(model, values):
    stored = {**model.parameters["ud"], MIXTURE: np.array(values)}
    return replace(model, parameters={**model.parameters, "ud": stored})


def weights_of(relations):
    return {relation[:3]: relation.weight for relation in relations}


def by_enumeration(model, forest, mixture):
    network, size = encoder_of(model).network, forest.lattice.length
    types, fenceposts = network.heads.arc_labels, encoder_of(model).encode([forest.lattice])[0]
    arcs = reference.arc_head(doubles(network), fenceposts, len(types))
    in_forest, labelled = np.zeros((size, size)), np.zeros((size, size, len(types)))
    own = LearnedScheme(model.parameters["ud"]).weigh(forest, 0).relations
    for kind, head, word, weight, *_ in own:
        in_forest[(head or word) - 1, word - 1] += weight
        if head:
            labelled[head - 1, word - 1, types.index(kind)] += weight
    scores = mixture.encoder * arcs.scores + mixture.forest * np.log(in_forest + mixture.floor)
    chances, found = reference.shares(reference.dependency_tree_scores(scores)), Counter()
    agreement = np.log(0.01 + labelled / np.maximum(in_forest, 1e-300)[..., None])
    labels = reference.shares(
        mixture.label_encoder * arcs.labels + mixture.label_forest * agreement
    )
    marginals = np.zeros((size, size))
    np.add.at(marginals, (reference.projective_trees(size), np.arange(size)), chances[:, None])
    for (head, word), weight in np.ndenumerate(marginals):
        if head == word:
            found["root", 0, word + 1] = weight
        for kind, share in zip(types, labels[head, word], strict=True) if head != word else ():
            found[kind, head + 1, word + 1] = weight * share
    return found


def test_the_reference_lists_the_known_number_of_projective_trees():
    assert [len(reference.projective_trees(n)) for n in range(1, 6)] == [1, 2, 7, 30, 143]


@pytest.mark.parametrize(
    "mixture",
    [Mixture(0.6, 0.4, 0.8, 0.3, 2e-3), Mixture(0.2, 0, 0.3, 0, 1)],
    ids=["both", "encoder"],
)
@pytest.mark.parametrize("text", ["Owls", "the of", "Owls hunt .", "Zebras saw blicks fly ."])
def test_weights_are_marginals_over_projective_trees(model, text, mixture):
    parser = Parser(with_mixture(model, mixture), beam=50, tags="all")
    forest = parser.parse(text.split())
    found = weights_of(parser.relations(forest, threshold=0))
    wanted = by_enumeration(model, forest, mixture)
    assert found.keys() <= wanted.keys()
    assert {arc: found.get(arc, 0) for arc in wanted} == pytest.approx(dict(wanted), abs=1e-4)


@pytest.mark.parametrize("options", [{}, {"beam": math.inf}, {"scorer": "inui"}], ids=str)
@pytest.mark.parametrize("words", [PARK, PARK[::-1], PARK[:7] * 6], ids=["full", "broken", "long"])
def test_each_words_weights_sum_to_one(model, words, options):
    totals = Counter()
    for relation in Parser(model, **options).relations(words, threshold=0):
        totals[relation.dependent] += relation.weight
    assert totals == pytest.approx(dict.fromkeys(range(1, len(words) + 1), 1), abs=1e-3)


def test_a_threshold_only_leaves_out_the_lighter(model):
    every, some = (weights_of(Parser(model).relations(PARK, threshold=x)) for x in (0, 0.02))
    assert some == pytest.approx({arc: x for arc, x in every.items() if x >= 0.02}, abs=0.01)


@pytest.mark.parametrize("length", [0, 250, 251])
def test_every_word_has_a_head_at_any_length(model, length):
    found = Parser(model).relations((PARK * 40)[:length], threshold=0.001)
    assert {relation.dependent for relation in found} == set(range(1, length + 1))


def test_a_kept_encoding_gives_the_same_as_a_new_one(model):
    parser = Parser(model)
    later = parser.relations(parser.parse(PARK))
    assert weights_of(parser.relations(PARK)) == pytest.approx(weights_of(later), abs=1e-5)


def test_an_exact_parse_has_the_relations_of_a_very_wide_beam(model):
    wide, exact = (Parser(model, beam=x, tags="all").relations(PARK) for x in (50, math.inf))
    assert weights_of(exact) == pytest.approx(weights_of(wide), abs=0.01)


def test_the_main_local_trees_give_nearly_the_weights_that_all_do(monkeypatch):
    parser = glr.load()
    texts = [" ".join(tree.leaves()) for tree in glr.read_trees(shipped("grammars/english.mrg"))]
    rough = list(map(weights_of, parser.relations_all(texts)))
    monkeypatch.setattr(learned, "_LIGHTEST_EVIDENCE", (0, 0))
    pairs = zip(rough, map(weights_of, parser.relations_all(texts)), strict=True)
    gaps = [abs(x.get(arc, 0) - whole[arc]) for x, whole in pairs for arc in whole]
    assert 0 < np.mean(gaps) < 0.01 and max(gaps) < 0.25


def heads_of_park(parser, forest):
    found = Counter()
    for relation in parser.relations(forest):
        found[relation.head] += relation.weight * (relation.dependent == 7)
    return found


def test_relations_follow_a_constraint_or_a_chosen_tree(model):
    parser = Parser(model)
    forest = parser.parse(PARK)
    high, low = forest.kbest(2)
    assert 0.01 < heads_of_park(parser, forest)[4] < 0.5
    for chosen in forest.constrained([LOW]), forest_of_parse(low), parser.forest_of(low.tree):
        assert heads_of_park(parser, chosen)[4] > 0.9
    for chosen in forest.constrained([], [LOW]), forest_of_parse(high):
        assert heads_of_park(parser, chosen)[2] > 0.9


def test_fitting_the_mixture_lowers_the_squared_error(model, gold):
    # The forest's own best relations stand in for an annotator's.
    plain, held = LearnedScheme(model.parameters["ud"]), []
    for tree in gold[:8]:
        sentence = plain.weigh(tree, 0.5)
        held.append(glr.Sentence(sentence.tokens, relations=sentence.relations))

    def error(values):
        parser, total = Parser(with_mixture(model, values)), 0
        for sentence in held:
            found, right = (
                weights_of(parser.relations(sentence.tokens)),
                weights_of(sentence.relations),
            )
            total += sum((found.get(arc, 0) - (arc in right)) ** 2 for arc in found | right)
        return total

    fitted = fit_mixture(model, held)
    assert fitted.keys() == model.parameters["ud"].keys()
    assert error(fitted[MIXTURE]) < 0.9 * error(Mixture())


@pytest.mark.parametrize(
    "values",
    [[], [1] * 4, [[1] * 5], [1, 1, 1, 1, 0], [-1, 1, 1, 1, 1], [math.nan, 1, 1, 1, 1], 1],
    ids=str,
)
def test_a_damaged_mixture_is_refused(model, values):
    with pytest.raises(glr.GlrError, match="damaged"):
        Parser(with_mixture(model, values)).relations(PARK)
