"""The built-in model keeps the readings that people see, and prefers the one that they do."""

import pytest

import glr


@pytest.fixture(scope="module")
def parser():
    return glr.load()


def weights_of(parser, text):
    words = ["ROOT", *text.split()]
    found = parser.relations(words[1:])
    return {(x.type, words[x.head], words[x.dependent]): x.weight for x in found}


def test_both_attachments_have_real_weight(parser):
    forest = parser.parse(["I", "saw", "the", "man", "with", "the", "telescope", "."])
    assert 0.05 < glr.bracket_posteriors(forest)["NP", 2, 7] < 0.95
    weights = weights_of(parser, "I saw the man with the telescope .")
    assert min(weights["obl", "saw", "telescope"], weights["nmod", "man", "telescope"]) > 0.05


@pytest.mark.xfail(reason="both built-in models prefer the verb")
def test_a_topping_attaches_to_the_noun(parser):
    forest = parser.parse("She ate pizza with anchovies.")
    assert glr.bracket_posteriors(forest)["NP", 2, 5] > 0.5


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("Book that flight.", "(ROOT (S (VP (VB Book) (NP"),
        ("Does this printer work?", "(ROOT (SQ (VBZ Does) (NP (DT this) (NN printer)) (VP"),
        ("Time flies like an arrow.", "(ROOT (S "),
    ],
)
def test_the_kind_of_clause(parser, text, start):
    assert str(parser.parse(text).best()).startswith(start)


@pytest.mark.parametrize(
    ("text", "kind", "wanted"),
    [
        ('"It will clean the air," says Joachim.', "nsubj", ["It clean", "Joachim says"]),
        ("What year was Mozart born?", "nsubj", ["Mozart born"]),
        ("I used to like it.", "xcomp", ["like used"]),
        pytest.param(
            "Kim sang, Lee danced and Max slept.",
            "conj",
            ["danced sang", "slept sang"],
            marks=pytest.mark.xfail(reason="only english-large gets these arcs right"),
        ),
    ],
)
def test_the_dependencies_of_the_best_tree(run, text, kind, wanted):
    lines = run("relations", "--output", "conllu", stdin=text).stdout.splitlines()
    rows = [line.split("\t") for line in lines if line[:1].isdigit()]
    found = [f"{row[1]} {rows[int(row[6]) - 1][1]}" for row in rows if row[7].startswith(kind)]
    assert found == wanted
