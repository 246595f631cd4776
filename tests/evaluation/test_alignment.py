import pytest

from glr.errors import GlrWarning, InputError
from glr.evaluation.alignment import paired_trees, score_files
from glr.evaluation.brackets import Status
from glr.evaluation.parameters import Parameters
from glr.grammar.profile import Profile

GOLD = "( (NP-SBJ\n    (NN tea)))\n\n( (CODE <end>))\n"
PARSE = "(ROOT (NP (NN tea)))\n"
PENN = Profile.default()


@pytest.mark.parametrize("rest", ["\n", "(())\n", "(ROOT)\n", "\n\n\n"])
def test_a_raw_treebank_pairs_with_parser_output(write, rest):
    files = write("gold", GOLD), write("test", PARSE + rest)
    first, second = paired_trees(*files, PENN)
    assert first.gold.tree == first.test
    assert (second.test, second.line) == (None, 2)
    assert [score.status for score in score_files(*files, PENN)] == [Status.VALID, Status.SKIPPED]


@pytest.mark.parametrize(
    ("gold", "test", "message"),
    [
        (GOLD, PARSE, "each of the 2 trees .* found 1"),
        (GOLD, PARSE * 3, "each of the 2 trees .* found 3"),
        (GOLD, GOLD, "test:1: .*on one line"),
        (GOLD, '{"tree": "(NN tea)"}', "test:1: .*JSON"),
        ("", PARSE, "no gold trees"),
    ],
)
def test_files_that_do_not_pair(write, gold, test, message):
    with pytest.raises(InputError, match=message):
        paired_trees(write("gold", gold), write("test", test), PENN)


def test_other_words_are_warned_of_with_both_lines(write):
    files = write("gold", "\n" + PARSE), write("test", "(NP (NN milk))")
    with pytest.warns(GlrWarning, match="test:1: .*'milk'.*'tea'.*gold:2"):
        assert score_files(*files, PENN)[0].status is Status.ERROR


def test_max_error_stops_the_run(write):
    files = write("gold", PARSE * 3), write("test", "(NP (NN milk))\n" * 3)
    with pytest.warns(GlrWarning), pytest.raises(InputError, match=r"test:3: .*MAX_ERROR 1"):
        score_files(*files, None, Parameters(max_errors=1))
