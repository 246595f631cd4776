"""`kbest(ignore_tags=True)` against a list of all the trees."""

import json
import math
from collections import Counter

import pytest

import glr
from glr import Lattice, Parser
from tests.fuzz.uses import fixture, fixture_file

WORDS = ["I", "saw", "men", "in", "parks", "."]
TAGS = [
    {"PRP": 0.7, "NNS": 0.3},
    {"VBD": 0.5, "VBP": 0.3, "NN": 0.2},
    {"NNS": 0.6, "NN": 0.3, "PRP": 0.1},
    {"IN": 0.7, "CC": 0.2, "RP": 0.1},
    {"NNS": 0.5, "NN": 0.5},
    {".": 1.0},
]


def untagged(tree):
    if tree.is_tag:
        return tree.leaves()[0]
    return f"({tree.label} {' '.join(map(untagged, tree.children))})"


def grouped(forest):
    """Each bracketing's summed probability, and that of its best tree."""
    sums, best = Counter(), {}
    for parse in forest:
        sums[key := untagged(parse.tree)] += parse.posterior
        best[key] = max(best.get(key, 0), parse.posterior)
    return sums, best


@pytest.mark.parametrize(
    ("model", "scorer", "beam"),
    [
        ("crf", "crf", 30),
        ("crf", "crf", math.inf),
        ("crf", "inui", math.inf),
        ("flat", "inui", math.inf),
        ("flat", "dop", math.inf),
        ("english", "inui", math.inf),
    ],
)
def test_each_bracketing_comes_once_with_the_sum_of_its_trees(model, scorer, beam):
    forest = Parser(fixture(model), scorer, beam=beam).parse(
        Lattice.from_weighted_tags(WORDS, TAGS)
    )
    sums, best = grouped(forest)
    trees = {str(parse): parse.posterior for parse in forest}
    assert 1 < len(sums) < len(trees)
    for k in 0, 1, 2, 1000:
        found = forest.kbest(k, ignore_tags=True)
        assert [x.posterior for x in found] == pytest.approx([x for _, x in sums.most_common(k)])
        assert len({untagged(x.tree) for x in found}) == len(found)
        for parse in found:
            key = untagged(parse.tree)
            assert parse.posterior == pytest.approx(sums[key])
            assert parse.log_prob == pytest.approx(forest.log_total + math.log(sums[key]))
            # Under dop it has the tags of the best derivation.
            assert scorer == "dop" or trees[str(parse)] == pytest.approx(best[key])


@pytest.mark.parametrize("words", [[], ["zzz"], ["of", "the", "the", "saw"]], ids=str)
def test_fragments_have_bracketings_too(words):
    forest = Parser(fixture("crf")).parse(words)
    (found,) = forest.kbest(1, ignore_tags=True)
    assert found.tree.leaves() == words
    assert forest.best().posterior - 1e-9 <= found.posterior <= 1 + 1e-9


def test_the_command(run):
    text, options = "Zebras blick wugs in florps .", ["-m", fixture_file("crf"), "--ignore-tags"]
    printed = run("parse", *options, "-k", 3, "--output", "json", stdin=text).stdout
    sums, _ = grouped(glr.load(fixture_file("crf")).parse(text))
    found = [parse["posterior"] for parse in json.loads(printed)["parses"]]
    assert found == pytest.approx([x for _, x in sums.most_common(3)], abs=1e-4)
    refused = run("parse", *options, "--decode", "sample", stdin=text)
    assert (refused.exit_code, "--decode best" in refused.stderr) == (2, True)
