"""Formulas and feature grammars with logic, against NLTK."""

import re

import nltk
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nltk.sem import Expression

import glr
from glr.core.logic.formulas import FormulaError, canonical, reduced
from glr.core.logic.notation import formula_text, read_formula

names = st.sampled_from(["x", "y", "kim"])
atoms = st.builds("{}({},{})".format, st.sampled_from(["see", "like"]), names, names)
formulas = st.recursive(
    atoms,
    lambda inner: st.one_of(
        st.builds("({} {} {})".format, inner, st.sampled_from(["&", "|", "->", "<->"]), inner),
        st.builds(
            "{} {}.{}".format, st.sampled_from(["all", "exists"]), st.sampled_from("xy"), inner
        ),
        st.builds("-({})".format, inner),
        st.builds(r"(\{}.({}))({})".format, st.sampled_from("xy"), inner, names),
        st.builds(r"(\P.all y.P(y))(\x.({}))".format, inner),
    ),
    max_leaves=5,
)


@given(formulas)
def test_reduction_agrees_with_nltk(text):
    ours = reduced(read_formula(text, as_nltk=True), {})
    assert Expression.fromstring(formula_text(ours)) == Expression.fromstring(text).simplify()
    assert canonical(read_formula(formula_text(ours))) == canonical(ours)


@pytest.mark.parametrize(
    "text", [r"(\x.x(x))(\x.x(x))", r"(\x.x(x)(x))(\x.x(x)(x))", "(" * 500, "a." * 990 + "a"]
)
def test_a_formula_that_runs_away_is_refused(text):
    with pytest.raises(FormulaError):
        reduced(read_formula(text), {})


QUANTIFIERS = r"""
% start S
S[SEM=<?subj(?vp)>] -> NP[NUM=?n,SEM=?subj] VP[NUM=?n,SEM=?vp]
NP[NUM=?n,SEM=<app(?det,?nom)>] -> Det[NUM=?n,SEM=?det] N[NUM=?n,SEM=?nom]
N[NUM=?n,SEM=<?pp(?nom)>] -> N[NUM=?n,SEM=?nom] PP[SEM=?pp]
VP[NUM=?n,SEM=<?v(?obj)>] -> TV[NUM=?n,SEM=?v] NP[SEM=?obj]
VP[NUM=?n,SEM=<?pp(?vp)>] -> VP[NUM=?n,SEM=?vp] PP[SEM=?pp]
PP[SEM=<?p(?np)>] -> P[SEM=?p] NP[SEM=?np]
NP[NUM=sg,SEM=<\P.P(kim)>] -> 'Kim'
Det[NUM=sg,SEM=<\P Q.all x.(P(x) -> Q(x))>] -> 'every'
Det[NUM=sg,SEM=<\P Q.exists x.(P(x) & Q(x))>] -> 'a'
N[NUM=sg,SEM=<\x.owl(x)>] -> 'owl'
TV[NUM=sg,SEM=<\X x.X(\y.see(x,y))>] -> 'sees'
P[SEM=<\X P x.X(\y.(P(x) & near(x,y)))>] -> 'near'
"""
TUPLES = r"""
% start S
S[SEM=(?np + WHERE + ?vp)] -> NP[SEM=?np] VP[SEM=?vp]
NP[SEM=(?d + ?n)] -> D[SEM=?d] N[SEM=?n]
VP[SEM=(/)] -> 'exist'
VP[SEM=(a, 'b c')] -> 'differ'
D[SEM='SELECT'] -> 'which'
N[SEM='City FROM cities'] -> 'cities'
"""
STORE = r"""
S[SEM=[CORE=<?v(?o,?s)>, BO={?a+?b}]] -> NP[SEM=[CORE=?s, BO=?a]] V[SEM=?v] NP[SEM=[CORE=?o, BO=?b]]
NP[SEM=[CORE=<@x>, BO={<bo(\P.P(kim),@x)>}]] -> 'Kim'
V[SEM=<\y x.see(x,y)>] -> 'sees'
"""
BOXES = r"""
S[SEM=<?s(?o(?v))>] -> NP[SEM=?s] V[SEM=?v] OBJ[SEM=?o]
OBJ[SEM=<\R y.?np(\w.R(y,w))>] -> NP[SEM=?np]
NP[SEM=<\P.(DRS([x],[owl(x)])+P(x))>] -> 'one'
V[SEM=<\a b.DRS([],[see(a,b)])>] -> 'sees'
"""


def by_nltk(grammar, text):
    parser = nltk.FeatureChartParser(nltk.grammar.FeatureGrammar.fromstring(grammar))
    return [tree.label()["SEM"] for tree in parser.parse(text.split())]


@pytest.mark.parametrize(
    "text", ["Kim sees Kim", "every owl sees a owl", "a owl sees every owl near a owl near Kim"]
)
def test_each_readings_formula_is_nltks(write, text):
    parser, theirs = glr.load(write("g.fcfg", QUANTIFIERS)), by_nltk(QUANTIFIERS, text)
    found = parser.meanings(text, k=100)
    assert parser.parse(text).count() == len(theirs)
    # Printing forgets how conjunctions nest.
    theirs = [Expression.fromstring(str(formula)) for formula in theirs]
    for meaning in found:
        share = theirs.count(Expression.fromstring(meaning.text)) / len(theirs)
        assert meaning.probability == pytest.approx(share)
    assert sum(x.probability for x in found) == pytest.approx(1)


def test_formulas_are_printed_in_labels_and_features(write):
    forest = glr.load(write("g.fcfg", QUANTIFIERS)).parse("Kim sees Kim")
    labels = [x.label for x in forest.best().labelled("features").subtrees()]
    assert labels[1] == "S[SEM=<see(kim,kim)>]"
    assert forest.features(int(forest.edges["left"][-1]))["SEM"] == "<see(kim,kim)>"


@pytest.mark.parametrize("text", ["which cities exist", "which cities differ"])
def test_tuples_are_joined_as_nltk_joins_them(write, text):
    (meaning,) = glr.load(write("g.fcfg", TUPLES)).meanings(text)
    assert [meaning.text] == list(map(str, by_nltk(TUPLES, text)))


def test_each_use_of_a_rule_has_new_variables_and_referents(write):
    (stored,) = glr.load(write("a.fcfg", STORE)).meanings("Kim sees Kim")
    one, other = re.search(r"CORE=<see\((\w+),(\w+)\)>", stored.text).groups()
    assert one != other
    assert all(rf"bo(\P.P(kim),{name})" in stored.text for name in (one, other))
    (box,) = glr.load(write("b.fcfg", BOXES)).meanings("one sees one")
    assert re.fullmatch(
        r"\(\[(\w+),(?!\1)(\w+)\],\[owl\(\1\), owl\(\2\), see\(\1,\2\)\]\)", box.text
    )


def test_a_bad_formula_is_reported_with_its_line(write):
    with pytest.raises(glr.InputError, match=r"g.fcfg:2: .*expected a name"):
        glr.load(write("g.fcfg", "S -> A\nA[SEM=<?x & >] -> 'a'"))
