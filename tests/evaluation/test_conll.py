"""The CoNLL 2018 measures, against the shared task's own scorer."""

import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from udtools import udeval

import glr
from glr._util.files import InMemory
from glr.evaluation.conll import TITLES

TEXT = "abcABcab"


@st.composite
def annotated(draw):
    """The text, cut anyhow into sentences, tokens and words, with any tags and trees."""

    def pieces(text):
        cuts = sorted({0, len(text), *draw(st.lists(st.integers(0, len(text)), max_size=5))})
        return [text[start:end] for start, end in zip(cuts, cuts[1:], strict=False)]  # noqa: RUF007

    def any_of(*choices):
        return draw(st.sampled_from(choices))

    lines = []
    for sentence in [TEXT] if draw(st.booleans()) else pieces(TEXT):
        number = 0
        for token in pieces(sentence):
            words = any_of([token], [token], ["a", "B"], [token[0], "b", "a"])
            if len(words) > 1:
                lines.append(f"{number + 1}-{number + len(words)}\t{token}" + "\t_" * 8)
            for word in words:
                head = draw(st.integers(1, number)) if number else 0
                type = any_of("obj", "det", "det:x", "punct") if head else "root"
                feats = any_of("_", "Case=Nom", "Case=Nom|Own=Yes")
                cells = word, any_of("_", "a", "b"), any_of("X", "NOUN"), any_of("x", "_"), feats
                number += 1
                enhanced = any_of(f"{head}:{type}", "0:root")
                lines.append("\t".join([str(number), *cells, str(head), type, enhanced, "_"]))
        lines.append("")
    return "\n".join(lines) + "\n"


def scores(gold, test):
    return glr.evaluate(
        InMemory("gold", gold.encode()), InMemory("test", test.encode()), relations=True
    )


@given(annotated(), annotated())
def test_every_count_is_the_official_scorers(gold, test):
    official = udeval.evaluate(*(udeval.load_conllu(io.StringIO(x), "", {}) for x in (gold, test)))
    found = scores(gold, test)
    for name, title in TITLES.items():
        own, wanted = found["conll"][name], official[title]
        counts = wanted.gold_total, wanted.system_total, wanted.correct
        assert (own["gold"], own["test"], own["correct"]) == counts, title
    assert found["las"] == pytest.approx(100 * official["LAS"].f1)
    # With every weight 1, the relations' own F1 is LAS too.
    assert found["f1"] == pytest.approx(found["las"])


def test_another_text_is_refused_where_it_differs():
    def sentence(*words):
        rows = (f"{i}\t{x}\t_\tX\t_\t_\t{i - 1}\tdep\t_\t_\n" for i, x in enumerate(words, 1))
        return "".join(rows) + "\n"

    with pytest.raises(glr.InputError, match=r"test:3: the texts differ: found 'bats' .*gold:1"):
        scores(sentence("Owls", "hunt", "mice"), sentence("Owlshunt") + sentence("bats"))
