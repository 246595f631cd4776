import pytest

import glr

EASY, HARD = "She left.", "Old men and women police fish with friends in parks near banks."


@pytest.fixture(scope="module")
def parsers(english):
    return glr.load(), glr.Parser(english)


@pytest.mark.parametrize(("tolerance", "wanted"), [(0, "1111"), (0.1, "0101"), (9, "0000")])
def test_only_doubtful_sentences_go_to_the_second_model(parsers, tolerance, wanted):
    sentences, cascade = [EASY, HARD] * 2, glr.Cascade(*parsers, tolerance)
    for forest, text, which in zip(cascade.parse_all(sentences, 2), sentences, wanted, strict=True):
        assert forest.grammar is parsers[int(which)].model.grammar
        assert str(forest.best()) == str(parsers[int(which)].parse(text).best())


def test_any_work_can_be_routed(parsers):
    found = glr.Cascade(*parsers, 0.1).map(glr.Parser.relations_all, [EASY, EASY])
    assert list(found) == [parsers[0].relations(EASY)] * 2


@pytest.mark.parametrize("command", [["parse"], ["search", "NP"]])
def test_the_commands_do_the_same(run, english_file, command):
    def printed(text, *options):
        return run(*command, "--input", "text", "--lines", *options, stdin=text).stdout

    options = "--cascade", english_file, "--tolerance", 0.1
    assert printed(EASY, *options) == printed(EASY) != ""
    assert printed(HARD, *options) == printed(HARD, "-m", english_file) != printed(HARD)


def test_mistakes_say_what_to_pass(parsers, run):
    with pytest.raises(glr.GlrError, match="two parsers"):
        glr.Cascade("english", "english-large")
    with pytest.raises(glr.GlrError, match="from 0 up"):
        glr.Cascade(*parsers, -1)
    assert "needs --cascade" in run("parse", "--tolerance", 1).stderr


@pytest.mark.parametrize("results", [3, []])
def test_work_must_answer_each_sentence(parsers, results):
    with pytest.raises(glr.GlrError, match="one result for each"):
        list(glr.Cascade(*parsers).map(lambda parser, batch: results, [EASY]))
