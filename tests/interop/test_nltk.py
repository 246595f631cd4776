import math
import sys

import nltk
import pytest

import glr
from glr._util.files import shipped

PCFG = nltk.PCFG.fromstring("""
    S -> NP VP [1.0]
    NP -> 'I' [0.3] | Det N [0.45] | NP PP [0.25]
    VP -> 'saw' NP [0.6] | VP PP [0.4]
    PP -> 'in' NP [1.0]
    Det -> 'the' [1.0]
    N -> 'man' [0.7] | 'park' [0.3]
""")
SENTENCE = ["I", "saw", "the", "man", *["in", "the", "park"] * 3]


def texts(trees):
    return sorted(str(glr.from_nltk(tree)) for tree in trees)


def test_trees_convert_both_ways():
    theirs = nltk.Tree("S", [nltk.Tree("NP", ["f(x)", "New York"]), nltk.Tree("E", []), "go"])
    ours = glr.from_nltk(theirs)
    assert ours.leaves() == ["f(x)", "New York", "go"]
    assert glr.to_nltk(ours) == theirs
    chunks = nltk.Tree("S", [nltk.Tree("NP", [("owls", "NNS")]), ("hunt", "VBP")])
    assert str(glr.from_nltk(chunks)) == "(S (NP (NNS owls)) (VBP hunt))"


def test_deep_trees_convert():
    tree = glr.Tree("X", ["a"])
    for _ in range(5000):
        tree = glr.Tree("X", [tree, "a"])
    assert glr.from_nltk(glr.to_nltk(tree)) == tree


@pytest.mark.parametrize(
    ("rules", "words", "count"),
    [
        ("S -> S S | 'a'", "aaaaa", 14),
        ("S -> E S 'b' | 'x'\nE ->", "xbb", 1),
        ("ROOT -> A | B\nA -> 'a'\nB -> 'a'", "a", 2),
        ("S -> 'a' S |", "", 1),
        ("S -> 'a' 'b'", "ba", 0),
        ("S -> 'a' 'b'", "", 0),
    ],
)
def test_a_cfg_gives_the_chart_parsers_trees(rules, words, count):
    grammar = nltk.CFG.fromstring(rules)
    parser = glr.nltk_parser(grammar)
    assert isinstance(parser, nltk.ParserI) and parser.grammar() is grammar
    trees = parser.parse_all(iter(words))
    assert len(trees) == count
    assert sorted(trees) == sorted(nltk.ChartParser(grammar).parse(list(words)))
    assert parser.parse_one(list(words)) == (trees[0] if trees else None)


def test_a_pcfg_gives_nltks_probabilities_in_order():
    trees = glr.nltk_parser(PCFG).parse_all(SENTENCE)
    theirs = nltk.InsideChartParser(PCFG).parse_all(SENTENCE)
    assert texts(trees) == texts(theirs) and len(trees) == 14
    assert [tree.prob() for tree in trees] == pytest.approx([t.prob() for t in theirs], rel=1e-9)
    viterbi = nltk.ViterbiParser(PCFG).parse_one(SENTENCE)
    assert texts(trees[:1]) == texts([viterbi])
    assert trees[0].logprob() == pytest.approx(viterbi.logprob())
    assert glr.to_nltk(glr.from_nltk(PCFG).parse(SENTENCE).best()).prob() == trees[0].prob()


def test_grammars_convert_both_ways():
    back = glr.to_nltk(glr.from_nltk(PCFG))
    assert (back.start(), back.productions()) == (PCFG.start(), PCFG.productions())
    file = shipped("grammars/g2.cfg")
    grammar = glr.to_nltk(glr.load(file))
    assert type(grammar) is nltk.CFG
    with open(file) as text:
        assert grammar.productions() == nltk.CFG.fromstring(text.read()).productions()


def test_a_treebanks_pcfg_is_the_one_viterbi_finds(english):
    parser = glr.Parser(english, "pcfg", beam=math.inf)
    tagged = [("Owls", "NNS"), ("hunt", "VBP"), ("mice", "NNS"), (".", ".")]
    wrapped = glr.nltk_parser(parser)
    [trees] = wrapped.parse_sents([tagged])
    best = next(trees)
    assert (best.label(), best.pos()) == ("ROOT", tagged)
    viterbi = nltk.ViterbiParser(wrapped.grammar()).parse_one([tag for _, tag in tagged])
    assert best.logprob() == pytest.approx(viterbi.logprob())


def test_unknown_words_raise_what_nltk_raises():
    with pytest.raises(ValueError, match="does not cover 'owls'"):
        glr.nltk_parser(PCFG).parse(["I", "saw", "owls"])
    with pytest.warns(glr.GlrWarning, match="<NLTK grammar>:2: U cannot be reached"):
        parser = glr.nltk_parser(nltk.CFG.fromstring("S -> 'a'\nU -> 'b'"))
    assert parser.parse_all(["b"]) == []


def test_a_limit_is_not_taken_for_a_rejection():
    parser = glr.Parser(glr.from_nltk(PCFG).model, limits=glr.Limits(tokens=3))
    with pytest.raises(glr.GlrError, match="length limit"):
        glr.nltk_parser(parser).parse(SENTENCE)


def test_feature_grammars_parse_but_do_not_convert():
    parser = glr.load(shipped("grammars/agreement.fcfg"))
    with pytest.raises(glr.GlrError, match="not context-free"):
        glr.to_nltk(parser)
    with pytest.raises(glr.GlrError, match=r"\.fcfg"):
        glr.from_nltk(nltk.grammar.FeatureGrammar.fromstring("S[n=1] -> 'a'"))
    tree = glr.nltk_parser(parser).parse_one(["the", "owls", "sleep"])
    assert (tree.label(), tree.leaves()) == ("S", ["the", "owls", "sleep"])


@pytest.mark.parametrize("name", ["to_nltk", "from_nltk", "nltk_parser"])
def test_wrong_arguments_and_a_missing_library_get_a_message(name, monkeypatch):
    with pytest.raises(glr.GlrError, match=f"{name} takes .* not str"):
        getattr(glr, name)("(S a)")
    monkeypatch.setitem(sys.modules, "nltk", None)
    with pytest.raises(glr.GlrError, match="pip install nltk"):
        getattr(glr, name)(glr.Tree("S"))
