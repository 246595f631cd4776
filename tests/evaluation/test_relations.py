import json

import pytest

from glr.analysis.relations.hierarchy import Hierarchy
from glr.core.relation import Relation
from glr.errors import GlrError
from glr.evaluation.relations import Analysis, relation_measures
from glr.io.relations.writers import HEADERS, WRITERS
from glr.text.lemmas import lemma


def sentence(*relations, words="Owls hunt mice ."):
    tokens = words.split()
    return Analysis(tokens, [None] * len(tokens), [Relation(*r) for r in relations])


GOLD = sentence(("nsubj", 2, 1, 1), ("root", 0, 2, 1), ("obj", 2, 3, 1), ("punct", 2, 4, 1))
TEST = sentence(
    ("nsubj:pass", 2, 1, 0.5),
    ("nsubj", 2, 1, 0.375),
    ("root", 0, 2, 1.0),
    ("obl", 2, 3, 0.625),
    ("obj", 2, 3, 0.375),
    ("punct", 3, 4, 0.25),
)
OTHER_WORDS = TEST._replace(tokens=["Owls", "hunt", "voles", "."])


def scores(measures, prefix=""):
    return pytest.approx([measures[prefix + key] for key in ("precision", "recall", "f1")])


def counts(measures):
    return {row["type"]: (row["gold"], row["test"], row["correct"]) for row in measures["types"]}


def test_figures_worked_on_paper():
    # Right: root 1, nsubj 7/8, obj 3/8. Wrong: obl 5/8, punct 1/4.
    found = relation_measures([GOLD], [TEST])
    assert scores(found) == [200 / 3, 50, 400 / 7]
    assert scores(found, "macro_") == [40, 40, 40]
    assert scores(found, "weighted_") == [72, 56.25, 100 * 4.5 / 7.125]
    assert scores(found, "upper_bound_") == [100, 75, 600 / 7]
    assert (found["uas"], found["las"]) == (75, 50)
    assert (found["recall_at_95_precision"], found["threshold_at_95_precision"]) == (50, 0.875)
    # Each has a bin to itself.
    assert found["calibration_error"] == pytest.approx((0 + 1 / 8 + 5 / 8 + 5 / 8 + 1 / 4) / 5)


def test_the_threshold_leaves_the_tree_alone():
    found = relation_measures([GOLD], [TEST], 0.375)
    assert scores(found) == [75, 75, 75]
    assert relation_measures([GOLD], [TEST], 1)["uas"] == found["uas"]


def test_no_threshold_can_split_a_tie():
    test = sentence(("root", 0, 2, 0.9), ("obl", 2, 3, 0.9))
    assert relation_measures([GOLD], [test])["recall_at_95_precision"] == 0


def test_counts_percolate_up_the_hierarchy():
    hierarchy = Hierarchy({"dependent": ["mod"], "mod": ["ncmod", "xmod"]})
    gold, test = sentence(("ncmod", 2, 3, 1)), sentence(("xmod", 2, 3, 1))
    found = relation_measures([gold], [test], hierarchy=hierarchy)
    assert counts(found) == {
        "dependent": (1, 1, 1),
        "mod": (1, 1, 1),
        "ncmod": (1, 0, 0),
        "xmod": (0, 1, 0),
    }
    assert scores(found) == [200 / 3] * 3
    assert scores(found, "macro_") == [50] * 3
    assert found["uas"] is found["las"] is None


def test_rasp_is_recognised_and_a_gold_relation_matches_once():
    test = sentence(("ncmod", 2, 3, 0.5), ("xmod", 2, 3, 0.5))
    assert counts(relation_measures([sentence(("ncmod", 2, 3, 1))], [test]))["mod"] == (1, 2, 1)


@pytest.mark.parametrize(("subtype", "f1"), [("prt", 100), (None, 100), ("poss", 0)])
def test_slots_must_agree_where_both_are_given(subtype, f1):
    gold, test = sentence(("ncmod", 2, 3, 1, "prt")), sentence(("ncmod", 2, 3, 1, subtype))
    assert relation_measures([gold], [test])["f1"] == f1


def test_nothing_to_score():
    assert relation_measures([], [])["f1"] == relation_measures([GOLD], [sentence()])["f1"] == 0
    with pytest.raises(GlrError, match="differ in number"):
        relation_measures([GOLD], [])


def text(kind, *analyses):
    texts = [HEADERS[kind]] if kind in HEADERS else []
    return "".join(line + "\n" for line in [*texts, *(WRITERS[kind](x, lemma) for x in analyses)])


@pytest.fixture
def gold(write):
    return write("gold.conllu", text("conllu", GOLD, GOLD))


@pytest.mark.parametrize("kind", ["json", "csv", "rasp", "conllu"])
def test_every_format_scores_the_same(run, gold, kind):
    result = run("eval", gold, "-", "--json", stdin=text(kind, TEST, TEST))
    expected = relation_measures([GOLD] * 2, [TEST] * 2)
    found = json.loads(result.stdout)
    assert bool(found.pop("conll", None)) == (kind == "conllu")
    assert found == {"sentences": 2, "errors": 0, **expected}


def test_the_test_decides_what_a_mixed_folder_gives(run, gold, write):
    tree = "(ROOT (S (NNS Owls) (VBP hunt)))\n"
    write("gold.ptb", tree)
    assert "LAS" in run("eval", gold.parent, "-", stdin=text("json", TEST, TEST)).stdout
    assert "exact_match" in run("eval", gold.parent, "-", "--json", stdin=tree).stdout


def test_other_words_are_warned_of_with_both_lines(run, gold, write):
    test = write("test.json", text("json", TEST, OTHER_WORDS))
    result = run("eval", gold, test, "--json")
    assert f"{test}:2: not scored: found 'voles'" in result.stderr
    assert f"({gold}:8)" in result.stderr
    assert json.loads(result.stdout)["errors"] == 1


@pytest.mark.parametrize(
    ("stdin", "options", "message"),
    [
        (text("json", TEST), [], "has 2 sentences, but this has 1"),
        (text("json", OTHER_WORDS, OTHER_WORDS), [], "no other sentence matches"),
        ("(S (NP (NN tea)))", [], "looks like Penn bracket trees"),
        ("", ["--threshold", "nan"], "from 0 to 1"),
        ("", ["--tags", "--plot", "a.png"], "do not go with"),
    ],
)
def test_faults(run, gold, stdin, options, message):
    result = run("eval", gold, "-", *options, stdin=stdin)
    assert result.exit_code and message in result.stderr


def test_another_scheme_is_warned_of(run, gold):
    test = sentence(("ncsubj", 2, 1, 1))
    assert "--scheme" in run("eval", gold, "-", stdin=text("json", test, test)).stderr


@pytest.mark.parametrize("test", [TEST, sentence()])
def test_plot(run, gold, tmp_path, test):
    pytest.importorskip("matplotlib")
    run("eval", gold, "-", "--plot", tmp_path / "a.svg", stdin=text("json", test, test))
    assert "<svg" in (tmp_path / "a.svg").read_text()
