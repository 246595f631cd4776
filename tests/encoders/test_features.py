import pytest

from glr.encoders.word_features import SLOTS, count_features, feature_keys

# Saved models hold these numbers: if they change, so must the version of the model format.
PINNED = {
    "Hunting": [
        2930290302, 2915014524, 2139075189, 4056166409, 832828055,
        605074781, 1391207468, 3583841744, 3477895850, 4165413215,
    ],
    "a": [
        2754246082, None, 2518423360, None, None,
        None, None, None, 144201482, 293824075,
    ],
    "IL-12": [
        2573215845, 869235706, 2322626082, 552830084, 2533843718,
        387537852, 798801325, 3560141573, 2520470728, 3274246551,
    ],
    "Größe": [
        642841315, 625460193, 2440155993, 2603787080, 3765259342,
        4019802391, 1259384128, 1124532733, 3477895850, 4165413215,
    ],
    "猫头鹰": [
        2642228885, None, 590586468, 227297097, 2492897007,
        None, 447527816, None, 1812031434, 1841499645,
    ],
    "🦉": [
        2064877082, None, 30659962, None, None,
        None, None, None, 3760227129, 4181439096,
    ],
}  # fmt: skip


@pytest.mark.parametrize("word", PINNED)
def test_keys_never_change(word):
    assert feature_keys(word) == PINNED[word]


@pytest.mark.parametrize(("word", "other"), [("on", "inside"), ("well", "are"), (",", ".")])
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
