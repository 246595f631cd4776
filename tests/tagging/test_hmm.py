import math
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glr.core.tree import ROOT, Tree
from glr.errors import GlrError
from glr.grammar.backbone import Backbone
from glr.grammar.model import Model
from glr.grammar.table import Table
from glr.io.model_file import load_model, save_model
from glr.tagging.hmm import Counts, Hmm
from glr.training.baum_welch import baum_welch

WORDS = ["a", "b", "ab", "B"]
pairs = st.tuples(st.sampled_from(WORDS), st.sampled_from("XYZ"))
corpora = st.lists(st.lists(pairs, min_size=1, max_size=4), min_size=1, max_size=5)
sentences = st.lists(st.sampled_from([*WORDS, "new", "A", "7"]), min_size=1, max_size=4)


def trained(corpus):
    trees = [Tree(ROOT, [Tree(tag, [word]) for word, tag in sentence]) for sentence in corpus]
    model = Model(Table.build(Backbone().grammar(trees)), Backbone())
    return with_hmm(model, Hmm.train(model, [model.forest_of(tree) for tree in trees]))


def with_hmm(model, parameters):
    return replace(model, parameters={"hmm": parameters})


def corpus_of(*lines):
    return [[tuple(token.split("/")) for token in line.split()] for line in lines]


def tags_of(model, line):
    return [model.grammar.symbols[tag].name for tag in Hmm(model).best(line.split())]


def paths(hmm, words):
    """Every tag sequence, with its joint probability."""
    transitions, emissions = hmm.probabilities.transitions, hmm.probabilities.emissions(words)
    return {
        path: math.prod(transitions[step] for step in pairwise([0, *path, 0]))
        * math.prod(emissions[cell] for cell in enumerate(path))
        for path in product(range(1, len(transitions)), repeat=len(words))
    }


@given(corpora, sentences)
def test_viterbi_and_posteriors_agree_with_enumeration(corpus, words):
    hmm = Hmm(trained(corpus))
    joint = paths(hmm, words)
    expected = np.zeros((len(words), hmm.model.grammar.terminal_count))
    for path, probability in joint.items():
        expected[range(len(words)), path] += probability / sum(joint.values())
    np.testing.assert_allclose(hmm.posteriors(words), expected)
    assert joint[tuple(hmm.best(words))] / max(joint.values()) == pytest.approx(1)


@settings(max_examples=50)
@given(corpora, st.lists(sentences, min_size=1, max_size=3))
def test_one_pass_agrees_with_enumeration(corpus, text):
    model = trained(corpus)
    expected, bits, reports = Counts.of(model).transitions, 0, []
    for words in text:
        joint = paths(Hmm(model), words)
        total = sum(joint.values())
        bits -= math.log2(total)
        for path, probability in joint.items():
            for step in pairwise([0, *path, 0]):
                expected[step] += probability / total
    found = baum_welch(model, text, 1, lambda *report: reports.append(report))
    np.testing.assert_allclose(found["transitions"], expected, rtol=1e-5)
    assert reports == [(1, pytest.approx(bits / sum(map(len, text))))]
    words = sum(map(len, [*corpus, *text]))
    assert found["counts"].sum() == pytest.approx(words, rel=0.02)


@settings(max_examples=50)
@given(corpora)
def test_unsmoothed_baum_welch_never_lowers_the_likelihood(corpus):
    text, bits = [[word for word, _ in sentence] for sentence in corpus[:3]], []
    baum_welch(trained(corpus), text, 6, lambda _, b: bits.append(b), prior=0, smoothed=False)
    assert len(bits) == 6
    assert all(after <= before + 1e-9 for before, after in pairwise(bits))


def test_baum_welch_learns_a_new_word_from_its_contexts():
    model = trained(corpus_of(*["the/D cat/N", "the/D dog/N", "go/V", "run/V", "sit/V"] * 3))
    noun = model.grammar.terminal_ids["N"]
    after = with_hmm(model, baum_welch(model, [["the", "wug"]] * 30 + [[]], 3))
    assert Hmm(model).posteriors(["wug"])[0, noun] < 0.5 < Hmm(after).posteriors(["wug"])[0, noun]
    assert tags_of(after, "go") == ["V"]


@pytest.mark.parametrize(
    ("text", "passes", "options", "message"),
    [
        ([[]], 1, {}, "no words"),
        ([["a"]], 0, {}, "one pass"),
        ([["a"]], 1, {"prior": -1}, "prior"),
        ([["new"]], 1, {"smoothed": False}, "no probability"),
    ],
)
def test_baum_welch_refuses(text, passes, options, message):
    with pytest.raises(GlrError, match=message):
        baum_welch(trained(corpus_of("a/X")), text, passes, **options)


def test_unknown_words_go_by_ending_and_shape_in_any_script():
    lines = "читать/V", "писать/V", "книга/N", "дорога/N", "Иван/P", "Олег/P", "12/C", "7/C"
    model = trained(corpus_of(*lines))
    found = [tags_of(model, word)[0] for word in ("играть", "нога", "Борис", "345", "Читать")]
    assert found == ["V", "N", "P", "C", "V"]


def test_context_can_give_a_rare_word_a_new_tag():
    lines = [f"the/D noun{i}/N" for i in range(30)]
    assert tags_of(trained(corpus_of(*lines, "walk/V")), "the walk") == ["D", "N"]


@pytest.mark.parametrize("words", [[], ["🦉", "", "\udc80", "猫"], ["a", "new"] * 1500])
def test_any_words_get_distributions(words):
    # No word is rare here, so the guesses have nothing to learn from.
    hmm = Hmm(trained(corpus_of(*["a/X b/Y"] * 20)))
    posteriors = hmm.posteriors(words)
    assert posteriors.shape == (len(words), 3)
    np.testing.assert_allclose(posteriors[:, 1:].sum(axis=1), 1)
    assert len(hmm.best(words)) == len(words) and 0 not in hmm.best(words)


def test_it_survives_saving(tmp_path):
    words = ["é", "New York", "a\nb"]
    model = trained([list(zip(words, "XYZ", strict=True))])
    save_model(model, tmp_path / "model.glr")
    loaded = load_model(tmp_path / "model.glr")
    assert Counts.of(loaded).words == words
    np.testing.assert_array_equal(Hmm(loaded).posteriors(words), Hmm(model).posteriors(words))


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("words", lambda a: a[:1]),
        ("words", lambda a: a | 0x80),
        ("pairs", lambda a: a + 5),
        ("pairs", lambda a: a[::-1]),
        ("pairs", lambda a: a.astype(float)),
        ("counts", lambda a: a * np.nan),
        ("transitions", lambda a: a[1:]),
        ("transitions", lambda a: -a),
    ],
)
def test_damaged_parameters_are_refused(name, damage):
    model = trained(corpus_of("a/X b/Y"))
    model.parameters["hmm"][name] = damage(model.parameters["hmm"][name])
    with pytest.raises(GlrError, match="build it again"):
        Hmm(model)


def test_a_model_without_one_says_how_to_train_it(english):
    with pytest.raises(GlrError, match="--tagger hmm"):
        Hmm(replace(english, parameters={}))
