"""Matches against NLTK's tgrep and spaCy's matcher, and probabilities against enumeration."""

import math
import re
from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import glr
from glr import _native
from glr._util.files import shipped
from glr.analysis.patterns import events
from glr.analysis.patterns.graphs import ArcTable, Graph
from glr.analysis.patterns.reader import read_pattern
from glr.analysis.patterns.readings import Readings
from glr.analysis.patterns.search import matches as matches_in
from glr.core.dependencies import DependencyTree, arcs_of, crossing_arcs, is_below, lowered
from glr.core.tree import spans_of
from glr.io.sentences import split_tagged

# Tregex, and the same in tgrep's notation where that differs.
PHRASES = {
    **dict.fromkeys(["NP < PP", "NP !< DT", "VP << NN", "NN >> PP", "PP > VP", "VP <, VBD"]),
    **dict.fromkeys(["NP <- PP", "DT >, NP", "NN >- NP", "NP <: PRP", "NP $ PP", "NP $. PP"]),
    **dict.fromkeys(["PP $, NP", "VBD $.. PP", "PP $,, VBD", "NP . PP", "IN , NN", "DT .. IN"]),
    **dict.fromkeys(["NN ,, IN", "VP <2 NP", "PP >3 VP", "VP <-2 NP", "S <<, DT", "NP|VP < PP"]),
    **dict.fromkeys(["/^N/ > (PP < (IN < with))", "NP [< PP | < PRP] > VP", "NP !>> PP !<< PP"]),
    **dict.fromkeys(["VP < (NP < NP) | < PP", "NP < (NP !< (DT < the)) < PP", "NN >>: NP"]),
    "VP <<- NN": "VP <<' NN",
    "PP $- NP $-- VBD": "PP $, NP $,, VBD",
    "__ < IN": "* < IN",
}
NAMED = [
    "VP=v < PP=p",
    "NP=n ?< PP=p",
    "__=a < (PP < NP=b) !$ PP",
    "VP <+(NP) (PP=p < (NP !< PP))",
    "NP=a .. (NP=b > PP)",
    "VP=v << (PP=p >> (NP > =v))",
    "NN < {lemma:man}",
    "VP < NP=n : PP=p > =n",
]
RELATIONS = {
    ">": "{}=a > {}=b",
    "<": "{}=a < {}=b",
    ">>": "{}=a >> {}=b",
    "<<": "{}=a << {}=b",
    ".": "{}=a . {}=b",
    ".*": "{}=a .. {}=b",
    ";": "{}=a - {}=b",
    ";*": "{}=a -- {}=b",
    **{x: f"{{}}=a {x} {{}}=b" for x in ("$+", "$-", "$++", "$--", ">++", ">--", "<++", "<--")},
    **{x: f"{{}}=a {x} {{}}=b" for x in (">+", ">-", "<+", "<-")},
}
OF_ARCS = [
    "{}=v >nsubj {}=s >obj {}=o",
    "{}=h >/obl|nmod/ ({}=n >case {lemma:avec})",
    "{upos:NOUN} !>nmod {} !>conj {}",
    "{$} >> ({}=x !> {upos:NOUN})",
    "{}=a >>cc {} ?>nmod {}=b",
    "{}=a [<obj {} | <nmod ({} <obj {})]",
    "{}=a <<obj {}=b $++ {}",
    "{}=a >!det {}=b >det {}",
    "{}=v >obj {}=o : {}=n <nmod {}=o",
    "{}=v >obj ({}=o -- {}=v) !> ({} >case {} !>conj {})",
]
ENGLISH = split_tagged("She/PRP saw/VBD the/DT man/NN with/IN a/DT hat/NN in/IN the/DT park/NN ./.")
FRENCH = split_tagged(
    "Paul/PROPN regarde/VERB la/DET fille/NOUN avec/ADP le/DET chat/NOUN et/CCONJ le/DET"
    " hibou/NOUN ./PUNCT"
)


def key(match):
    return match.first, match.last, *((name, *x[3:6]) for name, x in match.nodes.items())


def found(parser, pattern, given):
    totals = Counter()
    for match in parser.search(pattern, given, 0):
        totals[key(match)] += match.probability
    return totals


def enumerated(parser, pattern, trees):
    totals = Counter()
    for tree, share in trees:
        totals.update({x: share * count for x, count in found(parser, pattern, tree).items()})
    return totals


def assert_close(one, other, tolerance=1e-9):
    assert all(abs(one[x] - other[x]) < tolerance for x in {*one, *other})


@pytest.fixture(scope="module")
def parser(english):
    return glr.Parser(english, "pcfg", beam=math.inf)


@pytest.fixture(scope="module")
def forest(parser):
    forest = parser.parse(ENGLISH)
    assert 3 < forest.count() < 500
    return forest


@pytest.mark.parametrize("pattern", PHRASES)
def test_gold_matches_are_those_of_tgrep(parser, forest, pattern):
    nltk, tgrep = pytest.importorskip("nltk"), pytest.importorskip("nltk.tgrep")
    trees, total = [*glr.read_trees(shipped("grammars/english.mrg")), *(x.tree for x in forest)], 0
    theirs = [nltk.ParentedTree.fromstring(str(tree)) for tree in trees]
    positions = tgrep.tgrep_positions(PHRASES[pattern] or pattern, theirs)
    for tree, places in zip(trees, positions, strict=True):
        spans = {id(node): (start + 1, end) for node, start, end in spans_of(tree)}
        wanted = []
        for place in places:
            node = tree
            for step in place:
                node = node.children[step]
            wanted.append((node.label, spans[id(node)]))
        # Two phrases with one label and span count as one match.
        assert sorted(x[:2] for x in map(key, parser.search(pattern, tree))) == sorted(
            span for _, span in set(wanted)
        )
        total += len(wanted)
    assert total


@pytest.mark.parametrize("pattern", [*PHRASES, *NAMED])
def test_a_match_of_phrases_weighs_as_much_as_the_trees_that_have_it(parser, forest, pattern):
    wanted = enumerated(parser, pattern, [(parse.tree, parse.posterior) for parse in forest])
    assert_close(found(parser, pattern, forest), wanted)
    assert all(match.error is None for match in parser.search(pattern, forest))


def test_the_parts_of_a_pattern_share_their_names(parser, forest):
    parts, nested = (
        {(x.nodes["n"], x.nodes["p"]): x.probability for x in parser.search(pattern, forest)}
        for pattern in ("VP < NP=n : PP=p > =n", "VP < (NP=n < PP=p)")
    )
    assert parts
    assert parts == pytest.approx(nested)


def test_a_pattern_with_too_many_terms_is_estimated_and_flagged(parser, forest, monkeypatch):
    pattern = "VP=v < PP=p !< (NP < PP)"
    wanted = found(parser, pattern, forest)
    monkeypatch.setattr(events, "_MOST_PRODUCTS", 1)
    matches = list(parser.search(pattern, forest))
    assert matches and all(
        abs(x.probability - wanted[key(x)]) < 4 * x.error < 0.04 for x in matches
    )
    assert matches[0].to_json()["estimate"]


def test_a_hand_written_grammar_is_searched_exactly():
    parser = glr.load(shipped("grammars/english.yaml"))
    forest = parser.parse("I saw the man in the park")
    high = sum(x.posterior for x in forest if "(NP (NP" not in str(x) and "man) (PP" not in str(x))
    (match,) = parser.search("VP < PP=p", forest)
    assert 0 < high < 1 and (match.probability, match.error) == (pytest.approx(high), None)
    scheme = shipped("grammars/english-relations.yaml")
    weights = {x[1:3]: x.weight for x in parser.relations(forest, scheme) if x.dependent}
    pairs = parser.search("{}=a > {}=b", forest, scheme=scheme)
    assert {(x.nodes["a"].first, x.nodes["b"].first): x.probability for x in pairs} == (
        pytest.approx(weights)
    )


@pytest.mark.parametrize("operator", RELATIONS)
def test_gold_matches_are_those_of_spacy(parser, operator):
    spacy = pytest.importorskip("spacy")
    vocab, total = spacy.vocab.Vocab(), 0
    matcher = spacy.matcher.DependencyMatcher(vocab)
    second = {"LEFT_ID": "a", "REL_OP": operator, "RIGHT_ID": "b", "RIGHT_ATTRS": {}}
    matcher.add("m", [[{"RIGHT_ID": "a", "RIGHT_ATTRS": {}}, second]])
    for tree in glr.read_trees(shipped("grammars/french.conllu")):
        heads, types = lowered(arcs_of(tree))
        own = [(head or word) - 1 for word, head in enumerate(heads)][1:]
        doc = spacy.tokens.Doc(vocab, tree.leaves(), heads=own, deps=types[1:])
        # spaCy makes the root its own head, and so a sister of its dependents.
        apart = heads.index(0, 1) - 1 if "$" in operator else None
        pairs = (pair for _, pair in matcher(doc) if apart not in pair)
        wanted = {(a + 1, b + 1) for a, b in pairs if a != b}
        matches = parser.search(RELATIONS[operator], tree)
        assert {(x.nodes["a"].first, x.nodes["b"].first) for x in matches} == wanted
        total += len(wanted)
    assert total


@pytest.fixture(scope="module")
def of_dependencies(french):
    parser = glr.Parser(french, "pcfg", beam=math.inf)
    lifted = [("nmod^obj", i, j) for j in range(12) for i in range(j)]
    forest = parser.parse(FRENCH).constrained(forbid=lifted)
    trees = [(DependencyTree("ROOT", x.tree.children), x.posterior) for x in forest]
    for tree, _ in trees:
        tree.sentence = parser.annotate(forest)
    return parser, forest, trees


@pytest.mark.parametrize("pattern", [*OF_ARCS, *list(RELATIONS.values())[::3]])
def test_a_match_of_relations_weighs_as_much_as_the_trees_that_have_it(of_dependencies, pattern):
    parser, forest, trees = of_dependencies
    wanted = enumerated(parser, pattern, trees)
    assert wanted
    is_exact = all(match.error is None for match in parser.search(pattern, forest, 0))
    assert is_exact or ">>" in pattern
    assert_close(found(parser, pattern, forest), wanted, 1e-9 if is_exact else 0.04)


def test_facts_and_enhanced_relations_weigh_as_much_as_their_trees(of_dependencies):
    parser, forest, trees = of_dependencies

    def facts(given):
        parts = (
            (x.subject.head, x.predicate.head, x.object and x.object.head, x)
            for x in parser.facts(given, 0)
        )
        return Counter({part[:3]: part[3].probability for part in parts})

    wanted, enhanced = Counter(), Counter()
    for (tree, share), parse in zip(trees, forest, strict=True):
        wanted.update(dict.fromkeys(facts(tree), share))
        relations = parser.relations(parser.forest_of(parse.tree), enhanced=True)
        enhanced.update({x[:3]: share for x in relations})
    assert len(wanted) > 2 and ("nmod:avec", 4, 10) in enhanced
    assert_close(facts(forest), wanted)
    assert_close(
        Counter({x[:3]: x.weight for x in parser.relations(forest, None, 0, enhanced=True)}),
        enhanced,
    )


def test_arcs_can_be_required_and_forbidden(of_dependencies):
    parser, forest, trees = of_dependencies
    kept = []
    for tree, share in trees:
        heads, types = arcs_of(tree)
        if heads[7] == 4 and (types[10], heads[10]) != ("conj", 7):
            kept.append((set(zip(types, heads, range(12), strict=True)), share))
    total = sum(share for _, share in kept)
    found = parser.relations(forest, None, 0, require=[(None, 4, 7)], forbid=[("conj", 7, 10)])
    for *arc, weight, _, _ in found:
        assert weight == pytest.approx(sum(x for arcs, x in kept if tuple(arc) in arcs) / total)
    with pytest.raises(glr.GlrError, match="no reading meets"):
        parser.relations(forest, require=[("obj", 2, 4)], forbid=[(None, 2, 4)])


@given(st.integers(1, 4), st.randoms(use_true_random=False))
def test_a_forest_of_arcs_has_each_projective_tree_once(size, chance):
    pairs = [x for x in product(range(size + 1), range(1, size + 1)) if x[0] != x[1]]
    arcs = {pair: chance.uniform(-2, 2) for pair in pairs if chance.random() < 0.8}
    scores = [
        sum(arcs[head, word] for word, head in enumerate(heads, 1))
        for heads in product(range(size + 1), repeat=size)
        if all((head, word) in arcs for word, head in enumerate(heads, 1))
        and heads.count(0) == 1
        and all(is_below([0, *heads], word, 0) for word in range(1, size + 1))
        and not crossing_arcs([0, *heads])
    ]
    columns = [x[0] for x in arcs], [x[1] for x in arcs], list(arcs.values())
    _, edges, weights = _native.projective_forest(size, *columns)
    assert bool(len(edges)) == bool(scores)
    if scores:
        assert _native.inside(edges, weights)[-1] == pytest.approx(np.logaddexp.reduce(scores))


def test_the_english_model_gives_an_arc_the_weight_that_its_relations_do():
    parser, text = glr.load(), "I saw the man with the telescope in the park."
    weights = {x[:3]: x.weight for x in parser.relations(text) if x.type in ("obl", "nmod")}
    for type in "obl", "nmod":
        for match in parser.search(f"{{}}=a >{type} {{}}=b", text):
            arc = type, match.nodes["a"].first, match.nodes["b"].first
            assert match.probability == pytest.approx(weights[arc], abs=0.002)
    assert not list(parser.search("{}=v >obl {}=x >obj ({} >nmod {}=x)", text, 0))


@pytest.mark.parametrize(
    ("pattern", "cause", "place"),
    [
        ("NP < (PP < IN", "this is not closed by )", 5),
        ("NP < PP)", "there is no (", 7),
        ("NP PP", "expected a relation", 3),
        ("NP <", "expected a label", 4),
        ("NP < /(/", "bad regular expression", 5),
        ("NP < =x", "no node before this is called x", 6),
        ("VP <# VB", "phrases have no heads", 3),
        ("NP=a < ~a", "no ~ for a repeated label", 7),
        ("NP <... { DT ; NN }", "write <1 B", 4),
        ("{} 1,2>> {}", "no limits of depth", 3),
        ("NP <= NN", "no <= here", 6),
        ("{} <> {}", "no <> for either", 4),
        ("VB .+(NP) PP", "no .+ or ,+", 5),
        ("{lemma:go,tag:VB}", "parted by a semicolon", 9),
        ("{lemma go}", "expected a colon", 7),
        ("{ner:PERSON}", "a word has only word, lemma", 1),
        ("{} >obj", "expected a word", 7),
        ("{word:/(a+)+b/}", "could take for ever", 6),
        ("/(a|aa)*b/", "could take for ever", 0),
        ("/.*.*.*.*.*x/", "could take for ever", 0),
        ("{} .. {}=a .. {}=b .. {}=c", "too many ways", 19),
        ("(" * 50 + "NP", "nested too deeply", 41),
    ],
)
def test_a_bad_pattern_gets_a_caret_and_the_cause(pattern, cause, place):
    with pytest.raises(glr.GlrError, match=re.escape(cause)) as caught:
        read_pattern(pattern)
    assert str(caught.value).splitlines()[1:] == [f"  {pattern}", " " * (place + 2) + "^"]


@pytest.mark.parametrize("text", [r"/^\w+(-\w+)*$/", "/(un|re)+do/i", 'PRP$ $ "."', "@NP < -NONE-"])
def test_ordinary_patterns_are_not_refused(text):
    assert read_pattern(text).root.tests


def test_a_pattern_that_runs_away_in_one_sentence_is_stopped(parser):
    tree = glr.Tree("S", [glr.Tree("NN", ["owl"]) for _ in range(60)])
    with pytest.raises(glr.GlrError, match="too many ways"):
        list(parser.search("S < __=a < __=b < __=c < __=d < __=e", tree))


@pytest.mark.parametrize("pattern", ["{}=a >>nmod {}=b", "{}=a <<case {}=b", "{}=a !>> {upos:ADP}"])
def test_long_paths_are_found_in_drawn_readings(pattern):
    def places(match):
        return tuple(x.first for x in match.nodes.values())

    parser = glr.load()
    forest = parser.parse("She saw " + " with ".join(["old men in parks"] * 6) + ".")
    (graph,) = (x for _, x in parser._analyser().of_forest(forest, True).graphs)
    wanted = Counter()
    for edges in _native.sample(graph.edges, graph.weights, 400, 1):
        choices = graph.edges["rule"][edges]
        count = len(graph.arcs.rows)
        arcs = ArcTable.of(graph.arcs.listed([x for x in choices if 0 <= x < count]))
        words = [graph.words[x - count] for x in choices if x >= count]
        one = Readings(forest.sentence, None, [(1.0, Graph(arcs, sorted(words)))])
        wanted.update({places(x): 1 / 400 for x in matches_in(read_pattern(pattern), one)})
    given = list(parser.search(pattern, forest, 0.01))
    assert any(x.error for x in given)
    totals = Counter()
    for match in given:
        totals[places(match)] += match.probability
    assert_close(totals, wanted, 0.12)
