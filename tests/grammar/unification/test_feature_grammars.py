import json
import zipfile

import pytest

import glr
from glr._util.files import shipped
from glr.errors import InputError
from glr.grammar.unification.compiler import compile_grammar
from glr.grammar.unification.structures import FeatureGrammar, FeatureRule, Structure, Terminal
from glr.io.forests import forest_from_json, forest_to_json
from glr.search.driver import PACKINGS
from glr.search.gold import gold_forest

AGREEMENT = """\
% start S
S -> NP[agr=?a] VP[agr=?a]
NP[agr=?a] -> Det[agr=?a] N[agr=?a]
VP[agr=?a] -> V[agr=?a, -tr] | V[agr=?a, +tr] NP
Det -> 'the'
Det[agr=[num=sg]] -> 'this'
N[agr=[num=sg, per=3]] -> 'owl' | 'sheep'
N[agr=[num='pl', per=3]] -> 'owls' | 'sheep'
V[agr=[num=sg], tr=False] -> 'sleeps'
V[agr=[num=pl], -tr] -> 'sleep'
V[+tr] -> 'saw'
"""

GAPS = """\
S -> NP VP | 'who' S/NP
S/?x -> NP VP/?x
VP -> 'saw' NP
VP/?x -> 'saw' NP/?x
NP/NP ->
NP -> 'kim'
"""


@pytest.fixture(params=PACKINGS)
def load(request, write):
    patient = glr.Limits(seconds=600)  # a sanitizer's build is slow
    return lambda text: glr.load(write("g.fcfg", text), packing=request.param, limits=patient)


@pytest.mark.parametrize(
    ("grammar", "sentence", "count"),
    [
        (AGREEMENT, "the sheep sleeps", 1),
        (AGREEMENT, "the sheep saw the sheep", 4),
        (AGREEMENT, "this owls sleep", 0),
        (GAPS, "who kim saw", 1),
        (GAPS, "kim saw", 0),
        (GAPS, "who kim saw kim", 0),
        ("S -> A[f=[x=1], g=[x=2]]\nA[f=(1)[], g->(1)] -> 'a'", "a", 0),
        ("S -> A[f=[x=1], g=[y=2]]\nA[f=(1)[], g->(1)] -> 'a'", "a", 1),
        ("S -> A[f=?x, g=[h=?x]]\nA[f=?y, g=?y] -> 'a'", "a", 1),
        ("S[sem=<walk>] -> 'a'", "a", 1),
        ("%start A\nA[n=1] -> A[n=0]\nA[n=2] -> A[n=1]\nA[n=0] -> 'a'\nA[n=?x] -> 'b'", "a", 3),
    ],
)
def test_counts(load, grammar, sentence, count):
    forest = load(grammar).parse(sentence)
    assert (forest.count(), forest.status.cyclic) == (count, False)
    assert forest.best().tree.leaves() == sentence.split()


def test_a_true_cycle_is_cut_where_a_category_repeats(load):
    grammar = "%start A\nA[n=1] -> A[n=0]\nA[n=0] -> A[n=1] | 'a'\nA[n=?x] -> 'b'"
    forest = load(grammar).parse("a")
    assert (forest.count(), forest.status.cyclic) == (2, True)


def test_readings_that_differ_only_in_features_or_rule_are_all_listed(load):
    forest = load("S -> A[f=1] | A[g=1]\nA[h=1] -> 'a'\nA[h=?x] -> 'a'").parse("a")
    assert [str(parse) for parse in forest] == ["(ROOT (S (A a)))"] * 4


def test_trees_show_features_and_rules(load):
    forest = load(AGREEMENT).parse("this sheep sleeps")
    forest = forest.reweighted(forest.weights * 2)
    assert "(NP[agr=[num=sg,per=3]] (Det" in str(forest.best().labelled("features"))
    assert str(forest.best().labelled("rules")).startswith("(ROOT (S@2 (NP@3 (Det@6 this)")
    noun_phrase = {"*type*": "NP", "agr": {"num": "sg", "per": "3"}}
    assert noun_phrase in map(forest.features, range(len(forest.nodes)))


def test_slashes_and_sharing_are_printed(load):
    assert "(VP[]/NP[] saw" in str(load(GAPS).parse("who kim saw").best().labelled("features"))
    shared = load("A[f=(1)[x=1], g->(1), h=?y, i=?y] -> 'a'").parse("a").best()
    assert str(shared.labelled("features")) == "(ROOT (A[f=?1:[x=1],g=?1,h=?2,i=?2] a))"


@pytest.mark.parametrize(
    "rules",
    [
        "A[f=[g=?x]] -> A[f=?x]\nA[f=z] -> 'a'",
        "A[f=[g=?x]] -> A[f=?x]\nA -> 'a'",
        "A[f=[g=?x]] -> E A[f=?x] E\nA[f=z] -> 'a'\nE ->",
        "E[f=[l=?x, r=?y]] -> E[f=?x] E[f=?y]\nA -> E 'a'\nE[f=z] ->",
    ],
)
def test_features_that_grow_without_bound_name_the_rule(load, rules):
    forest = load(f"S -> A\n{rules}").parse("a")
    assert (forest.status.limit, forest.status.failure.fault.line) == ("features", 2)
    assert forest.best().tree.leaves() == ["a"]


def test_features_may_grow_with_the_sentence(load):
    assert load("%start A\nA[f=[g=?x]] -> A[f=?x] 'a'\nA[f=z] ->").count(["a"] * 700)[0] == 1


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("A[sem=<?f(?x,)>] -> 'a'", "in the formula"),
        ("A[f={a b}] -> 'a'", "a closing bracket"),
        ("A[f=1 -> 'a'", "expected `,` or `]`"),
        ("A[f=1, f=2] -> 'a'", "given twice"),
        ("A[f->(1)] -> 'a'", "needs a tag"),
        ("?x -> 'a'", "fixed name"),
        ("A -> 'a", "a terminal in quotes"),
        ("A -> 'a' [0.5]", "no probabilities"),
        ("A" + "[f=" * 5000, "nested more than"),
    ],
    ids=lambda text: text[:20],
)
def test_faults_are_located(write, rule, cause):
    with pytest.raises(InputError, match=cause) as caught:
        glr.load(write("g.fcfg", f"S -> A\n{rule}"))
    assert caught.value.line == 2


def test_an_undeclared_feature_is_located():
    rule = FeatureRule(Structure("S", {"nmu": "sg"}), (Terminal("a"),), 7)
    with pytest.raises(InputError, match="g:7: the feature nmu is not declared"):
        compile_grammar(FeatureGrammar("g", [Structure("S")], 1, [rule], {"num": None}))


def test_a_clash_is_reported(write, run):
    grammar = write("g.fcfg", AGREEMENT)
    result = run("parse", "-m", grammar, "--output", "json", stdin="the owl sleep\n")
    clash = "agr.num clashes in S -> NP VP (g.fcfg:2) over 'the owl sleep': NP has sg where pl is"
    assert f"no full parse: stuck at the end; {clash}" in result.stderr
    assert json.loads(result.stdout)["failure"]["fault"]["line"] == 2


@pytest.mark.parametrize(
    ("sentence", "report"),
    [
        ("b", "stuck at word 1, 'b'; expected 'a' or 'e'"),
        ("a a", "stuck at word 2, 'a'; expected 'b' or 'c'"),
        ("a", "stuck at the end; expected 'b' or 'c'"),
        ("a b b", "stuck at word 3, 'b'; expected the end"),
    ],
)
def test_a_plain_grammar_says_what_it_expected(write, sentence, report):
    grammar = write("g.cfg", "S -> E A 'b' | E A 'c'\nA -> 'a'\nE -> 'e' |")
    forest = glr.load(grammar).parse(sentence)
    assert str(forest.status.failure) == report
    saved = json.loads(json.dumps(forest_to_json(forest)))
    assert forest_from_json(saved).status == forest.status


def test_a_built_model_keeps_its_features_and_learns_from_trees(write, run, tmp_path):
    model = tmp_path / "m.glr"
    assert run("build", write("g.fcfg", AGREEMENT), "-o", model).exit_code == 0
    assert json.loads(run("info", model, "--json").stdout)["rules"] == 13
    tree = "(S (NP (Det the) (N@8 sheep)) (VP (V saw) (NP (Det this) (N sheep))))"
    assert run("train", model, write("t.mrg", tree), "--scorer", "inui").exit_code == 0
    result = run("parse", "-m", model, "--labels", "rules", stdin="the sheep saw this owl\n")
    assert "(N@8 sheep)" in result.stdout


def test_fragments_keep_readings_apart_that_print_alike(write, run, tmp_path):
    model = tmp_path / "m.glr"
    run("build", shipped("grammars/agreement.fcfg"), "-o", model)
    tree = "(S (NP (Det the) (N owl)) (VP (V saw) (NP (Det this) (N sheep))))"
    run("train", model, write("t.mrg", tree), "--scorer", "dop")
    parses = glr.load(model, "dop").parse("what the sheep saw").kbest(5)
    assert len({str(parse.labelled("features")) for parse in parses}) == 2
    assert sum(parse.posterior for parse in parses) == pytest.approx(1)


def test_a_tree_must_determine_its_derivation(load):
    parser = load(AGREEMENT)
    with pytest.raises(glr.GlrError, match="2 derivations"):
        gold_forest(parser.model, parser.parse("the sheep saw this owl").best().tree)
    best = load(GAPS).parse("who kim saw").best()
    assert gold_forest(load(GAPS).model, best.tree).best().tree == best.tree


@pytest.mark.parametrize("term", [[], [3], [6, 3], [4003, 0], [7, 99, 0, 3], [7, 1, 4000, 3], "x"])
def test_a_damaged_term_is_refused(write, run, tmp_path, term):
    run("build", write("g.fcfg", AGREEMENT), "-o", tmp_path / "m.glr")
    with (
        zipfile.ZipFile(tmp_path / "m.glr") as old,
        zipfile.ZipFile(tmp_path / "x.glr", "w") as new,
    ):
        for name in old.namelist():
            content = old.read(name)
            if name == "manifest.json":
                manifest = json.loads(content)
                manifest["grammar"]["features"]["terms"][0] = term
                content = json.dumps(manifest)
            new.writestr(name, content)
    with pytest.raises(InputError, match="damaged"):
        glr.load(tmp_path / "x.glr")


def test_a_tie_under_a_beam_is_broken_whatever_was_parsed_before(write):
    grammar = """
S[F=y] -> A[F=x] A[F=x]
A -> A[F=y] A[F=y]
A -> B[F=y] B[F=x]
B -> A[F=x] B
A[F=x] -> A S[F=x]
B -> A[F=y] B[F=y]
B[F=x] -> B B[F=y]
S[F=x] -> 'a'
A[F=y] -> 'a'
B[F=x] -> 'a'
"""
    parser = glr.load(write("ties.fcfg", grammar), beam=10)
    assert len({str(parser.parse(["a"] * 4).best()) for _ in range(3)}) == 1
