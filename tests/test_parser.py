"""The batch calls give what the single ones do."""

import pytest

import glr
from glr._util.workers import BATCH_SIZE

SENTENCES = [
    f"{who} saw {count} {what}."
    for who in ("I", "The old owl", "Nobody who knew her")
    for count in range(2, BATCH_SIZE // 4)
    for what in ("men in the park", "ducks and geese with a telescope")
]


@pytest.fixture(scope="module")
def parser():
    return glr.load()


def summary(forest):
    return str(forest.best()), forest.log_total


@pytest.mark.parametrize("jobs", [1, 2])
def test_forests(parser, jobs):
    expected = [summary(parser.parse(sentence)) for sentence in SENTENCES]
    assert list(map(summary, parser.parse_all(iter(SENTENCES), jobs))) == expected
    assert list(map(summary, parser.parse_text(" ".join(SENTENCES), jobs))) == expected


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(("scheme", "threshold"), [(None, None), ("ud", 0.3), ("rasp", None)])
def test_relations(parser, scheme, threshold, jobs):
    expected = [parser.relations(sentence, scheme, threshold) for sentence in SENTENCES]
    assert all(expected)
    assert list(parser.relations_all(iter(SENTENCES), scheme, threshold, jobs)) == expected
