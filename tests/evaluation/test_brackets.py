from dataclasses import replace

import pytest

from glr.evaluation.brackets import Status, gold_brackets, score_sentence, summarise
from glr.evaluation.parameters import DEFAULT
from glr.io.trees.penn import parse_tree

GOLD = parse_tree("(ROOT (S (NP (NNS owls)) (, ,) (VP (VBP fly) (PRT (RP off))) (. .)))")
AS_EVALB = replace(DEFAULT, score_all=False)


def test_gold_brackets_leave_out_punctuation_and_the_root():
    brackets, positions = gold_brackets(GOLD, DEFAULT)
    assert brackets == {("S", 0, 3): 1, ("NP", 0, 1): 1, ("VP", 1, 3): 1, ("ADVP", 2, 3): 1}
    assert positions == [0, 1, 1, 2, 3, 3]


def test_counts():
    test = parse_tree("(ROOT (S (NP (NNS owls) (, ,) (NN fly)) (PP (RP off) (. .))))")
    score = score_sentence(GOLD, test)
    assert (score.gold, score.test, score.matched, score.unlabelled_matched) == (4, 3, 1, 2)
    assert (score.length, score.words, score.correct_tags, score.crossing) == (5, 3, 2, 1)
    assert score.f1 == pytest.approx(200 / 7)
    assert score_sentence(GOLD, test, replace(DEFAULT, labelled=False)).matched == 2


def test_the_gold_tags_decide_what_is_punctuation():
    test = parse_tree(str(GOLD).replace("(, ,)", "(NN ,)"))
    assert score_sentence(GOLD, test).f1 == 100
    assert score_sentence(GOLD, test, AS_EVALB).status is Status.ERROR


def test_traces_in_the_gold_tree_do_not_shift_the_words():
    gold = parse_tree("( (S (NP-SBJ (-NONE- *)) (VP (VB go)) (. !)))")
    assert score_sentence(gold, parse_tree("(ROOT (S (VP (VB go)) (NN !)))")).f1 == 100


def test_a_missing_parse_counts_against_recall():
    summary = summarise([score_sentence(GOLD, GOLD), score_sentence(GOLD, None)])
    assert (summary["precision"], summary["recall"], summary["skipped"]) == (100, 50, 0)
    assert score_sentence(GOLD, None, AS_EVALB).status is Status.SKIPPED


def test_punctuation_alone_divides_nothing_by_zero():
    tree = parse_tree("(ROOT (X (. ?) (. !)))")
    score = score_sentence(tree, tree)
    assert score.f1 == summarise([score])["exact_match"] == 100
    assert set(summarise([]).values()) == {0}


def test_a_deep_tree_is_scored():
    tree = parse_tree("(S (NN tea) " * 5000 + ")" * 5000)
    assert score_sentence(tree, tree).matched == 5000
