import pytest

import glr


def test_a_wrong_argument_is_told_what_to_pass(tmp_path):
    with pytest.raises(glr.GlrError, match="pass the text as a string"):
        glr.Sentence(text=b"Owls hunt.")
    with pytest.raises(glr.GlrError, match="children as a list"):
        glr.Tree("S", 3)
    with pytest.raises(glr.GlrError, match="pass a parser"):
        glr.Corpus(tmp_path / "corpus.db").add("text.txt", "english")


@pytest.mark.parametrize("ignore_tags", [False, True])
def test_any_k_beyond_the_trees_gives_them_all(english, ignore_tags):
    forest = glr.Parser(english, "pcfg").parse([("Owls", "NNS"), ("hunt", "VBP")])
    assert len(forest.kbest(10**30, ignore_tags=ignore_tags)) == len(list(forest))
