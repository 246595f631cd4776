"""LFG-DOP against Bod and Kaplan's example, and against listing every derivation."""

import json
from collections import Counter
from fractions import Fraction

import pytest

import glr
from glr.analysis.meanings.lfg_annotation import annotated
from glr.core.f_structures import equations_of, nested
from glr.io.trees.lfg import f_structure_text
from glr.io.trees.penn import parse_tree
from glr.text.lemmas import lemma

BANK = """
(S:1 (NP:2 John) (VP:1 fell))
1[PRED 'fall<SUBJ>', SUBJ 2[PRED 'John', NUM sg]]
(S:1 (NP:2 people) (VP walked))
1[PRED 'walk<SUBJ>',
  SUBJ 2[PRED 'people', NUM pl]]
"""


@pytest.fixture
def parser(write):
    return glr.build(write("bank.lfg", BANK), counts_only=True)


def by_number(analyses):
    return {x.f_structure["SUBJ"].get("NUM"): x.probability for x in analyses}


@pytest.mark.parametrize(
    ("text", "competition", "shares"),
    [
        ("John walked", "M1", (6, 6, 5)),
        ("John walked", "M2", (70, 67, 45)),
        ("John fell", "M1", (50, 1, 26)),
        ("John fell", "M2", (269, 8, 117)),
        # Every fragment here that unifies is coherent.
        ("John fell", "M3", (269, 8, 117)),
    ],
)
def test_the_published_example(parser, text, competition, shares):
    found = parser.f_structures(text, k=10, competition=competition)
    wanted = {x: n / sum(shares) for x, n in zip(("sg", "pl", None), shares, strict=True)}
    assert by_number(found) == pytest.approx(wanted)
    assert {x.is_grammatical for x in found} == {text == "John fell"}


@pytest.mark.parametrize(("verb", "valid"), [("walked", 13), ("fell", 19)])
def test_listing_discard_gives_the_same_as_leaving_it_lazy(parser, verb, valid):
    def flat(node):
        return [node, *(y for x in node.daughters for y in flat(x))]

    # Each fragment as its category, its words and its number.
    listed = Counter()
    for fragment, count in parser._lfg.bank.with_discard():
        words = frozenset(x.word for x in flat(fragment) if x.word)
        number = frozenset(value for x in flat(fragment) for *_, value in x.features)
        listed[fragment.label, words, number] += count
    totals = Counter()
    for (label, *_), count in listed.items():
        totals[label] += count
    assert (totals["S"], totals["NP"], totals["VP"]) == (16, 4, 4)

    partial = [(frozenset(), frozenset(), Fraction(1))]
    for label, word in ("S", None), ("NP", "John"), ("VP", verb):
        partial = [x for x in partial if word in x[0]] + [
            (words | more, number | other, p * Fraction(count, totals[label]))
            for words, number, p in partial
            for (own, more, other), count in listed.items()
            if own == label and word not in words and more <= {"John", verb}
        ]
    sums, derivations = Counter(), [x for x in partial if len(x[1]) < 2]
    for _, number, p in derivations:
        sums[min(number, default=None)] += p
    assert len(derivations) == valid
    found = by_number(parser.f_structures(f"John {verb}", k=10))
    assert found == pytest.approx({x: float(p / sums.total()) for x, p in sums.items()})


VALENCY = """
(S:1 (NP:2 Kim) (VP (V slept)))   1[PRED 'sleep<SUBJ>', SUBJ 2[PRED 'Kim']]
(S:1 (NP:2 Lee) (VP (V saw) (NP:3 Kim) (ADV:4 today)))
  1[PRED 'see<SUBJ,OBJ>', SUBJ 2[PRED 'Lee'], OBJ 3[PRED 'Kim'], ADJUNCT {4[PRED 'today']}]
(S:1 (NP:2 Lee) (VP (V tried) (VP:3 (V napping))))
  1[PRED 'try<SUBJ,XCOMP>', SUBJ 2[PRED 'Lee'], XCOMP 3[PRED 'nap<SUBJ>', SUBJ 2]]
"""


def test_only_coherent_and_complete_analyses_count(write):
    parser = glr.build(write("bank.lfg", VALENCY), counts_only=True, format="lfg")
    assert parser.parse("Kim saw").status.full and not parser.f_structures("Kim saw")
    assert not parser.f_structures("Kim slept Lee today")
    assert str(parser.f_structures("Kim saw Lee today")[0]) == (
        "[PRED 'see<SUBJ,OBJ>', SUBJ [PRED 'Kim'], ADJUNCT {[PRED 'today']}, OBJ [PRED 'Lee']]"
    )
    assert str(parser.f_structures("Kim tried slept")[0]) == (
        "[PRED 'try<SUBJ,XCOMP>', SUBJ 1[PRED 'Kim'], XCOMP [PRED 'sleep<SUBJ>', SUBJ 1]]"
    )


def test_m3_leaves_incoherent_fragments_out_of_the_competition(write):
    parser = glr.build(write("bank.lfg", VALENCY), counts_only=True)
    tree = parser.f_structures("Kim saw Lee today")[0].tree
    m1, m2, m3 = (sum(parser._lfg.analyses(tree, x).values()) for x in ("M1", "M2", "M3"))
    assert m1 <= m2 < m3


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("(S:1 (V rains))", "needs its f-structure"),
        ("(S:1 (V rains)) 1[PRED 'rain<SUBJ>']", "incomplete"),
        ("(S:1 (V rains)) 1[PRED 'rain', OBJ [PRED 'x']]", "incoherent"),
        ("(S:1 (V:7 rains)) 1[PRED 'rain']", "no f-structure has the number"),
        ("(S:1 (V rains)) 1[PRED 'rain'", "expected"),
    ],
)
def test_a_bad_analysis_is_reported_with_its_line(write, entry, cause):
    with pytest.raises(glr.InputError, match=f"bank.lfg:7: .*{cause}"):
        glr.build(write("bank.lfg", BANK + entry), counts_only=True)


PENN = """(ROOT (S (NP-SBJ-1 (NP (DT The) (NNS owls)) (SBAR (WHNP-2 (WDT that))
  (S (NP-SBJ (PRP we)) (VP (VBD saw) (NP (-NONE- *T*-2))))))
  (VP (VBP try) (S (NP-SBJ (-NONE- *-1)) (VP (TO to) (VP (VB hunt) (PP-TMP (IN at) (NP (NN dusk)))))))
  (. .)))"""  # noqa: E501


def test_every_conjunct_is_in_the_set():
    tree = parse_tree("(ROOT (NP (NNP Ann) (, ,) (NNP Bo) (CC and) (NNP Cy)))")
    found = nested(equations_of(annotated(tree, lambda word, _: word)))
    assert [x["PRED"] for x in found["CONJ"]] == ["Ann", "Bo", "Cy"]
    assert "ADJUNCT" not in found


def test_function_tags_and_traces_give_an_f_structure():
    assert f_structure_text(nested(equations_of(annotated(parse_tree(PENN), lemma)))) == (
        "[PRED 'try<SUBJ,XCOMP>', SUBJ 2[PRED 'owl', NUM pl, RELMOD {[PRED 'see<SUBJ,OBJ>',"
        " SUBJ [PRED 'we'], OBJ 1, TENSE past, TOPIC 1[PRED 'that']]}, SPEC [PRED 'the']],"
        " TENSE pres, XCOMP [PRED 'hunt<SUBJ>', SUBJ 2,"
        " ADJUNCT {[PRED 'at<OBJ>', OBJ [PRED 'dusk', NUM sg]]}]]"
    )


def test_a_derived_bank_takes_new_words_and_is_saved(run, write, tmp_path):
    trees, model = write("t.mrg", PENN), tmp_path / "m.glr"
    assert run("build", trees, "--counts-only", "-o", model).exit_code == 0
    assert run("train", model, trees, "--f-structures").exit_code == 0
    text = "The/DT cats/NNS that/WDT we/PRP fed/VBD try/VBP to/TO hunt/VB at/IN dawn/NN ./."
    options = "-m", model, "--input", "tagged"
    record = json.loads(run("meanings", *options, "--output", "json", stdin=text).stdout)
    subject = record["meanings"][0]["fstructure"]["SUBJ"]
    assert (subject["PRED"], subject["WORD"]) == ("cat", 2)
    assert subject["RELMOD"][0]["PRED"] == "feed<SUBJ,OBJ>"
    assert "⎡PRED" in run("meanings", *options, "--output", "avm", stdin=text).stdout


def test_english_has_f_structures_from_its_function_tags(run):
    result = run("meanings", "--output", "fstructure", stdin="Kim wants to leave.")
    assert "XCOMP [PRED 'leave<SUBJ>', SUBJ 1]" in result.stdout
