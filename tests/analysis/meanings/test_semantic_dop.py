"""Semantic DOP: the papers' examples, the three notations, and the decoder against enumeration."""

import json
import math
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import glr
from glr.grammar.semantics.composition import NoMeaning
from glr.grammar.semantics.funql import Funql, Term, aligned_tree, read_term

BOD = """
(S:d2(d1) (NP:john John) (VP:d1(d2) (V:likes likes) (NP:mary Mary)))
(S:d2(d1) (NP:peter Peter)
  (VP:d1(d2) (V:hates hates) (NP:susan Susan)))
"""
TOP = """\
[IN:GO take me to [SL:PLACE Rome ] ]
[IN:GO take me to [SL:PLACE [IN:HOME my house ] ] [SL:TIME now ] ]
[IN:WEATHER is it cold in [SL:PLACE Oslo ] ? ]
[IN:WEATHER is it cold [SL:TIME now ] ]
"""
FUNQL = """\
ID,NL,MR,ALIGNMENT
0,rivers in ohio,river(loc_2(stateid(ohio))),"('rivers', 'river'), ('in', 'loc_2'), ('ohio', 'stateid(ohio)')"
1,the cities in new york,city(loc_2(stateid(new york)))),"('the', 'ε'), ('cities', 'city'), ('in', 'loc_2'), ('new', 'stateid(new york)'), ('york', 'ε')"
2,state with largest area,largest_one(area_1(state(all))),"('state', 'state(all)'), ('with', 'ε'), ('largest', 'largest_one'), ('area', 'area_1')"
"""  # noqa: E501


def test_bods_example_has_his_formula_and_probability(write):
    trees = write("bod.mrg", BOD)
    parser = glr.build(trees, counts_only=True)
    parser.train(trees, "dop", fragments="limited", estimator="dop1")
    (meaning,) = glr.Parser(parser.model, "dop:none").meanings("Mary likes Susan", k=5)
    assert meaning.text == "likes(susan)(mary)"
    assert math.exp(meaning.log_prob) == pytest.approx(1 / 64)
    assert meaning.probability == pytest.approx(1)
    assert "(VP:<e,t> (V:<e,<e,t>> likes)" in str(meaning.parse)


def test_the_best_meaning_is_not_the_best_trees(write):
    x = "(S:f(d1,d2) (X:d1(d2) (A:a a) (B:b b)) (C:c c))\n"
    y = r"(S:d2(d1) (A:a a) (Y:\x.f(x(d1))(d2) (B:b b) (C:c c)))" + "\n"
    z = r"(S:d2(d1) (A:a a) (Z:\x.g(x(d1))(d2) (B:b b) (C:c c)))" + "\n"
    model = glr.build(write("t.mrg", 2 * x + 2 * y + 3 * z), counts_only=True).model
    parser = glr.Parser(model, "pcfg:none", tags="single")
    forest = parser.parse("a b c")
    assert "(Z:" in str(forest.best())
    assert forest.best().posterior == pytest.approx(3 / 7)
    first, second = parser.meanings(forest, k=3)
    assert first.text in ("f(a(b),c)", "f(a(b))(c)")
    assert (first.probability, second.probability) == pytest.approx((4 / 7, 3 / 7))


OVIS = """
% almere, utrecht : town
(S={d1;d2} (PP=d1.d2 (P:origin from) (N:almere Almere)) (PP=d1.d2 (P:goal to) (N:utrecht Utrecht)))
(S (PP=d1.d2 (P:goal to) (N:almere Almere)))
(S (PP:d1.d2 (P:time to) (N:utrecht Utrecht)) (X please))
(S (PP=d2.d1 (P:goal to) (N:utrecht Utrecht)))
(S (S={d1;d2} (S (PP=d1.d2 (P:goal to) (N:almere Almere))) (S (PP=d1.d2 (P:goal to) (N:almere Almere)))))
"""  # noqa: E501


@pytest.mark.parametrize("scorer", ["inui", "pcfg", "uniform", "dop"])
def test_each_meaning_has_the_sum_of_its_trees(write, scorer):
    trees = write("ovis.mrg", OVIS)
    model = glr.build(trees, counts_only=True).train(trees, "dop").model
    parser = glr.Parser(model, scorer, beam=math.inf, tags="all")
    forest, sums = parser.parse("to Utrecht to Almere"), Counter()
    for parse in forest:
        try:
            sums[model.semantics.meaning_of(parse.tree)] += parse.posterior
        except NoMeaning:
            continue
    found = {x.text: x.probability for x in parser.meanings(forest, k=100)}
    assert {"{goal.utrecht;goal.almere}", "{time.utrecht;goal.almere}"} <= set(found)
    assert found == pytest.approx({x: p / sums.total() for x, p in sums.items()}, abs=1e-5)


def test_a_word_graphs_paths_with_one_meaning_are_summed(write):
    parser = glr.build(write("ovis.mrg", OVIS), counts_only=True)
    arcs = [(0, 1, "from"), (1, 2, "Almere"), (2, 3, "to"), (3, 4, "Utrecht"), (3, 4, "utrecht")]
    forest = parser.parse(glr.Lattice.from_arcs(glr.Arc(*arc) for arc in arcs))
    (meaning,) = parser.meanings(forest)
    assert meaning.text == "{origin.almere;goal.utrecht}"
    assert meaning.probability > meaning.parse.posterior


@pytest.mark.parametrize(
    ("tree", "cause"),
    [
        ("(S:d1(d2) (NP:john John) (VP:walks walks))", "ill-typed.*d1 has the type e"),
        ("(S:d1(d1) (NP:kim Kim) (VP:walks walks))", "ill-typed"),
        ("(S:d3(d1) (NP:john John) (VP:walks walks))", "there is no d3"),
        ("(S:d2(d1) (NP John) (VP:walks walks))", "d1 has no meaning"),
        ("(S (NP:john John) (VP:walks walks))", "needs a schema"),
        ("(S:d2(d1,) (NP:john John) (VP:walks walks))", "expected a name"),
        (r"(S:d1(d1) (A:\x.x(x) a))", "not reduced after|nested too deeply"),
        ("(S:__import__('os').system(d9) (A:a a))", "there is no d9"),
    ],
)
def test_a_bad_schema_is_reported_with_its_line(write, tree, cause):
    path = write("bad.mrg", f"% john : e\n{BOD}{tree}\n")
    with pytest.raises(glr.InputError, match=rf"bad.mrg:6: .*({cause})"):
        glr.build(path, counts_only=True)


def test_formulas_may_have_spaces_and_binders(write):
    every = r"(D:\P Q.all x.(P(x) -> Q(x)) every)"
    text = f"(S:d1(d2) (NP:d1(d2) {every} (N:man man)) (VP:\\y.walks(y) walks))"
    parser = glr.build(write("t.mrg", text), counts_only=True, format="schemas")
    assert str(parser.meanings("Every man walks.")[0]) == "all x.(man(x) -> walks(x))"
    assert parser.meanings("every zebra walks") == []


def test_top_from_building_to_scoring(run, write, tmp_path):
    gold, model = write("train.top", TOP * 3), tmp_path / "m.glr"
    assert run("build", gold, "--format", "top", "-o", model).exit_code == 0
    text = "take me to Oslo now\nis it cold in Rome?\nzq zq zq\n"
    assert run("meanings", "-m", model, stdin=text).stdout.splitlines() == [
        "[IN:GO take me to [SL:PLACE Oslo ] [SL:TIME now ] ]",
        "[IN:WEATHER is it cold in [SL:PLACE Rome ] ? ]",
        "no meaning",
    ]
    answers = run("meanings", "-m", model, gold, "--input", "trees", "--output", "json").stdout
    record = json.loads(answers.splitlines()[1])
    assert (record["line"], record["meaning"]) == (2, TOP.splitlines()[1])
    scores = glr.evaluate(gold, write("out.jsonl", answers))
    assert scores["meaning"] == scores["both"] == 100
    assert "try --input trees" in run("meanings", "-m", model, gold).stderr


def test_a_requests_own_brackets_leave_its_meaning_well_formed(write):
    parser = glr.build(write("t.top", TOP), format="top", counts_only=True)
    (meaning,) = parser.meanings("take me to ]")
    assert meaning.text == "[IN:GO take me to [SL:PLACE -RSB- ] ]"


def test_syntax_and_meaning_are_scored_apart(write):
    lines = TOP.splitlines()
    test = [lines[0].replace("GO", "STAY"), "no meaning", lines[2], "[IN:WEATHER is it cold now ]"]
    scores = glr.evaluate(write("gold.top", TOP), write("test.txt", "\n".join(test)))
    assert [scores[x] for x in ("syntax", "meaning", "both", "no_meaning")] == [50, 25, 25, 1]


@pytest.mark.parametrize(
    ("line", "cause"),
    [("[IN:GO home", "lacks 1"), ("[IN:GO ]", "no words"), ("go home", "in brackets")],
)
def test_a_bad_request_is_reported_with_its_line(write, line, cause):
    with pytest.raises(glr.InputError, match=f":5: .*{cause}"):
        glr.read_trees(write("t.top", TOP + line))


def test_funql_copies_names_and_applies_stray_words(write, tmp_path):
    glr.build(write("geo.csv", FUNQL), counts_only=True).save(tmp_path / "m.glr")
    parser = glr.load(tmp_path / "m.glr")
    assert str(parser.meanings("cities in new york")[0]) == "city(loc_2(stateid(new york)))"
    assert str(parser.meanings("The cities in Ohio?")[0]) == "city(loc_2(stateid(ohio)))"
    found = parser.meanings("state with largest area")
    assert str(found[0]) == "largest_one(area_1(state(all)))"


terms = st.recursive(
    st.sampled_from([Term("s", (Term("all"),)), Term("id", (Term("x"), Term("_")))]),
    lambda inner: st.builds(
        Term, st.sampled_from("fgh"), st.lists(inner, min_size=1, max_size=2).map(tuple)
    ),
    max_leaves=3,
)


@settings(max_examples=200)
@given(terms, st.randoms(use_true_random=False))
def test_any_alignments_tree_has_the_querys_meaning(term, random):
    def symbols(term):
        own = [y for x in term.arguments for y in symbols(x)]
        return [str(term)] if term.is_leaf else [term.symbol, *own]

    aligned = [*symbols(term), None, None]
    random.shuffle(aligned)
    words = ["x" if symbol == "id(x, _)" else "w" for symbol in aligned]
    try:
        tree = aligned_tree(words, term, aligned)
    except NoMeaning:
        assert any(len(x.arguments) > 1 and not x.is_leaf for x in subterms(term))
    else:
        assert (tree.leaves(), Funql().meaning_of(tree)) == (words, str(term))


def subterms(term):
    return [term, *(y for x in term.arguments for y in subterms(x))]


def test_state_transitions_are_relative_frequencies_of_each_word(write):
    sentences = [
        "(S (NP (N dogs)) (VP (V bark)))",
        "(S (NP (N dogs)) (VP (V chase) (NP (N cats))))",
        "(S (NP (N cats)) (VP (V chase) (NP (N dogs))))",
    ]
    trees = write("t.mrg", "\n".join(sentences))
    model = glr.build(trees, counts_only=True).train(trees, "state-transition").model
    parser = glr.Parser(model, "state-transition:none", tags="single")
    assert math.exp(parser.parse("cats bark").best().log_prob) == pytest.approx(1 / 2)
    assert math.exp(parser.parse("dogs chase dogs").best().log_prob) == pytest.approx(2 / 9)
    assert not parser.parse("bark dogs").status.full
    backing_off = glr.Parser(model, "state-transition")
    assert 0 < math.exp(backing_off.parse([("owls", "N"), ("bark", "V")]).log_total) < 1


def test_state_transitions_weigh_a_forest_as_they_weigh_each_tree():
    path = "grammars/english.mrg"
    model = glr.build(path, counts_only=True).train(path, "state-transition").model
    parser = glr.Parser(model, "state-transition")
    forest = parser.parse(max(glr.read_trees(path), key=lambda x: len(x.leaves())).tagged())
    parses = forest.kbest(5)
    assert len(parses) > 1
    assert [x.log_prob for x in parses] == pytest.approx([parser.log_prob(x.tree) for x in parses])


@pytest.mark.parametrize(
    ("form", "name", "wanted"),
    [("ohio", "a,b", "'a,b'"), ("'ohio'", "o'hare", "'o''hare'")],
)
def test_a_copied_name_stays_one_name(form, name, wanted):
    term = read_term(f"river(stateid({form}))")
    tree = aligned_tree(["rivers", "ohio"], term, ["river", f"stateid({form})"])
    [*tree.subtrees()][-1].children = [name]
    meaning = Funql().meaning_of(tree)
    assert meaning == f"river(stateid({wanted}))"
    assert len(read_term(meaning).arguments[0].arguments) == 1
    [*tree.subtrees()][-1].children = ["a),b(c"]
    with pytest.raises(NoMeaning):
        Funql().meaning_of(tree)
