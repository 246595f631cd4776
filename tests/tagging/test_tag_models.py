import math

import numpy as np
import pytest

from glr.errors import GlrError
from glr.tagging.tag_models import TAG_MODELS, tag_model
from glr.tagging.tagger import Tagger

TAGS = {
    "sure": {"NN": 0.995, "DT": 0.005 - 1e-9, "IN": 1e-9},
    "likely": {"IN": 0.95, "NN": 0.05},
    "open": {"DT": 0.6, "NN": 0.39, "IN": 0.01},
    "tied": {"DT": 0.5, "NN": 0.5},
    "only": {"DT": 1.0},
}


class Fixed(Tagger):
    calls = 0

    def posteriors(self, words):
        self.calls += 1
        table = np.zeros((len(words), self.model.grammar.terminal_count))
        for row, word in zip(table, words, strict=True):
            for tag, probability in TAGS[word].items():
                row[self.model.grammar.terminal_ids[tag]] = probability
        return table


@pytest.mark.parametrize(
    ("spec", "counts"),
    [
        ("single", [1, 1, 1, 1, 1]),
        ("default", [1, 1, 2, 2, 1]),
        ("multiple", [1, 2, 3, 2, 1]),
        ("all", [2, 2, 3, 2, 1]),
        ("0.96,20", [1, 2, 2, 2, 1]),
        ("1,1", [1, 1, 1, 1, 1]),
    ],
)
def test_thresholds(english, spec, counts):
    (lattice,) = tag_model(spec).lattices(Fixed(english), list(TAGS))
    assert np.bincount(lattice.starts).tolist() == counts
    assert lattice.ends == [start + 1 for start in lattice.starts]
    assert lattice.tokens == list(TAGS) and lattice.guessed_tags
    assert [lattice.tags[arc] for arc in lattice.best_path()] == ["NN", "IN", "DT", "DT", "DT"]
    arcs = zip(lattice.words, lattice.tags, strict=True)
    assert lattice.weights == pytest.approx([math.log(TAGS[word][tag]) for word, tag in arcs])


@pytest.mark.parametrize(
    ("words", "sizes"), [(["open"], [1, 2, 3]), (["sure"], [1, 2]), (["only"], [1]), ([], [0])]
)
def test_the_hybrid_widens_without_repeating_itself(english, words, sizes):
    tagger = Fixed(english)
    assert [len(found.tags) for found in TAG_MODELS["hybrid"].lattices(tagger, words)] == sizes
    assert tagger.calls == 1


@pytest.mark.parametrize("spec", ["", "best", "0.9", "0.9,50,2", "50,0.9", "nan,2", "0.9,0"])
def test_a_bad_name_or_threshold_is_quoted(spec):
    with pytest.raises(GlrError, match=repr(spec)):
        tag_model(spec)
