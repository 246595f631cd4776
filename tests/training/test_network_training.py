"""Checkpoints, word vectors and soft targets."""

from dataclasses import replace

import numpy as np
import pytest

from glr import Parser, Relation, Sentence
from glr._util.files import shipped
from glr.encoders.network import STORED_AS
from glr.encoders.word_features import SLOTS
from glr.training.network import train_network
from glr.training.neural import loop
from glr.training.neural.inputs import WordVectors
from glr.training.schedule import schedule
from tests.fuzz.uses import fixture, pairs_in
from tests.networks import TINY, as_bytes, interrupted, untrained, with_network

VECTORS = dict(
    zip(["the", "owls", "zebra"], np.random.default_rng(0).normal(size=(3, 32)), strict=True)
)
RELATIONS = [Relation("nsubj", 2, 1, 1.0), Relation("root", 0, 2, 1.0)]
OWLS = Sentence(["Owls", "hunt"], tags=["NNS", "VBP"], relations=RELATIONS)
PARK = pairs_in("I/PRP saw/VBD the/DT man/NN in/IN the/DT park/NN ./.")


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("GLR_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.mark.parametrize("steps", [1, 5])
@pytest.mark.parametrize(
    "options",
    [
        {"config": replace(TINY, crf=False)},
        {"config": TINY},
        {"config": TINY, "dependencies": [OWLS], "word_vectors": VECTORS},
    ],
    ids=["lexical", "crf", "arcs and vectors"],
)
def test_an_interrupted_run_resumes_to_the_same_bytes(english, gold, cache, options, steps):
    wanted, lines = train_network(english, gold, **options), []
    with interrupted(steps):
        train_network(english, gold, **options)
    assert len(list(cache.iterdir())) == 1
    found = train_network(english, gold, **options, report=lines.append)
    assert lines[0] == f"Resuming the network's training after {steps} steps."
    assert as_bytes(found) == as_bytes(wanted)
    assert not list(cache.iterdir())


@pytest.mark.parametrize("change", ["trees", "rate", "dependencies"])
def test_a_checkpoint_is_not_taken_for_another_run(english, gold, change):
    options, lines = {"targets": gold, "config": TINY, "dependencies": [OWLS]}, []
    with interrupted(2):
        train_network(english, **options)
    flipped = [Relation("root", 0, 1, 1.0), Relation("nsubj", 1, 2, 1.0)]
    options |= {
        "trees": {"targets": gold[::-1]},
        "rate": {"config": replace(TINY, rate=0.001)},
        "dependencies": {"dependencies": [OWLS._replace(relations=flipped)]},
    }[change]
    train_network(english, **options, report=lines.append)
    assert lines and not any("Resuming" in line for line in lines)


@pytest.mark.parametrize("kept", [0, 3, 5000], ids=["empty", "three bytes", "cut short"])
def test_a_damaged_checkpoint_is_ignored(english, gold, cache, kept):
    with interrupted(2):
        train_network(english, gold, TINY)
    (path,) = cache.iterdir()
    path.write_bytes(path.read_bytes()[:kept])
    assert as_bytes(train_network(english, gold, TINY)) == as_bytes(
        train_network(english, gold, TINY)
    )


def test_training_goes_on_where_no_checkpoint_can_be_written(english, gold, cache, monkeypatch):
    wanted = train_network(english, gold, TINY)
    cache.write_text("A file is in the way.")
    monkeypatch.setattr(loop, "CHECKPOINT_SECONDS", 0)
    assert as_bytes(train_network(english, gold, TINY)) == as_bytes(wanted)


def test_folding_word_vectors_in_leaves_the_output_unchanged(english, gold):
    blank, _ = untrained(english, gold, TINY, vector_width=32)
    random = np.random.default_rng(1)
    weights = {
        name: values + 0.1 * random.standard_normal(values.shape, np.float32)
        for name, values in blank.native.weights().items()
    }
    network = type(blank)(english.table, blank.vocabulary, blank.layout, weights, blank.heads)
    # Seen in training or not, with a vector or not, in either case.
    words = ["The", "zebra", "saw", "Owls", "blick", "the", "ZEBRA"]
    vectors = [VECTORS.get(word.lower(), np.zeros(32)) for word in words]
    features = network.vocabulary.features(words)
    tags, fenceposts = network.native.encode(features, SLOTS, [], 1, [0, len(words)], vectors)
    folded = WordVectors(VECTORS).finished(english.table, network)
    assert "pretrained_weights" not in folded.native.weights()
    np.testing.assert_allclose(folded.encode([words]).fenceposts, fenceposts, atol=1e-4)
    np.testing.assert_allclose(folded.encode([words]).tag_posteriors, tags, atol=1e-4)


@pytest.mark.parametrize(
    ("beam", "dropout"),
    [(30, 0.05), (np.inf, 0.05), (30, 0)],
    ids=["without states", "with states", "no dropout"],
)
def test_a_student_learns_its_teachers_probabilities(english, beam, dropout):
    target = Parser(fixture("crf"), beam=beam).parse(PARK)
    wanted = {str(parse): parse.posterior for parse in target}
    assert 0.1 < min(wanted.values()) < 0.2
    config = replace(TINY, least_updates=300, dropout=dropout, feature_dropout=dropout, rate=0.005)
    student = with_network(english, train_network(english, [target], config))
    found = Parser(student).parse([word for word, _ in PARK])
    assert {str(x): x.posterior for x in found.kbest(2)} == pytest.approx(wanted, abs=0.05)


@pytest.mark.parametrize("scorer", ["inui", "pcfg", "dop"])
def test_other_scorers_learn_from_its_forests(gold, scorer):
    parser = Parser(fixture("crf"))
    forests = list(parser.parse_all(tree.lattice for tree in gold[:10]))
    from_trees = Parser(parser.model).train([x.best().tree for x in forests], scorer)
    found, wanted = parser.train(forests, scorer).parse(PARK), from_trees.parse(PARK)
    assert found.log_total == pytest.approx(wanted.log_total)


def test_adapting_keeps_the_heads_and_the_calibration():
    old = fixture("crf")
    parser = Parser(old).train(shipped("grammars/english.mrg"), "crf", adapt=True, passes=1)
    before, after = (as_bytes(x.parameters[STORED_AS]) for x in (old, parser.model))
    assert before.keys() == after.keys()
    for name in "crf_labels", "arc_labels", "crf_inverse_temperature", "crf_tag_power", "sharpness":
        assert before[name] == after[name]
    assert before["weights_rule_output"] != after["weights_rule_output"]
    assert ("nsubj", 2, 1) in [relation[:3] for relation in parser.relations(PARK, threshold=0.9)]


def test_batches_of_like_length_hold_each_example_once_a_pass():
    random = np.random.default_rng(0)
    lengths = random.integers(1, 60, 1100)
    batches, steps, done = zip(*schedule(1100, 16, 2, 0.01, random, "", 1, lengths), strict=True)
    assert sorted(np.concatenate(batches)[:1100]) == list(range(1100))
    assert np.bincount(np.concatenate(batches)).tolist() == [2] * 1100
    assert np.mean([np.ptp(lengths[batch]) for batch in batches]) < 5
    assert max(lengths[batch].sum() for batch in batches) < 16 * lengths.mean() + 120
    assert list(done) == sorted(done) and done[0] > 0 and done[-1] < 1
    assert min(step[0] for step in steps) > 0
