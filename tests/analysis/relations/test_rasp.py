import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glr._util.files import shipped
from glr.analysis.relations.hierarchy import rasp_hierarchy
from glr.analysis.relations.specs.reader import read_spec
from glr.core.tree import Tree
from glr.io.trees.penn import parse_tree
from tests.analysis.relations.reference import relations_of

RASP = read_spec(shipped("grammars/rasp.yaml"))

# Each tree with all its relations, as `type[:subtype] head [dependent] [initial]`.
CASES = {
    "preposition on a noun": (
        "(S (NP I/PRP) (VP saw/VBD (NP (NP the/DT man/NN) (PP in/IN (NP town/NN)))) ./.)",
        "ncsubj saw I; dobj saw man; det man the; ncmod man in; dobj in town",
    ),
    "preposition on a verb": (
        "(S (NP I/PRP) (VP saw/VBD (NP her/PRP) (PP in/IN (NP town/NN))))",
        "ncsubj saw I; dobj saw her; ncmod saw in; dobj in town",
    ),
    "two objects": (
        "(VP gave/VBD (NP Kim/NNP) (NP tea/NN))",
        "dobj gave Kim; obj2 gave tea",
    ),
    "a time is no object": (
        "(VP met/VBD (NP Kim/NNP) (NP today/NN))",
        "dobj met Kim; ncmod met today",
    ),
    "indirect object": (
        "(VP gave/VBD (NP tea/NN) (PP to/IN (NP Kim/NNP)))",
        "dobj gave tea; iobj gave to; dobj to Kim",
    ),
    "pcomp": (
        "(VP came/VBD (PP from/IN (PP under/IN (NP it/PRP))))",
        "pcomp came from; iobj from under; dobj under it",
    ),
    "pmod": (
        "(VP slept/VBD (PP until/IN (PP after/IN (NP dawn/NN))))",
        "pmod slept until; iobj until after; dobj after dawn",
    ),
    "preposition over a gerund": (
        "(VP won/VBD (PP by/IN (S (VP cheating/VBG))))",
        "xmod won by; xcomp by cheating",
    ),
    "particle": ("(VP gave/VBD (PRT up/RP))", "ncmod:prt gave up"),
    "copula": (
        "(S (NP owls/NNS) (VP are/VBP not/RB (ADJP very/RB wise/JJ)))",
        "ncsubj are owls; ncmod are not; xcomp are wise; ncmod wise very",
    ),
    "perfect": (
        "(S (NP owls/NNS) (VP may/MD (VP have/VB (VP eaten/VBN))))",
        "ncsubj eaten owls; aux eaten may; aux eaten have",
    ),
    "passive": (
        "(S (NP it/PRP) (VP has/VBZ (VP been/VBN (VP eaten/VBN (PP by/IN (NP owls/NNS))))))",
        "ncsubj eaten it obj; passive eaten; aux eaten has; aux eaten been; ncmod eaten by;"
        "dobj by owls",
    ),
    "coordinated nouns": (
        "(NP the/DT owls/NNS ,/, bats/NNS and/CC barn/NN cats/NNS)",
        "det and the; conj and owls; conj and bats; conj and cats; ncmod cats barn",
    ),
    "coordinated modifiers": (
        "(NP red/JJ or/CC brown/JJ owls/NNS)",
        "ncmod owls or; conj or red; conj or brown",
    ),
    "coordinated voices": (
        "(S (NP it/PRP) (VP (VP ran/VBD) but/CC (VP was/VBD (VP caught/VBN))))",
        "conj but ran; conj but caught; ncsubj but it; aux caught was;passive caught",
    ),
    "coordinated verbs": (
        "(S (NP we/PRP) (VP cut/VBP and/CC paste/VBP (NP it/PRP)))",
        "conj and cut; conj and paste; ncsubj and we; dobj and it",
    ),
    "coordinated clauses": (
        "(S (S (NP I/PRP) (VP came/VBD)) and/CC (S (NP he/PRP) (VP left/VBD)))",
        "conj and came; conj and left; ncsubj came I; ncsubj left he",
    ),
    "an opening conjunction": (
        "(S But/CC (NP he/PRP) (VP left/VBD))",
        "conj But left; ncsubj left he",
    ),
    "subject control": (
        "(S (NP we/PRP) (VP hope/VBP (S (VP to/TO (VP be/VB (VP seen/VBN))))))",
        "ncsubj hope we; xcomp:to hope seen; ncsubj seen we obj; aux seen be; passive seen",
    ),
    "object control": (
        "(S (NP we/PRP) (VP told/VBD (NP Kim/NNP) (S (VP to/TO (VP go/VB)))))",
        "ncsubj told we; dobj told Kim; xcomp:to told go; ncsubj go Kim",
    ),
    "promise": (
        "(S (NP we/PRP) (VP promised/VBD (NP Kim/NNP) (S (VP to/TO (VP go/VB)))))",
        "ncsubj promised we; dobj promised Kim; xcomp:to promised go; ncsubj go we",
    ),
    "control under a passive": (
        "(S (NP Kim/NNP) (VP was/VBD (VP told/VBN (S (VP to/TO (VP go/VB))))))",
        "ncsubj told Kim obj; passive told; aux told was; xcomp:to told go; ncsubj go Kim",
    ),
    "control by an adjective": (
        "(S (NP Kim/NNP) (VP is/VBZ (ADJP eager/JJ (S (VP to/TO (VP please/VB))))))",
        "ncsubj is Kim; xcomp is eager; xcomp:to eager please; ncsubj please Kim",
    ),
    "no control by an adjective": (
        "(S (NP Kim/NNP) (VP is/VBZ (ADJP easy/JJ (S (VP to/TO (VP please/VB))))))",
        "ncsubj is Kim; xcomp is easy; xcomp:to easy please",
    ),
    "control of a modifier": (
        "(S (S (VP Smiling/VBG)) ,/, (NP Kim/NNP) (VP left/VBD))",
        "xmod left Smiling; ncsubj left Kim; ncsubj Smiling Kim",
    ),
    "that clause": (
        "(S (NP I/PRP) (VP know/VBP (SBAR that/IN (S (NP he/PRP) (VP left/VBD)))))",
        "ncsubj know I; ccomp:that know left; ncsubj left he",
    ),
    "subordinate clause": (
        "(VP left/VBD (SBAR because/IN (S (NP it/PRP) (VP rained/VBD))))",
        "cmod left because; ccomp because rained; ncsubj rained it",
    ),
    "small clause": (
        "(VP made/VBD (S (NP us/PRP) (ADJP glad/JJ)))",
        "xcomp made glad; dobj made us; ncsubj glad us",
    ),
    "xsubj": ("(S (S (VP Flying/VBG)) (VP helps/VBZ))", "xsubj helps Flying"),
    "csubj": (
        "(S (SBAR That/IN (S (NP he/PRP) (VP left/VBD))) (VP matters/VBZ))",
        "csubj matters left; ncsubj left he",
    ),
    "subject relative": (
        "(NP (NP owls/NNS) (SBAR (WHNP which/WDT) (S (VP hunt/VBP))))",
        "cmod owls hunt; ncsubj hunt which",
    ),
    "object relative": (
        "(NP (NP mice/NNS) (SBAR (WHNP that/WDT) (S (NP owls/NNS) (VP hunt/VBP))))",
        "cmod:that mice hunt; ncsubj hunt owls; dobj hunt mice",
    ),
    "distant object": (
        "(NP (NP mice/NNS) (SBAR (S (NP I/PRP) (VP think/VBP"
        " (SBAR (S (NP owls/NNS) (VP hunt/VBP)))))))",
        "cmod mice think; ncsubj think I; ccomp think hunt; ncsubj hunt owls; dobj hunt mice",
    ),
    "stranded preposition": (
        "(NP (NP people/NNS) (SBAR (S (NP we/PRP) (VP rely/VBP (PP on/IN)))))",
        "cmod people rely; ncsubj rely we; iobj rely on; dobj on people",
    ),
    "whose": (
        "(NP (NP men/NNS) (SBAR (WHNP whose/WP$ dogs/NNS) (S (VP bark/VBP))))",
        "cmod men bark; det dogs whose; ncsubj bark dogs",
    ),
    "reduced relative": (
        "(NP (NP mice/NNS) (VP caught/VBN (ADVP here/RB)))",
        "xmod mice caught; ncsubj caught mice obj; passive caught; ncmod caught here",
    ),
    "subject question": ("(SBARQ (WHNP Who/WP) (SQ (VP left/VBD)) ?/.)", "ncsubj left Who"),
    "object question": (
        "(SBARQ (WHNP What/WP) (SQ have/VBP (NP you/PRP) (VP eaten/VBN)))",
        "dobj eaten What; aux eaten have; ncsubj eaten you",
    ),
    "passive question": (
        "(SQ Was/VBD (NP it/PRP) (VP eaten/VBN))",
        "aux eaten Was; ncsubj eaten it obj; passive eaten",
    ),
    "copular question": (
        "(SBARQ (WHNP What/WP) (SQ is/VBZ (NP it/PRP)))",
        "xcomp is What; ncsubj is it",
    ),
    "possessive": (
        "(NP (NP my/PRP$ aunt/NN 's/POS) two/CD cats/NNS)",
        "det aunt my; ncmod:poss cats aunt; ncmod:num cats two",
    ),
    "hyphen": (
        "(NP (NML barn/NN -/HYPH owl/NN) eggs/NNS)",
        "ncmod owl barn; ncmod eggs owl",
    ),
    "brackets": (
        "(NP (NP owls/NNS) (PRN -LRB-/-LRB- (NP Strix/NNP) -RRB-/-RRB-))",
        "ta:bal owls Strix",
    ),
    "quotation": (
        "(SINV ``/`` (S (NP I/PRP) (VP won/VBD)) ,/, ''/'' (VP said/VBD) (NP Kim/NNP))",
        "ta:quote said won; ncsubj won I; ncsubj said Kim inv",
    ),
    "an amount": (
        "(NP (QP $/$ 5/CD million/CD))",
        "ncmod:num $ 5; ncmod:num 5 million",
    ),
    "more than": (
        "(VP saw/VBD (NP (QP more/JJR than/IN ten/CD) owls/NNS))",
        "dobj saw more; ncmod more than; dobj than owls; ncmod:num owls ten",
    ),
    "apposition, whose comma is outside it": (
        "(S (NP (NP Kim/NNP) ,/, (NP a/DT lawyer/NN)) ,/, (VP left/VBD))",
        "ta:bal Kim lawyer; det lawyer a; ncsubj left Kim",
    ),
    "apposition at the end": (
        "(S (VP Ask/VB (NP (NP Kim/NNP) ,/, (NP a/DT lawyer/NN))) ./.)",
        "ta:end Kim lawyer; det lawyer a; dobj Ask Kim",
    ),
    "a report without quotes": (
        "(S (S (NP it/PRP) (VP rained/VBD)) ,/, (NP Kim/NNP) (VP said/VBD))",
        "ta:end rained said; ncsubj rained it; ncsubj said Kim",
    ),
    "a participle before its noun": (
        "(NP the/DT proposed/VBN deal/NN)",
        "det deal the; ncmod deal proposed; ncsubj proposed deal obj; passive proposed",
    ),
    "all": ("(NP all/PDT the/DT men/NNS)", "ncmod:part men all; det men the"),
    "the second object of a passive": (
        "(S (NP Kim/NNP) (VP was/VBD (VP given/VBN (NP it/PRP))))",
        "ncsubj given Kim obj; passive given; aux given was; obj2 given it",
    ),
    "the object of a perfect": (
        "(S (NP Kim/NNP) (VP has/VBZ (VP given/VBN (NP it/PRP))))",
        "ncsubj given Kim; aux given has; dobj given it",
    ),
    "a place": (
        "(VP was/VBD (PP in/IN (NP town/NN)))",
        "pcomp was in; dobj in town",
    ),
    "purpose": (
        "(S (NP we/PRP) (VP sold/VBD (NP it/PRP) (S (VP to/TO (VP eat/VB)))))",
        "ncsubj sold we; dobj sold it; xmod:to sold eat; ncsubj eat we",
    ),
    "fragments": ("(ROOT (NP the/DT owl/NN) of/IN (PP in/IN))", "det owl the"),
}


def tree_of(text):
    """Brackets with `word/TAG` for leaves."""
    parts = text.replace(")", " ) ").split()
    leaves = ["({1} {0})".format(*part.split("/")) if "/" in part else part for part in parts]
    return parse_tree(" ".join(leaves))


def described(tree, spec):
    words = [None, *tree.leaves()]
    found = []
    for type, head, dependent, subtype, initial in relations_of(tree, spec):
        slots = f"{type}:{subtype}" if subtype else type, words[head], words[dependent or 0]
        found.append(" ".join(filter(None, [*slots, initial])))
    return sorted(found)


def listed(text):
    return sorted(part.strip() for part in text.split(";"))


@pytest.mark.parametrize("name", CASES)
def test_construction(name):
    tree, expected = CASES[name]
    assert described(tree_of(tree), RASP) == listed(expected)


def test_the_cases_show_every_type_that_subsumes_nothing():
    hierarchy = rasp_hierarchy()
    general = {above for type in hierarchy.types for above in hierarchy.ancestors(type)[1:]}
    shown = {r[0] for tree, _ in CASES.values() for r in relations_of(tree_of(tree), RASP)}
    assert shown == set(hierarchy.types) - general


def test_hierarchy():
    hierarchy = rasp_hierarchy()
    assert hierarchy.types == RASP.hierarchy.types
    above = {"dobj", "obj", "comp", "subj_dobj", "arg", "arg_mod", "dependent"}
    assert sorted(hierarchy.ancestors("dobj")) == sorted(above)
    assert hierarchy.ancestors("passive") == ("passive",)
    assert hierarchy.ancestors("nsubj") == ("nsubj",)


LEAVES = "was/VBD has/VBZ seen/VBN go/VB to/TO and/CC owl/NN who/WP that/IN of/IN able/JJ ,/,"
LABELS = "S S VP VP VP NP SBAR SQ SINV SBARQ PP ADJP WHNP ZZZ"
TREES = st.recursive(
    st.sampled_from([Tree(leaf.split("/")[1], [leaf.split("/")[0]]) for leaf in LEAVES.split()]),
    lambda below: st.builds(Tree, st.sampled_from(LABELS.split()), st.lists(below, max_size=4)),
    max_leaves=25,
)


@settings(max_examples=200)
@given(TREES)
def test_no_tree_repeats_a_relation(tree):
    relations = relations_of(tree, RASP)
    assert len(set(relations)) == len(relations)


def test_a_long_coordination():
    owl, conjunction = Tree("NP", [Tree("NNS", ["owls"])]), Tree("CC", ["and"])
    relations = relations_of(Tree("NP", [owl, *[conjunction, owl] * 1000]), RASP)
    assert sorted(relations) == [("conj", 2000, n, None, None) for n in range(1, 2002, 2)]


def test_a_deep_tree():
    tree = Tree("VP", [Tree("VB", ["go"])])
    for _ in range(3000):
        tree = Tree("VP", [Tree("MD", ["can"]), tree])
    assert len(relations_of(tree, RASP)) == 3000
