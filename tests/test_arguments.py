import pytest

import glr


def test_a_wrong_argument_is_told_what_to_pass(tmp_path):
    with pytest.raises(glr.GlrError, match="pass the text as a string"):
        glr.Sentence(text=b"Owls hunt.")
    with pytest.raises(glr.GlrError, match="children as a list"):
        glr.Tree("S", 3)
    with pytest.raises(glr.GlrError, match="pass a parser"):
        glr.Corpus(tmp_path / "corpus.db").add("text.txt", "english")


def test_a_record_is_no_sentence(english):
    parser, record = glr.Parser(english), {"id": "a", "text": "Owls hunt."}
    for call in parser.parse, parser.parse_all, parser.facts, lambda x: list(parser.facts([x])):
        with pytest.raises(glr.GlrError, match=r"must be a string|pass .*a list"):
            call(record)
    with pytest.raises(glr.GlrError, match="pass a field's name"):
        glr.read_sentences("a.csv", "csv", text_field=1)


@pytest.mark.parametrize("ignore_tags", [False, True])
def test_any_k_beyond_the_trees_gives_them_all(english, ignore_tags):
    forest = glr.Parser(english, "pcfg").parse([("Owls", "NNS"), ("hunt", "VBP")])
    assert len(forest.kbest(10**30, ignore_tags=ignore_tags)) == len(list(forest))
