import json
import math
import zipfile
from dataclasses import replace

import pytest

import glr
from glr._util.files import shipped
from glr.errors import GlrError
from glr.evaluation.specialisation import derivable
from glr.grammar.backbone import Backbone
from glr.io.forests import forest_from_json, forest_to_json
from glr.io.model_file import load_model, save_model
from glr.parser import Parser
from glr.training.building import Treebank, build_model, gold_forests, train_scorer
from glr.training.specialisation.covering import MEASURES, Criterion
from glr.training.specialisation.measures import ParseSpace
from glr.training.specialisation.nodes import Nodes
from glr.training.specialisation.specialiser import specialise, stages

ENGLISH = shipped("grammars/english.mrg")
LOOSE = Criterion(threshold=0.6, min_frequency=2)


@pytest.fixture
def treebank(write):
    """A flat model and its forests, from trees in which each small letter is a tagged word."""

    def build(*trees, domain=None):
        def source(name, lines):
            text = "\n".join(lines)
            tagged = "".join(f"({x} {x})" if x.islower() else x for x in text)
            return Treebank([write(name, tagged)])

        model = build_model(source("all.mrg", trees), Backbone(binarise=False), config=None)
        return model, gold_forests(model, source("domain.mrg", domain or trees))

    return build


@pytest.fixture(scope="module")
def general():
    model = build_model(Treebank([ENGLISH]), Backbone(), config=None)
    gold = gold_forests(model, Treebank([ENGLISH]))
    train_scorer(model, gold, "dop")
    return model, gold


@pytest.fixture(scope="module")
def narrow(general):
    """Specialised on a quarter of the trees, so that some of the rest need the full grammar."""
    model, gold = general
    return specialise(model, gold[::4], LOOSE)


def partial_trees(model):
    """The specialised grammar's, with inner nodes written out, and without ROOT's."""
    grammar, first_inner = model.specialised.model.grammar, len(model.grammar.symbols)
    inner = {lhs: rhs for lhs, rhs in grammar.rules if lhs >= first_inner}

    def text(lhs, rhs):
        parts = (text(x, inner[x]) if x in inner else grammar.symbols[x].name for x in rhs)
        return f"({grammar.symbols[lhs].labels[0]} {' '.join(parts)})"

    found = {text(lhs, rhs) for lhs, rhs in grammar.rules[1:] if lhs not in inner}
    return {tree for tree in found if not tree.startswith("(ROOT")}


def tagged(letters):
    return [(x, x) for x in letters]


def test_the_greatest_reduction_factor_wins(treebank):
    # First `d n` has 1 * 5, against 2 * 2 for `p d n`, and `d n v` has 2 * 2 as well.
    model, gold = treebank(*["(P p (N d n))"] * 2, *["(S (N d n) v)"] * 2, "(N d n)")
    found = specialise(model, gold, Criterion(threshold=1, min_frequency=2))
    assert partial_trees(found) == {"(N d n)", "(P p N)", "(S N v)"}
    # Here `p d n` has 2 * 3 against 1 * 4, and its inner node is no place to cut.
    model, gold = treebank(*["(P p (N d n))"] * 3, "(S (N d n) v)")
    found = specialise(model, gold, Criterion(threshold=1, min_frequency=2))
    assert partial_trees(found) == {"(P p (N d n))", "(N d n)", "(S N v)"}


def test_a_form_is_learned_with_its_whole_ambiguity_set(treebank):
    model, gold = treebank("(S (A a b) c)", "(S a (B b c))")
    found = specialise(model, gold, Criterion(threshold=1, min_frequency=2))
    assert partial_trees(found) == {"(S (A a b) c)", "(S a (B b c))"}


def test_the_threshold_and_the_local_context(treebank):
    # `a b c` is a constituent in 2 of its 4 occurrences, but always after `x`.
    model, gold = treebank(
        "(S x (A a (B b) c) p)", "(S x (A a (B b) c) q)", "(S y a b c p)", "(S z a b c q)"
    )

    def is_learned(threshold, context):
        criterion = Criterion(threshold=threshold, min_frequency=2, context=context)
        return "(A a (B b) c)" in partial_trees(specialise(model, gold, criterion))

    assert not is_learned(0.55, context=False)
    assert is_learned(0.5, context=False)
    assert is_learned(1, context=True)


def test_completion_adds_a_structure_that_was_only_seen_inside_another(treebank):
    # `x a b` (2 * 4) swallows (B a b), but `a b` (1 * 6) is learned in the other trees, as A.
    trees = [*["(S x (B a b))"] * 4, *["(S (A a b) y)", "(S (A a b) z)"], "(S (B c) y)"]
    model, gold = treebank(*trees)
    found = specialise(model, gold, Criterion(threshold=1, min_frequency=3))
    assert found.specialised.facts["completions"] == 1
    assert partial_trees(found) == {
        *("(S x (B a b))", "(A a b)", "(B a b)"),
        *("(S A y)", "(S A z)", "(S B y)", "(B c)"),
    }
    forest = Parser(found, beam=math.inf).parse(tagged("aby"))
    assert forest.status.grammar == "specialised"
    assert {parse.tree.children[0].children[0].label for parse in forest} == {"A", "B"}


def test_entropy_learns_only_where_the_grammar_is_more_ambiguous_than_the_trees(treebank):
    # The rules make A or B of `a b`, each half the time, but only A before c and B before d.
    model, gold = treebank(*["(S (A a b) c)", "(S (B a b) d)", "(S (C e) f)"] * 2)
    space, ids = ParseSpace(Nodes.of(model.grammar, gold)), model.grammar.terminal_ids
    assert space.entropy((ids["a"], ids["b"])) == pytest.approx(math.log(2))
    assert space.entropy((ids["a"], ids["b"], ids["c"])) == pytest.approx(math.log(2) / 2)
    found = partial_trees(specialise(model, gold, Criterion("entropy", 1, 2)))
    assert found == {"(S (A a b) c)", "(S (B a b) d)", "(S C f)", "(C e)"}


def test_ambiguity_that_the_domain_lacks_is_gone_and_the_rest_falls_back(treebank):
    left, right, other = "(S (A a b) c)", "(S a (B b c))", "(S d (B b c))"
    model, gold = treebank(left, right, other, domain=[left, left])
    parser = Parser(specialise(model, gold, LOOSE), beam=math.inf)
    assert Parser(model, beam=math.inf).parse(tagged("abc")).count() == 2
    forest = parser.parse(tagged("abc"))
    assert (forest.count(), forest.status.grammar) == (1, "specialised")
    assert str(forest.best()) == "(ROOT (S (A (a a) (b b)) (c c)))"
    forest = parser.parse(tagged("dbc"))
    assert (forest.status.full, forest.status.grammar) == (True, "full")


def test_the_full_grammar_fills_only_the_spans_that_are_left_open(treebank):
    left, right = "(S (A a b) c)", "(S a (B b c))"
    model, gold = treebank(left, right, f"(T {left} d)", f"(T {right} d)", domain=[left, left])
    special = specialise(model, gold, LOOSE)
    assert Parser(model, beam=math.inf).parse(tagged("abcd")).count() == 2
    forest = Parser(special, beam=math.inf).parse(tagged("abcd"))
    assert (forest.count(), forest.status.grammar) == (1, "full")
    assert str(forest.best()) == "(ROOT (T (S (A (a a) (b b)) (c c)) (d d)))"


def test_narrowing_a_forest_keeps_what_the_specialised_table_finds(general, narrow):
    model, gold = general
    by_table = Parser(narrow, "inui", beam=math.inf)
    # A scorer given as an object searches the full table.
    by_spans = Parser(narrow, Parser(model, "inui").scorer, beam=math.inf)
    for lattice in [x.lattice for x in gold if x.lattice.length < 8][:25]:
        one, other = by_table.parse(lattice), by_spans.parse(lattice)
        assert one.status.grammar == other.status.grammar
        assert set(map(str, one)) <= set(map(str, other))


def test_a_specialised_model_keeps_its_network():
    parser = glr.load().specialise(ENGLISH, sdop=False)
    forest = parser.parse("She chased the mice.")
    assert type(parser.scorer) is type(glr.load().scorer)
    assert forest.status.pruned_mass is not None
    assert forest.log_total == pytest.approx(0, abs=1e-9)


def test_a_competitor_in_any_tree_keeps_a_form_from_being_learned(treebank):
    # `a b c` (2 * 20) has `a b` (1 * 260) inside it in half its trees. Both wait for 0.95.
    trees = [*["(S a (B b) c)", "(S (A a b) c)"] * 10, "(T a b c d)", *["(A a b)"] * 250]
    model, gold = treebank(*trees)
    found = [
        partial_trees(specialise(model, gold, threshold=0.95, min_frequency=15, learner=x))
        for x in ("thesis", "pilot")
    ]
    assert ["(S a (B b) c)" in x for x in found] == [False, True]


def test_forms_that_only_repeat_a_sister_are_counted_together(treebank):
    model, gold = treebank("(S x (A a a))", "(S x (A a a a))", "(S x (A a a a a))")
    found = [
        partial_trees(specialise(model, gold, threshold=1, min_frequency=3, classes=x))
        for x in (False, True)
    ]
    assert ["(S x (A a a a))" in x for x in found] == [False, True]


def test_sdops_depth_is_counted_in_marked_nodes(treebank):
    model, gold = treebank(*["(P p (N d n))"] * 3)
    train_scorer(model, gold, "dop")
    sizes = []
    for depth in 1, 2:
        found = specialise(model, gold, threshold=1, min_frequency=2, max_depth=depth, max_sites=3)
        sizes.append(Parser(found, "sdop:none", beam=math.inf).parse(tagged("pdn")).count())
    # One partial tree, under which each of three words may be in the fragment or not.
    assert sizes == [1, 8]


def test_sdop_cuts_only_at_marked_nodes(treebank):
    # P roots one partial tree, with no fragment at its N, and N has two that are equally frequent.
    trees = [*["(P p (N d n))"] * 4, "(S (N m) v)", "(S (N d n) w)"]
    model, gold = treebank(*trees)
    train_scorer(model, gold, "dop")
    found = specialise(model, gold, Criterion(threshold=1, min_frequency=2))
    parser = Parser(found, "sdop:none", beam=math.inf)
    assert parser.parse(tagged("pdn")).log_total == pytest.approx(math.log(4 / 6))
    assert not parser.parse(tagged("pm")).status.full
    assert Parser(found, "isdop").parse(tagged("pm")).status.full
    language = ["pdn", "mv", "mw", "dnv", "dnw"]
    assert sum(math.exp(parser.parse(tagged(x)).log_total) for x in language) == pytest.approx(1)


def test_pardop_gives_a_tree_its_probability_under_the_full_dop(general, narrow):
    model, gold = general
    parser, full = Parser(narrow, "pardop:pure"), Parser(model, "dop:pure")
    for forest in gold[:40:4]:
        found = parser.parse(forest.lattice)
        assert found.status.grammar == "specialised"
        assert found.best().log_prob == pytest.approx(full.log_prob(found.best().tree))


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("backbone", [Backbone(), Backbone(binarise=False, parents=True)])
def test_every_training_tree_is_derived_at_every_threshold(measure, backbone):
    model = build_model(Treebank([ENGLISH]), backbone, config=None)
    gold, criterion = gold_forests(model, Treebank([ENGLISH])), replace(LOOSE, measure=measure)
    found = [stage.specialised for stage in stages(model, gold, criterion)]
    assert [stage.facts["threshold"] for stage in found] == [1, 0.8, 0.6]
    assert all(stage.origins and derivable(stage, gold) == len(gold) for stage in found)
    assert found[-1].origins == specialise(model, gold, criterion).specialised.origins


@pytest.mark.parametrize("scorer", ["inui", "pcfg", "dop", "pardop", "inui*0.3+dop"])
def test_coverage_never_falls(general, narrow, scorer):
    model, gold = general
    full, parser = Parser(model, scorer.removeprefix("par")), Parser(narrow, scorer)
    lattices, used = [forest.lattice for forest in gold[:60]], set()
    for before, after in zip(full.parse_all(lattices), parser.parse_all(lattices), strict=True):
        assert after.status.full >= before.status.full
        model.forest_of(after.best().tree)
        used.add(after.status.grammar)
    assert used == {"specialised", "full"}


def test_sdop_alone_keeps_every_word(general, narrow):
    parser = Parser(narrow, "sdop")
    for forest in general[1][:60]:
        assert parser.parse(forest.lattice).best().tree.leaves() == list(forest.lattice.words)


def test_round_trip_through_the_model_file(general, narrow, tmp_path):
    first, second = tmp_path / "first.glr", tmp_path / "second.glr"
    save_model(narrow, first)
    save_model(load_model(first), second)
    assert first.read_bytes() == second.read_bytes()
    text = " ".join(general[1][0].lattice.words)
    for scorer in None, "sdop", "pardop":
        before, after = Parser(narrow, scorer).parse(text), glr.load(first, scorer).parse(text)
        assert after.status.grammar == "specialised"
        assert (str(after.best()), after.log_total) == (str(before.best()), before.log_total)
    forest = glr.load(first).parse(text)
    assert forest_from_json(forest_to_json(forest)).status == forest.status


def test_relations_are_those_of_the_tree(general, narrow):
    lattice = general[1][0].lattice
    found = [
        {x[:3] for x in Parser(model, "inui").relations(lattice, "rasp", 0.5)}
        for model in (general[0], narrow)
    ]
    assert found[0] == found[1] != set()


@pytest.mark.parametrize("origin", [-1, 0, 10**6, "1", None])
def test_a_damaged_specialisation_is_refused(narrow, tmp_path, origin):
    save_model(narrow, tmp_path / "good.glr")
    with zipfile.ZipFile(tmp_path / "good.glr") as good:
        members = {name: good.read(name) for name in good.namelist()}
    manifest = json.loads(members["manifest.json"])
    manifest["specialised"]["origins"][0] = origin
    with zipfile.ZipFile(tmp_path / "bad.glr", "w") as bad:
        for name, content in {**members, "manifest.json": json.dumps(manifest)}.items():
            bad.writestr(name, content)
    with pytest.raises(GlrError, match="damaged"):
        load_model(tmp_path / "bad.glr")


def test_the_commands(general, run, tmp_path, write):
    model, output = tmp_path / "model.glr", tmp_path / "special.glr"
    save_model(general[0], model)
    options = "-o", output, "--min-frequency", 2, "--threshold", 0.9
    done = run("specialise", model, ENGLISH, *options, "--report", ENGLISH, "--json")
    rows = [(x["threshold"], x["beam"], x["tree_coverage"]) for x in json.loads(done.stdout)]
    assert rows == [(step, beam, 100) for step in (None, 1, 0.9) for beam in (7, 3.5)]
    facts = json.loads(run("info", output, "--json").stdout)
    assert facts["specialised"]["threshold"] == 0.9
    assert facts["specialised_scorers"][-3:] == ["isdop", "pardop", "sdop"]
    text = " ".join(general[1][0].lattice.words)
    record = json.loads(run("parse", "-m", output, "--output", "json", stdin=text).stdout)
    assert record["grammar"] == "specialised"
    assert "train the original" in run("train", output, ENGLISH, "--scorer", "inui").stderr
    run("specialise", model, ENGLISH, *options, "--no-sdop")
    assert "not trained for 'sdop'" in run("parse", "-m", output, "--scorer", "sdop").stderr
    grammar = write("toy.cfg", 'S -> "a"\n')
    assert "built from a treebank" in run("specialise", grammar, ENGLISH, "-o", output).stderr
