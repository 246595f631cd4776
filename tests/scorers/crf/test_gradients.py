"""Each loss of the network, and its gradient, against sums over lists of trees."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from glr import Lattice, Parser, Relation, Sentence
from glr.core.grammar import END
from glr.core.hypergraph import has_one_derivation
from glr.encoders.network import Network
from glr.encoders.word_features import SLOTS
from glr.training.neural.examples import examples_of
from glr.training.neural.loop import LOSSES, make_trainer
from tests.encoders import reference as encoder
from tests.fuzz.uses import pairs_in
from tests.networks import TINY, untrained
from tests.scorers.crf import reference

CONFIG = replace(
    TINY,
    word_size=32,
    pair_size=48,
    product_size=32,
    dropout=0,
    feature_dropout=0,
    hide_all_tags=0,
    hide_one_tag=0,
    error_steps=0,
)
TYPES = ["case", "nmod", "nsubj", "obj", "obl"]
WIDTH = 48
TEXTS = ["Owls/NNS hunt/VBP ./.", "She/PRP saw/VBD men/NNS with/IN hats/NNS ./."]
DEPENDENCIES = Sentence(
    ["She", "saw", "men", "with", "hats"],
    tags=["PRP", "VBD", "NNS", "IN", "NNS"],
    relations=[
        Relation("nsubj", 2, 1, 1.0),
        Relation("root", 0, 2, 1.0),
        # A threshold has cut off the rest of this word's weight.
        Relation("obj", 2, 3, 0.9),
        Relation("case", 5, 4, 1.0),
        Relation("nmod", 3, 5, 0.25),
        Relation("obl", 2, 5, 0.75),
    ],
)


def random_network(model, gold):
    blank, counts = untrained(model, gold, CONFIG, arc_labels=TYPES, vector_width=WIDTH)
    random = np.random.default_rng(1)
    weights = {
        name: values + 0.05 * random.standard_normal(values.shape, np.float32)
        for name, values in blank.native.weights().items()
    }
    return Network(model.table, blank.vocabulary, blank.layout, weights, blank.heads), counts


def forest_loss(crf, spans, candidates, wanted):
    """Against the trees nearest to the target. `wanted` has each use's expected count."""
    mothers = Counter()
    for (rule, start, _, end), count in wanted.items():
        mothers[crf.grammar.rules[rule].lhs, start, end] += count

    def nearness(use):
        mother = mothers[crf.grammar.rules[use[0]].lhs, use[1], use[3]]
        return math.log(wanted[use] / mother if wanted[use] else 1e-4 * (1 + 30 * mother))

    scores = [sum(crf.score(use, spans) for use in tree) for tree in candidates]
    target = reference.shares([sum(map(nearness, tree)) for tree in candidates])
    return np.logaddexp.reduce(scores) - target @ scores


class Losses:
    """Of a batch of forests, and then `DEPENDENCIES`. The words' vectors are among the weights."""

    def __init__(self, model, network, targets, with_forests):
        self.model, self.network, self.with_forests = model, network, with_forests
        self.targets, self.spans = [], {}
        for target in targets:
            uses, tags = Counter(), Counter()
            for parse in target:
                uses.update(dict.fromkeys(reference.tree_of(parse), parse.posterior))
                tags.update(dict.fromkeys(enumerate(x for _, x in parse.tagged()), parse.posterior))
            given = [{tag: 1.0} for _, tag in target.best().tagged()]
            self.targets.append((target, uses, tags, reference.trees(model.grammar, given)))

    def __call__(self, weights):
        model, network, ids = self.model, self.network, self.model.grammar.terminal_ids
        losses, vectors = dict.fromkeys(LOSSES, 0.0), weights["vectors"]
        for index, (target, uses, tags, candidates) in enumerate(self.targets):
            words = target.lattice.tokens
            shown = (
                [ids[tag] for _, tag in tags] if has_one_derivation(target) else [END] * len(words)
            )
            own, vectors = np.split(vectors, [len(words)])
            log_tags, fenceposts = encoder.encode(network, weights, words, shown, pretrained=own)
            losses["tags"] -= sum(n * log_tags[i, ids[tag]] for (i, tag), n in tags.items())
            if has_one_derivation(target):
                actions = encoder.action_log_prob(model.table, network, weights, fenceposts, target)
                losses["actions"] -= actions
            crf = reference.Crf(model.grammar, network.heads.span_labels, weights, fenceposts)
            losses["spans"] += np.logaddexp.reduce(crf.bracketing_scores())
            for use, count in uses.items():
                losses["spans"] -= count * (use[2] >= 0) * crf.spans.scores[use[1], use[3]]
                losses["labels"] -= count * sum(crf.spans.labels[x] for x in crf.labelled(use))
            if self.with_forests:
                fixed = self.spans.setdefault(index, crf.spans)
                losses["forests"] += forest_loss(crf, fixed, candidates, uses)
        words, shown = DEPENDENCIES.tokens, [ids[tag] for tag in DEPENDENCIES.tags]
        log_tags, fenceposts = encoder.encode(network, weights, words, shown, pretrained=vectors)
        losses["tags"] -= log_tags[np.arange(len(words)), shown].sum()
        arcs = reference.arc_head(weights, fenceposts, len(TYPES))
        losses["arcs"] = np.logaddexp.reduce(reference.dependency_tree_scores(arcs.scores))
        for kind, head, word, weight, *_ in DEPENDENCIES.relations:
            pair = (head or word) - 1, word - 1
            label = arcs.labels[pair][TYPES.index(kind)] if head else 0
            losses["arcs"] -= (weight if word == 5 else 1) * (arcs.scores[pair] + label)
        return losses


def gold_targets(model):
    parser = Parser(model, "inui", beam=math.inf)
    return [model.forest_of(parser.parse(pairs_in(text)).best().tree) for text in TEXTS]


def soft_targets(model):
    words, tags = zip(*pairs_in(TEXTS[1]), strict=True)
    tags = [{tag: 1.0} for tag in tags]
    tags[2] = {"NNS": 0.6, "NN": 0.4}
    forest = Parser(model, "uniform", beam=math.inf).parse(Lattice.from_weighted_tags(words, tags))
    assert forest.count() >= 4
    return [forest, gold_targets(model)[0]]


@pytest.fixture(
    scope="module", params=[(gold_targets, 60), (soft_targets, 0)], ids=["gold", "soft"]
)
def differences(request, english, gold):
    """The losses, and for each matrix a direction with their slope along it."""
    (make, beam), (network, _) = request.param, random_network(english, gold)
    targets, random, step = make(english), np.random.default_rng(3), 1e-7
    words = sum(x.lattice.length for x in targets) + len(DEPENDENCIES.tokens)
    vectors = random.standard_normal((words, WIDTH), np.float32)
    weights = {**encoder.doubles(network), "vectors": vectors.astype(float)}
    losses = Losses(english, network, targets, beam > 0)
    wanted, slopes = losses(weights), {}
    for name, values in weights.items():
        direction = random.standard_normal(values.shape)
        moved = (losses(weights | {name: values + s * direction}) for s in (step, -step))
        above, below = (sum(x.values()) for x in moved)
        slopes[name] = direction, (above - below) / (2 * step)
    return targets, vectors, beam, wanted, slopes


def test_losses_and_gradients_match_finite_differences(english, gold, differences, kernels):
    targets, vectors, beam, wanted, slopes = differences
    network, counts = random_network(english, gold)
    examples = [x.native for x in examples_of(english.grammar, network, targets, [DEPENDENCIES])]
    trainer = make_trainer(network, counts, CONFIG)
    found, handed_back = trainer.accumulate(examples, SLOTS, vectors, beam, True)
    assert dict(zip(LOSSES, found, strict=True)) == pytest.approx(wanted, rel=1e-4)
    unused = ["columns"] if beam else ["columns", "forests"]
    assert all(loss > 0.1 for name, loss in wanted.items() if name not in unused)
    gradients = {**network.native.gradients(), "vectors": handed_back}
    for name, (direction, slope) in slopes.items():
        # Training skips the parts of a gradient that are under 0.0001.
        tolerance = 3e-3 * float(np.linalg.norm(gradients[name])) + 1e-5
        assert (gradients[name] * direction).sum() == pytest.approx(slope, abs=tolerance), name


def test_crossing_arcs_cannot_drive_the_loss_below_zero(english, gold):
    """No projective tree has them all, so their scores could rise for ever at no cost."""
    heads = {1: 3, 2: 4, 3: 0, 4: 3}
    relations = [Relation("obj" if head else "root", head, x, 1.0) for x, head in heads.items()]
    sentence = Sentence(list("abcd"), tags=["NN"] * 4, relations=relations)
    network, counts = untrained(english, gold, CONFIG, arc_labels=TYPES)
    examples = [x.native for x in examples_of(english.grammar, network, [], [sentence])]
    trainer = make_trainer(network, counts, CONFIG)
    for _ in range(100):
        losses, _ = trainer.accumulate(examples, SLOTS, [], 0, False)
        trainer.update(0.005, 0.9, 0.99, 1e-6)
        assert losses[LOSSES.index("arcs")] > -1e-3


def test_a_head_that_fits_no_tree_cannot_bury_the_right_one(english, gold):
    """The last word's favourite head is its own dependent, by more than the CRF can see past."""
    heads = {1: 0, 2: 3, 3: 1}
    relations = [Relation("obj" if head else "root", head, x, 1.0) for x, head in heads.items()]
    sentence = Sentence(list("abc"), tags=["NN"] * 3, relations=relations)
    blank, counts = untrained(english, gold, CONFIG, arc_labels=TYPES)
    losses = []
    for lead in 100, 200:
        weights = blank.native.weights()
        # Only the distance counts, and a head just to the left gains the lead.
        weights["arc_ends_weights"][:], weights["arc_distances"][:] = 0, 0
        weights["arc_output"][:], weights["arc_distances"][17, 0] = 1, lead
        weights["arc_labels_weights"][:] = 0
        network = Network(english.table, blank.vocabulary, blank.layout, weights, blank.heads)
        examples = [x.native for x in examples_of(english.grammar, network, [], [sentence])]
        found, _ = make_trainer(network, counts, CONFIG).accumulate(examples, SLOTS, [], 0, False)
        losses.append(found[LOSSES.index("arcs")])
    # Two words lose that much in the CRF, and as much again for their rivals' leads.
    assert losses[1] - losses[0] == pytest.approx(400, abs=1)


def test_the_spans_loss_is_the_same_when_all_scores_shift(english, gold):
    """Adding one number to every span's score changes no probability, so training may drift."""
    blank, counts = untrained(english, gold, CONFIG)
    losses = []
    for shift in 0, 50, -50:
        weights = blank.native.weights()
        # The last term of the dot product is now `shift` for every span.
        half = CONFIG.pair_size + CONFIG.product_size
        weights["span_ends_weights"][:, [half - 1, -1]] = 0
        weights["span_ends_bias"][0, [half - 1, -1]] = 1, shift
        network = Network(english.table, blank.vocabulary, blank.layout, weights, blank.heads)
        examples = [x.native for x in examples_of(english.grammar, network, gold[:1])]
        found, _ = make_trainer(network, counts, CONFIG).accumulate(examples, SLOTS, [], 0, False)
        losses.append(found[LOSSES.index("spans")])
    assert losses == pytest.approx([losses[0]] * 3, abs=0.01)


def test_the_arcs_loss_is_the_same_when_the_roots_scores_shift(english, gold):
    """Every tree has one root. So its score can drift far from the other arcs'."""
    blank, counts = untrained(english, gold, CONFIG, arc_labels=TYPES)
    losses = []
    for shift in 0, 200:
        weights = blank.native.weights()
        # A root is a pair at distance 0, which is the middle row.
        weights["arc_output"][0, 0] = 1
        weights["arc_distances"][len(weights["arc_distances"]) // 2, 0] = 50 + shift
        network = Network(english.table, blank.vocabulary, blank.layout, weights, blank.heads)
        examples = [x.native for x in examples_of(english.grammar, network, [], [DEPENDENCIES])]
        found, _ = make_trainer(network, counts, CONFIG).accumulate(examples, SLOTS, [], 0, False)
        losses.append(found[LOSSES.index("arcs")])
    assert losses[1] == pytest.approx(losses[0], abs=0.01)
