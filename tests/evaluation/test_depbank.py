"""DepBank's gold and RASP's own output, scored by the rules of RASP's scorer, worked by hand."""

import pytest

import glr

GOLD = """
1
(ncsubj seen owls obj)
(passive seen)
(ncmod _ seen by)
(conj and $)
(conj and $)

2
(ncsubj said Kim inv)
(dobj ellip mice)
"""
RASPS = """%LB (
%RB )
(|owl+s:1_NN2| |see+en:2_VVN| |by:3_II|) 1 ; (-5.1)
gr-list: 1
(|passive| |see+en:2_VVN|)
(|ncsubj| |see+en:2_VVN| |owl+s:1_NN2| _)
(|xmod| |to| |see+en:2_VVN| |by:3_II|)
(|conj| |and:5_CC| $:4_NNU)
gr-list: 2
(|conj| |and:5_CC| $:6_NNU)

(Kim:1_NP1 |said:2_VVD|) 1 ; (-2.0)
(|T/txt-sc1/--| (|S/np_vp| Kim:1_NP1 |said:2_VVD|))
(|ncsubj| |said:2_VVD| Kim:1_NP1 _)
(|quote| |said:2_VVD|)
(|dobj| |eat:3_VV0| |mice:4_NN2|)
"""


def counts(scores):
    return {x["type"]: (x["gold"], x["test"], x["correct"]) for x in scores["types"]}


def test_rasps_output_against_the_gold(write):
    scores = glr.evaluate(write("gold.gr", GOLD), write("out", RASPS))
    found = counts(scores)
    # The passive is folded in, and `inv` is not `_`. A wrong type is right from `mod` up.
    wanted = {"ncsubj": (2, 2, 1), "ncmod": (1, 0, 0), "xmod": (0, 1, 0), "mod": (1, 1, 1)}
    wanted |= {"conj": (2, 1, 1), "dobj": (1, 1, 1), "dependent": (6, 5, 4)}
    assert {name: found[name] for name in wanted} == wanted
    assert "passive" not in found
    recalls = [correct / gold for gold, _, correct in found.values() if gold]
    assert scores["macro_recall"] == pytest.approx(100 * sum(recalls) / len(recalls))


def test_our_output_against_the_gold(run, write):
    ours = run("relations", "--scheme", "rasp", "--output", "rasp", stdin="Kim saw the owl.").stdout
    gold = write("gold.gr", "1\n(ncsubj saw Kim _)\n(dobj saw owl)\n(det owl the)\n")
    assert glr.evaluate(gold, write("out", ours))["f1"] == 100


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1\n(dobj saw)\n", r":2: expected \(dobj head dependent\)"),
        ("1\n(dobj a b)\n3\n", ":3: expected sentence 2"),
        ("1\n(dobj a b)\nwords\n", ":3: expected a sentence's number"),
        ("1\n(nsubj a b)\n", "'nsubj' is none of RASP's"),
    ],
)
def test_a_fault_is_located(write, text, cause):
    with pytest.raises(glr.InputError, match=cause):
        glr.evaluate(write("a.gr", text), write("b.gr", text))
