"""The short cut to the best trees gives what the forests give."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import glr

WORDS = ["She", "said", "owls", "hunt", ",", ".", '"', "“", "”", "'", "`", "(", "f(x)", "a b", "é"]


@pytest.fixture(scope="module")
def built_in():
    return glr.load()


def check(parser, sentences):
    """Returns how many took the short cut."""
    found = parser._search.best_trees(sentences)
    for tree, forest in zip(found, parser.parse_all(sentences), strict=True):
        assert tree in ("", str(forest.best().tree))
        assert str(forest.best()) == str(forest.best().tree)
    return sum(map(bool, found))


@settings(max_examples=40)
@given(st.lists(st.lists(st.sampled_from([*WORDS, "", "\udc80"]), min_size=1), max_size=5))
def test_any_words(built_in, batch):
    check(built_in, [glr.Sentence(words) for words in batch])


def test_raw_text_with_quotes(built_in):
    text = 'He said "no" (twice). "Why," she asked, “not ‘now’?” The cafés\' owners left.'
    assert check(built_in, list(built_in.language.split([text]))) == 3


def test_a_dependency_model(french):
    parser = glr.Parser(french)
    assert check(parser, [glr.Sentence(["Paul", "parle", "."]), glr.Sentence(["Paul"])]) > 0


@pytest.mark.parametrize(
    "options", [{"scorer": "lexical"}, {"tagger": "hmm"}, {"limits": glr.Limits(tokens=2)}]
)
def test_other_searches_decline(crf, options):
    assert check(glr.Parser(crf, **options), [glr.Sentence(["Owls", "hunt", "mice", "."])]) == 0


def test_given_tags_are_kept(crf):
    plain = glr.Sentence(["Owls", "hunt", "mice", "."])
    assert check(glr.Parser(crf), [plain._replace(tags=["NNS", None, None, None]), plain]) == 1
