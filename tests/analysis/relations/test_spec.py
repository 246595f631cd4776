import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from glr._util.files import shipped
from glr.analysis.relations.specs.programs import HEAD, Daughter
from glr.analysis.relations.specs.reader import read_spec
from glr.analysis.relations.specs.rules import Pattern, each
from glr.core.tree import Tree
from glr.errors import InputError
from tests.analysis.relations.reference import relations_of
from tests.analysis.relations.test_rasp import described, listed, tree_of
from tests.conftest import CHECKOUT

PREAMBLE = """\
types: [subj, obj, mod]
groups: {Noun: N Name}
classes: {pet: {words: Cat dog, tags: Noun}, verb: {tags: V}}
registers: {left right: X|Y, other: X}
"""


@pytest.fixture
def spec(write):
    return lambda text: read_spec(write("mine.yaml", PREAMBLE + text))


@pytest.fixture
def check(spec):
    def check_relations(text, tree, expected):
        assert described(tree_of(tree), spec(text)) == (listed(expected) if expected else [])

    return check_relations


def test_the_name_defaults_to_the_files(spec):
    assert spec("").name == "mine"
    assert spec("name: ours").name == "ours"


def test_a_class_needs_both_word_and_tag(spec):
    classes = spec("").word_classes
    assert classes("CAT", "N") == classes("dog", "Name") != classes("owl", "N")
    assert classes("dog", None) == classes("owl", "N") != 0


def test_a_rule_without_gaps_matches_exactly(check):
    rules = "rules: [{rule: X -> N V, relations: subj 2 1}]"
    check(rules, "(X a/N b/V)", "subj b a")
    check(rules, "(X a/N b/V c/N)", "")


@pytest.mark.parametrize(
    ("steps", "head"),
    [
        ("[]", "a"),
        ("last N", "d"),
        ("first Z V N", "b"),
        ("first V|N", "a"),
        ("[first Z, last !N]", "b"),
        ("first ... V ^N ...", "c"),
        ("every N", "a c d"),
    ],
)
def test_head_rules(check, steps, head):
    text = f"heads: {{X: {steps}}}\nrules: [{{rule: Y -> X N, relations: mod 1 2}}]"
    check(text, "(Y (X a/N b/V c/N d/N) e/N)", ";".join(f"mod {h} e" for h in head.split()))


def test_a_rules_own_heads_come_first(check):
    text = """
heads: {X: first V}
rules:
  - {rule: X -> N V N, head: [1, 3]}
  - {rule: Y -> X N, relations: mod 1 2}
"""
    check(text, "(Y (X a/N b/V c/N) d/N)", "mod a d; mod c d")


def test_the_first_rule_takes_a_daughter(check):
    text = """
heads: {X: first V}
rules:
  - {rule: X -> ... N ... ^V ..., only: last, relations: subj 2 1}
  - {rule: X -> ... N(+pet) ..., skip: 1}
  - {rule: X -> ... _ ..., relations: mod ^ 1}
"""
    check(text, "(X a/N b/N c/V dog/N d/N)", "subj c b; mod c a; mod c d")


def test_other_places_are_filled_by_the_nearest(check):
    text = "rules: [{rule: X -> ... V ... N ..., relations: obj 1 2}]"
    check(text, "(X a/V b/V c/N d/V e/N)", "obj b c; obj d e")


def test_headed_by(check):
    text = "rules: [{rule: X -> ... N ..., headed_by: V, relations: obj ^ 1}]"
    check(text, "(X a/V b/N)", "obj a b")
    check(text, "(X a/P b/N)", "")


def test_classes_test_the_first_word_in_a_pattern_and_the_head_in_a_slot(check):
    text = """
heads: {Y: last N}
rules: [{rule: X -> V Y(+pet), relations: [obj 1 2(+pet), mod 1 2(-pet)]}]
"""
    check(text, "(X a/V (Y cat/N dog/N))", "obj a dog")
    check(text, "(X a/V (Y cat/N food/N))", "mod a food")
    check(text, "(X a/V (Y farm/N dog/N))", "")


def test_subtypes_and_bare_words(spec):
    text = """
rules:
  - rule: X -> V 'For' N
    relations: [obj 1 3 subtype=@2, mod 1 3 subtype=x initial=subj, subj 1]
"""
    tree = Tree("X", [Tree("V", ["a"]), "For", Tree("N", ["b"])])
    assert described(tree, spec(text)) == listed("obj:for a b; mod:x a b subj; subj a")


REGISTERS = """
rules:
  - {rule: X -> V N, carry: {left: 2, other: 2}}
  - {rule: X -> X P, stop: left}
  - {rule: Z -> _ N, relations: [obj 1.left 2, obj 1.other 2]}
"""


def test_registers_rise_with_the_head_until_stopped(check):
    check(REGISTERS, "(Z (Y (X a/V b/N)) c/N)", "obj b c")
    check(REGISTERS, "(Z (Y (X (X a/V b/N) d/P)) c/N)", "")
    check(REGISTERS, "(Z (W (X a/V b/N)) c/N)", "")


def test_a_word_in_two_registers_is_related_once(check):
    check(REGISTERS, "(Z (X a/V b/N) c/N)", "obj b c")


def test_a_word_goes_to_the_first_register_of_a_family_that_it_fits(check):
    text = """
rules:
  - {rule: X -> N ..., carry: {left: 1(+pet), right: 1}}
  - {rule: Z -> X N, relations: [obj 1.left 2, mod 1.right 2]}
"""
    check(text, "(Z (X dog/N) c/N)", "obj dog c")
    check(text, "(Z (X owl/N) c/N)", "mod owl c")


def test_an_empty_daughter_is_never_the_head(spec):
    compiler = spec("rules: [{rule: X -> E N, head: 1}]")
    word = Daughter("N", True, compiler.word_classes("a", "N"))
    moves = compiler.program("X", [Daughter("E", False, 0), word]).moves
    assert [(move.register, move.source.daughter) for move in moves] == [(HEAD, 1)]
    assert not compiler.program("X", []).moves


@given(st.text("ab", min_size=1, max_size=7), st.text("ab", min_size=1, max_size=3), st.data())
def test_matching_agrees_with_regular_expressions(row, places, data):
    gaps = [data.draw(st.booleans()) for _ in range(len(places) + 1)]
    members = {ord(c): sum(1 << n for n, d in enumerate(row) if c == d) for c in "ab"}
    pattern = Pattern(tuple(map(ord, places)), (False,) * len(places), tuple(gaps))
    fillers = pattern.match(members, len(row)) or [0] * len(places)
    for place, found in enumerate(fillers):
        marked = [c.upper() if n == place else c for n, c in enumerate(places)]
        regex = "".join(".*" * gap + c for gap, c in zip(gaps, [*marked, ""], strict=True))
        rows = (row[:n] + row[n].upper() + row[n + 1 :] for n in range(len(row)))
        assert list(each(found)) == [n for n, r in enumerate(rows) if re.fullmatch(regex, r)]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("relations: obj 1 3", "no daughter 3: the rule has daughters 1 to 2"),
        ("relations: obj 0 1", "no daughter 0"),
        ("relations: obj 1 2 subtype=@5", "no daughter 5"),
        ("head: 3", "no daughter 3"),
        ("head: V", "no daughter V"),
        ("head: []", "needs the number"),
        ("skip: 7", "no daughter 7"),
        ("carry: {left: 4}", "no daughter 4"),
        (
            "relations: dobj 1 2",
            "unknown relation 'dobj': write 'obj', or declare it under `types`",
        ),
        ("relations: obj 1 2 initial=zzz", "unknown relation 'zzz': declare it"),
        ("relations: obj 1 2(+pets)", "unknown class 'pets': write 'pet'"),
        ("relations: obj 1.up 2", "unknown register 'up'"),
        ("carry: {up: 1}", "unknown register 'up'"),
        ("stop: up", "unknown register 'up'"),
        ("stop: head", "every phrase has a head"),
        ("relations: obj", "as `type head dependent`"),
        ("relations: obj 1 1.left", "different daughters"),
        ("relations: obj V 2", "cannot read 'V'"),
        ("relations: obj 1 2 kind=x", "write subtype=X or initial=X"),
        ("relation: obj 1 2", "unknown key 'relation'"),
        ("only: second", "either first or last"),
        ("headed_by: V N", "cannot read 'V N'"),
    ],
)
def test_faults_in_a_rule(spec, line, message):
    with pytest.raises(InputError, match=rf"mine\.yaml:7: .*{re.escape(message)}"):
        spec(f"rules:\n  - rule: X -> V N\n    {line}\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rules: [{head: 1}]", "needs a `rule`"),
        ("rules: [{rule: X V N}]", "one mother, an arrow"),
        ("rules: [{rule: X -> ...}]", "needs a daughter"),
        ("rules: [{rule: X -> V | N}]", "its own entry"),
        ("rules: [{rule: X -> V(pet)}]", "cannot read 'V(pet)'"),
        ("rules: [{rule: X(+pet) -> V}]", "is a mother"),
        ("rules: [{rule: X -> ... V, head: 2}]", "only daughter 1 (... is not counted)"),
        ("heads: {X: left V}", "write first, last or every"),
        ("heads: {X: first ... V}", "put ^ before"),
        ("head: {}", "unknown key 'head'"),
        ("rules: [a: b: c]", "not valid YAML"),
    ],
)
def test_faults_in_rules_and_heads(spec, text, message):
    with pytest.raises(InputError, match=rf"mine\.yaml:5: .*{re.escape(message)}"):
        spec(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name: x", "needs `types`"),
        ("types: {a: [b], b: [a]}", "would subsume itself"),
        ("{types: [a], classes: {c: {}}}", "give it `words` or `tags`"),
        ("{types: [a], classes: {c-d: {tags: N}}}", "cannot be a name"),
        ("{types: [a], registers: {r: X, s r: Y}}", "already a register 'r'"),
        (
            "{types: [a], classes: {" + ", ".join(f"c{n}: {{tags: N}}" for n in range(64)) + "}}",
            "can have 63 classes",
        ),
    ],
)
def test_faults_in_declarations(write, text, message):
    with pytest.raises(InputError, match=rf"bad\.yaml:1: .*{re.escape(message)}"):
        read_spec(write("bad.yaml", text))


def test_deep_nesting_gets_a_message(write):
    with pytest.raises(InputError, match="nested too deeply"):
        read_spec(write("deep.yaml", "- " * 50_000 + "a"))


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        (
            "(ROOT (S (NP I/Pro) (VP (VP saw/V (NP the/Det (Nom man/N))) (PP in/P (NP London/Name)"
            "))) ./Stop)",
            "ncsubj saw I; dobj saw man; det man the; ncmod saw in; dobj in London",
        ),
        (
            "(NP (NP Kim/Name) (RelC who/Rel (VP (VP ate/V) and/Conj (VP slept/V))))",
            "cmod:who Kim and; ncsubj and Kim; conj and ate; conj and slept",
        ),
        (
            "(NP (NP Kim/Name) (RelC who/Rel (NP I/Pro) (Gap like/V)))",
            "cmod:who Kim like; ncsubj like I; dobj like Kim",
        ),
        (
            "(Q Who/Wh did/Aux (NP you/Pro) (Gap walk/V with/P))",
            "aux walk did; ncsubj walk you; iobj walk with; dobj with Who",
        ),
    ],
)
def test_the_sample_spec(tree, expected):
    spec = read_spec(shipped("grammars/english-relations.yaml"))
    assert described(tree_of(tree), spec) == listed(expected)


def test_the_example_in_the_docs(write):
    page = (CHECKOUT / "docs" / "relation-specs.md").read_text(encoding="utf-8")
    spec = read_spec(write("docs.yaml", page.split("```yaml\n")[1].split("```")[0]))
    tree = tree_of("(S (NP owls/N) (VP try/V (VP to/To (VP hunt/V (NP mice/N)))))")
    assert sorted(relations_of(tree, spec)) == [
        ("obj", 4, 5, None, None),
        ("subj", 2, 1, None, None),
        ("subj", 4, 1, None, None),
        ("xcomp", 2, 4, "to", None),
    ]
