import pytest

from glr._util.files import shipped

G2, ENGLISH = shipped("grammars/g2.cfg"), shipped("grammars/english-tags.yaml")


def test_the_english_grammar_passes_its_suite(run):
    result = run("test", ENGLISH, shipped("grammars/english-tags.txt"))
    assert (result.exit_code, result.stderr) == (0, ""), result.stdout


def test_both_spellings_of_a_line_and_comments(run, write):
    suite = write("s.txt", "# G2\n\n1: Pro V Pro\n  3 : Pro V Pro P Pro \r\n0:Pro Pro\n")
    result = run("test", G2, suite)
    assert (result.exit_code, result.stdout) == (0, "3 of 3 passed.\n")


def test_each_mismatch_has_its_line_and_reason(run, write):
    lines = ["1: Owls/NNS hunt/VBP", "1: Owls/NNS hunts/VBZ", "7: Oh/UH", "1: Owls/ZZ"]
    result = run("test", ENGLISH, write("s.txt", "\n".join(lines)))
    clash, sentence, count, _, unknown, _, total = result.stdout.splitlines()
    assert result.exit_code == 1
    assert "s.txt:2: expected 1, found 0" in clash
    assert "clashes in" in clash
    assert sentence.strip() == "Owls/NNS hunts/VBZ"
    assert count.endswith("s.txt:3: expected 7, found 1")
    assert "'ZZ'" in unknown
    assert total == "1 of 4 passed."


def test_tokens_with_slashes_need_the_option(run, write):
    grammar, suite = write("g.cfg", "S -> 'and/or'"), write("s.txt", "1: and/or")
    assert run("test", grammar, suite).exit_code == 1
    assert run("test", grammar, suite, "--input", "tokens").exit_code == 0


def test_a_search_that_hits_a_limit_never_passes(run, write):
    result = run("test", G2, write("s.txt", "0: Pro V Pro P Pro"), "--max-tokens", 2)
    assert result.exit_code == 1
    assert "--max-tokens" in result.stdout


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1: Pro V Pro\nPro V Pro\n", "s.txt:2: write the number of parses"),
        ("1:\n", "s.txt:1: write the number of parses"),
        ("# nothing\n", "s.txt: there is no line"),
    ],
)
def test_a_malformed_suite_is_an_error(run, write, text, message):
    result = run("test", G2, write("s.txt", text))
    assert result.exit_code == 1
    assert message in result.stderr
