"""Treebanks of other traditions."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import glr
from glr._util.files import InMemory
from glr.core.discontinuous import TOP, Graph, Node, continuous, rejoined

WANTED = "(ROOT (S (VP* (ADV Gern)) (V hat) (^ ($[ -)) (N Anna) (VP*1 (V gesungen))) ($. .))"
DISCBRACKET = "(ROOT (S (VP (ADV 0=Gern) (V 4=gesungen)) (V 1=hat) (N 3=Anna)) ($[ 2=-) ($. 5=.))"
EXPORT = """\
%% word tag morph edge parent
#FORMAT 3
#BOS 1 0 0 0
Gern\t\tADV\t--\tMO\t500
hat V -- HD 501 %% a comment
- $( -- -- 0
Anna N -- SB 501 SB 500
gesungen V -- HD 500
. $. -- -- 0
#500 VP -- OC 501
#501 S -- -- 0
#EOS 1
"""
TIGER = """\
<?xml version="1.0" encoding="ISO-8859-1"?>
<corpus><head/><body>
<s id="s1"><graph root="v"><terminals>
<t id="a" word="Gern" pos="ADV"/><t id="b" word="hat" pos="V"/><t id="c" word="-" pos="$("/>
<t id="d" word="Anna" pos="N"/><t id="e" word="gesungen" pos="V"/><t id="f" word="." pos="$."/>
</terminals><nonterminals>
<nt id="p" cat="VP"><edge idref="a"/><edge idref="e"/><secedge idref="d"/></nt>
<nt id="q" cat="S"><edge idref="p"/><edge idref="b"/><edge idref="d"/></nt>
<nt id="v" cat="VROOT"><edge idref="q"/><edge idref="f"/></nt>
</nonterminals></graph></s></body></corpus>
"""
ALPINO = """\
<?xml version="1.0" encoding="UTF-8"?>
<alpino_ds><node cat="top"><node begin="2" word="-" pt="$("/>
<node cat="s"><node begin="3" word="Anna" pt="N" index="1"/><node begin="1" word="hat" pos="V"/>
<node cat="vp"><node index="1" begin="3"/><node begin="0" word="Gern" pt="ADV"/>
<node begin="4" word="gesungen" pt="V"/></node></node><node begin="5" word="." pt="$."/></node>
<sentence>Gern hat - Anna gesungen .</sentence></alpino_ds>
"""
NUMBERS_ONLY = "(S (VP (ADV 0) (V 4)) (V 1) (N 3))".join(["(ROOT ", " ($[ 2) ($. 5))"])


def read(text, **options):
    return glr.read_trees([InMemory("bank", text.encode())], **options)


@st.composite
def graphs(draw):
    phrases = []
    for number in range(draw(st.integers(0, 6))):
        phrases.append(Node(draw(st.sampled_from(["A", "B"])), draw(st.integers(TOP, number - 1))))
    mothers = draw(st.lists(st.integers(TOP, len(phrases) - 1), min_size=1, max_size=9))
    return Graph([Node("T", mother, f"w{i}") for i, mother in enumerate(mothers)], phrases)


def constituents(graph):
    """Each phrase's label, depth and words, whatever the phrases' numbers."""
    found = {}
    for place, word in enumerate(graph.words):
        for depth, phrase in enumerate(graph.ancestors(word)):
            found.setdefault(phrase, [graph.phrases[phrase].label, depth]).append(place)
    return sorted(found.values())


@given(graphs())
def test_discontinuous_phrases_come_back(graph):
    tree = continuous(graph)
    assert tree.leaves() == [word.word for word in graph.words]
    assert constituents(rejoined(tree)) == constituents(graph)


@given(graphs(), st.sampled_from(["export", "discbracket"]))
def test_what_is_written_reads_back(graph, notation):
    tree = continuous(graph)
    as_written = glr.grammar.profile.Profile()
    assert read(glr.format_tree(tree, notation), profile=as_written) == [tree]


@pytest.mark.parametrize(
    "text",
    [DISCBRACKET + "\n", NUMBERS_ONLY + "\tGern hat - Anna gesungen .\n", EXPORT, TIGER, ALPINO],
)
def test_each_notation_gives_the_same_trees(text):
    assert list(map(str, read(text * 2))) == [WANTED] * 2


def test_a_model_parses_back_into_the_notation(run, write, tmp_path):
    bank, model = write("bank.export", EXPORT), tmp_path / "m.glr"
    run("build", bank, "-o", model, "--counts-only")
    options = "parse", "-m", model, "--input", "trees", bank, "--output"
    assert run(*options, "discbracket").stdout == DISCBRACKET + "\n"
    exported = write("found.export", run(*options, "export").stdout)
    assert glr.evaluate(bank, exported)["f1"] == 100


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (EXPORT.replace("OC 501", "OC 500"), "bank:3: the phrase 500 is its own ancestor"),
        (EXPORT.replace("OC 501", "OC 507"), "bank:3: the tree has no phrase 507"),
        (EXPORT.replace("V -- HD 500", "V"), "bank:8: expected a word"),
        (EXPORT.replace("#EOS 1", ""), "bank:3: the sentence has no #EOS"),
        (DISCBRACKET.replace("3=", "4="), "bank:1: the place 4 has two words"),
        (DISCBRACKET.replace("3=", "7="), "bank:1: the place 3 has no word"),
        (TIGER.replace(' pos="N"', ""), "bank:3: a <t> has no pos"),
        (TIGER.replace("</terminals>", ""), "bank:10: bad XML: mismatched tag"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a/>', "bank:1: bad XML: it declares the entity b"),
        ("<?xml version='1.0'?><html/>", "neither TIGER's"),
    ],
)
def test_a_fault_gets_its_line_and_cause(text, message):
    with pytest.raises(glr.InputError, match=message):
        read(text)


def test_an_equation_in_penn_brackets_is_no_discbracket():
    assert read("(S (NN 2=x) (VB holds))")[0].leaves() == ["2=x", "holds"]


def test_ids_traces_and_lemmas_are_not_words(data):
    trees = glr.read_trees(data / "formats" / "icepahc-2008.psd.gz")
    words = [word for tree in trees for word in tree.leaves()]
    assert words[:4] == ["Fyrsta", "vetur", "inn", "sem"]
    assert not [word for word in words if set(word) & set("*$-") or word == "0" or "OFSI" in word]


def test_a_historical_tree_without_lemmas_keeps_its_hyphens():
    text = "( (IP-MAT (CODE <P_1>) (NP-SBJ *con*) (VBD went) (NP (NUM 0) (N to-day))) (ID A,1.1))"
    assert str(read(text)[0]) == "(ROOT (IP (VBD went) (NP (NUM 0) (N to-day))))"
    more = "\n\n( (INTJP (INTJ Fare-well)) (ID A,1.2))\n\n( (CP (C 0) (VBD came)))"
    assert [x.leaves() for x in read(text + more)[1:]] == [["Fare-well"], ["came"]]


def test_a_category_keeps_its_own_hyphen():
    text = "( (R-SIMPX-OS (EN-ADD (NE Bonn)) (NX-ON (NN Haus))))"
    assert str(read(text)[0]) == "(ROOT (R-SIMPX (EN-ADD (NE Bonn)) (NX (NN Haus))))"


@pytest.mark.parametrize("title", ["Questions, 2024\n\n", "sep=,\n"])
def test_a_table_of_meanings_may_have_a_title(write, title):
    table = "NL,MR,ALIGNMENT\nrivers,river(all),\"('rivers', 'river(all)')\"\n"
    (tree,) = glr.read_trees(write("a.csv", title + table))
    assert (tree.leaves(), tree.meaning) == (["rivers"], "river(all)")


def test_the_chinese_treebanks_markup_is_passed_over(write):
    head = "<DOC>\n<DOCID>XIN1</DOCID>\n<BODY>\n<P>\n"
    trees = "".join(f"<S ID={i}>\n( (IP (NP (PN 他))\n  (VP (VV 来))) )\n</S>\n" for i in (1, 2))
    found = glr.read_trees(write("a.fid", f"{head}{trees}</P>\n</BODY>\n</DOC>\n"))
    assert list(map(str, found)) == ["(ROOT (IP (NP (PN 他)) (VP (VV 来))))"] * 2
