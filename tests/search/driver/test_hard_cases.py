import math
from collections import Counter

import pytest

import glr
from glr._util.files import read_lines


@pytest.fixture
def parser(write):
    return lambda text, **options: glr.load(write("grammar.cfg", text), **options)


CATALAN = 'S -> S S | "a"'


def test_counts_are_exact_past_any_machine_word(parser):
    catalan = parser(CATALAN)
    assert len(list(catalan.parse("a " * 5))) == 14
    forest = catalan.parse("a " * 40)
    assert forest.count() == 680425371729975800390
    assert len({str(parse) for parse in forest.kbest(50)}) == 50


def test_long_rules_stay_cubic(parser):
    flat = parser('S -> S S S S S S | S S | "a"')
    small, large = (len(flat.parse("a " * n).edges) for n in (30, 60))
    assert large < 2**3.5 * small


def test_a_cyclic_grammar_is_flagged(parser):
    with pytest.warns(glr.GlrWarning, match="cycl"):
        forest = parser('S -> A | "a"\nA -> S | "a"').parse("a")
    assert {str(parse) for parse in forest} == {"(ROOT (S a))", "(ROOT (S (A a)))"}
    assert forest.status.cyclic


def test_cycles_too_tangled_to_unroll_are_cut_and_flagged(parser):
    names = [f"N{i}" for i in range(24)]
    text = "\n".join(f'{a} -> "a" | {" | ".join(b for b in names if b != a)}' for a in names)
    with pytest.warns(glr.GlrWarning):
        forest = parser(text).parse("a")
    assert forest.status.pruned
    assert forest.best().tree.leaves() == ["a"]


@pytest.mark.parametrize(
    ("length", "limit"), [(9, None), (10, None), (11, "length"), (35, "length")]
)
def test_the_length_limit(parser, length, limit):
    forest = parser(CATALAN, limits=glr.Limits(tokens=10)).parse("a " * length)
    assert (forest.status.limit, forest.status.full) == (limit, limit is None)
    assert len(forest.best().tree.children) == math.ceil(length / 10)
    assert len(forest.best().tree.leaves()) == length


@pytest.mark.parametrize(
    ("limits", "name"), [(glr.Limits(seconds=1e-9), "time"), (glr.Limits(megabytes=0.1), "memory")]
)
def test_time_and_memory_limits_give_fragments(parser, limits, name):
    limited = parser(CATALAN, limits=limits)
    forest = limited.parse("a " * 200)
    assert (forest.status.limit, forest.status.full, forest.status.pruned) == (name, False, True)
    assert len(forest.best().tree.leaves()) == 200


# Each `a` is a B three nats less readily than it is an A, and only a later `q` shows that it was.
GARDEN_PATH = """
S -> S C [0.5] | C [0.5]
C -> A X "p" [0.5] | B X "q" [0.5]
A -> "a" [1.0]
B -> "a" [0.05] | "b" [0.95]
X -> X "x" [0.5] | "x" [0.5]
"""


@pytest.mark.parametrize("distance", [1, 30])
@pytest.mark.parametrize(("beam", "recovers"), [(2.1, True), (1.4, True), (1.3, False)])
def test_a_beam_that_loses_the_parse_goes_back_and_widens(parser, distance, beam, recovers):
    words = f"a {'x ' * distance} q a x p a {'x ' * distance} q"
    forest = parser(GARDEN_PATH, beam=beam).parse(words)
    assert (forest.status.full, forest.status.pruned) == (recovers, True)
    assert forest.best().tree.leaves() == words.split()
    if recovers:
        exact = parser(GARDEN_PATH).parse(words)
        assert (forest.count(), str(forest.best())) == (1, str(exact.best()))
        assert forest.log_total == pytest.approx(exact.log_total)


def test_the_beam_narrows_again_after_a_hard_place(parser):
    either = GARDEN_PATH.replace('B X "q" [0.5]', 'B X "q" [0.25] | B X "p" [0.25]')
    assert parser(either).parse("a x q a x p").count() == 2
    assert parser(either, beam=2.1).parse("a x q a x p").count() == 1


def test_a_tree_deeper_than_any_call_stack(parser):
    deep = parser('S -> S "a" | "a"', limits=glr.Limits(tokens=10**5))
    (first,) = deep.parse("a " * 50_000).kbest(2)
    assert str(first).count("(S") == 50_000


def test_samples_follow_the_posteriors(parser):
    forest = parser('S -> S S [0.2] | S S S [0.3] | "a" [0.5]').parse("a a a a")
    drawn = Counter(map(str, forest.sample(4000, seed=1)))
    for parse in forest:
        assert drawn[str(parse)] / 4000 == pytest.approx(parse.posterior, abs=0.025)
    assert list(map(str, forest.sample(5, seed=2))) == list(map(str, forest.sample(5, seed=2)))


@pytest.mark.filterwarnings("ignore::glr.GlrWarning")
@pytest.mark.parametrize(("name", "sentences"), [("atis", 49), ("commandtalk", 162)])
def test_published_parse_counts(data, name, sentences):
    published = glr.load(data / "grammars" / f"{name}.cfg")
    lines = [line for _, line in read_lines(data / "grammars" / f"{name}_sentences.txt")]
    cases = [line.split(" : ") for line in lines if line.strip() and line[0] != "#"]
    assert len(cases) >= sentences
    assert [published.parse(text).count() for _, text in cases] == [int(n) for n, _ in cases]
