import pytest

from glr.network.features import SLOTS, count_features, feature_keys

# Saved models hold these numbers: if they change, so must the version of the model format.
PINNED = {
    "Hunting": [
        3542875412, 3135360828, 4024072794, 1113388014, 2548446131,
        2640927384, 2596852069, 3157090814, 717618514, 3165095908,
    ],
    "a": [
        3904355907, None, 112844655, None, None,
        None, None, None, 2181537457, 4110462503,
    ],
    "IL-12": [
        3942283638, 3060388092, 450215437, 2473281379, 826450466,
        2925573241, 3887614180, 3179480875, 964873335, 2278139692,
    ],
    "Größe": [
        1540598153, 840539041, 30677878, 2783923280, 4259772811,
        1772172428, 2201245705, 526963780, 717618514, 3165095908,
    ],
    "猫头鹰": [
        4027435125, None, 2760917038, 1044247797, 2917243257,
        None, 736671264, None, 809013767, 690201414,
    ],
    "🦉": [
        1028920989, None, 2539511318, None, None,
        None, None, None, 1790921346, 498629140,
    ],
}  # fmt: skip


@pytest.mark.parametrize("word", PINNED)
def test_keys_never_change(word):
    assert feature_keys(word) == PINNED[word]


@pytest.mark.parametrize(("word", "other"), [("on", "inside"), ("we", "are"), (",", ".")])
def test_words_with_nothing_in_common_share_only_their_shape(word, other):
    shared = set(feature_keys(word)) & set(feature_keys(other))
    assert shared <= {None, *feature_keys(word)[-2:]}


@pytest.mark.parametrize(
    ("word", "other"),
    [
        ("n’t", "n't"),
        ("-LRB-", "("),
        ("1984", "2001"),
        ("cafe\u0301", "café"),
        ("a" * 32 + "left out" + "z" * 32, "a" * 32 + "z" * 32),
    ],
)
def test_spellings_that_are_one_word(word, other):
    assert feature_keys(word) == feature_keys(other)


@pytest.mark.parametrize("word", ["", " ", "\0", "\ud800", "İ", "🦉"])
def test_any_word_fills_the_slots(word):
    assert len(feature_keys(word)) == SLOTS


def test_a_vocabulary_keeps_every_word_and_the_frequent_affixes():
    words = ["owls", "owls", "cats", "at"]
    vocabulary, counts = count_features(words, 100)
    owls, cats, at = map(feature_keys, ["owls", "cats", "at"])
    shared = {owls[2]: 3, owls[8]: 4, owls[9]: 4}
    found = dict(zip(vocabulary.keys.tolist(), counts, strict=True))
    assert found == {**shared, owls[0]: 2, cats[0]: 1, at[0]: 1}
    assert [row >= 0 for row in vocabulary.features(["dogs"])] == [
        key in shared for key in feature_keys("dogs")
    ]
    assert set(count_features(words, 3)[0].keys.tolist()) == set(shared)
