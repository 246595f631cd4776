import pytest

import glr
from glr._util.yaml_files import read_yaml
from glr.errors import GlrWarning, InputError
from glr.grammar.metagrammar.reader import read_metagrammar
from glr.grammar.unification.structures import Structure, Terminal, Variable
from glr.io.grammars.reader import read_any_grammar

DECLARATIONS = """\
features: {num: [sg, pl], per: 1 2 3, gap: [+, -]}
sets: {agr: [num, per], all: [agr, gap]}
categories: {S: [gap=-], NP: agr, N: agr, VP: [agr, gap=-], V: agr}
propagate: all
aliases:
  Third: NP[per=3]
  It: Third[num=sg]
types: [subj, obj]
classes: {be: {words: is}}
registers: {waiting: VP}
rules:
"""
RULE_LINE = DECLARATIONS.count("\n") + 1

NUM, PER, GAP = map(Variable, ["num", "per", "gap"])


@pytest.fixture
def expanded(write):
    def expand(rule):
        grammar, _ = read_metagrammar(read_yaml(write("g.yaml", f"{DECLARATIONS}  - {rule}\n")))
        return [(x.mother, *x.daughters) for x in grammar.rules]

    return expand


def test_head_features_are_shared_where_both_categories_have_them(expanded):
    assert expanded("VP -> ^V NP") == [
        (
            Structure("VP", {"num": NUM, "per": PER, "gap": "-"}),
            Structure("V", {"num": NUM, "per": PER}),
            Structure("NP"),
        )
    ]


def test_an_only_daughter_is_the_head_and_passes_up_its_values(expanded):
    [(mother, _)] = expanded("NP -> N[num=pl]")
    assert mother.features == {"num": "pl", "per": PER}


def test_what_the_mother_says_stops_propagation(expanded):
    [(mother, head)] = expanded("NP[num=pl, per=_] -> ^N")
    assert (mother.features, head.features) == ({"num": "pl"}, {})


def test_propagation_comes_before_a_default(expanded):
    [(mother, other, head)] = expanded("S -> VP ^VP")
    assert [x.features["gap"] for x in (mother, other, head)] == [GAP, "-", GAP]


def test_a_set_shares_each_of_its_features(expanded):
    [(_, first, second, third)] = expanded("X -> NP[agr=?a] V[agr=?a] N[agr]")
    assert first.features == second.features
    assert len({*first.features.values(), *third.features.values()}) == 4


def test_aliases_build_on_aliases_and_can_be_overridden(expanded):
    [(_, first, second)] = expanded("X -> It It[num=pl]")
    assert first == Structure("NP", {"per": "3", "num": "sg"})
    assert second == Structure("NP", {"per": "3", "num": "pl"})


def test_each_choice_of_daughters_and_values_is_a_rule(expanded):
    rules = expanded("X -> (A|'b c') N[per=1|2]")
    firsts = [(Structure("A"),), (Terminal("b c"),), ()]
    assert [rule[1:] for rule in rules] == [
        (*first, Structure("N", {"per": per})) for first in firsts for per in "12"
    ]


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("S -> NP[nun=sg]", "unknown feature 'nun': write 'num'"),
        ("S -> NP[num=dual]", "'dual' is not a value of num: expected one of sg, pl"),
        ("S -> NP[+gap]", "NP does not have the feature 'gap'"),
        ("S -> NP[num=sg, num=pl]", "set twice"),
        ("S -> NP[num=sg VP", "cannot read"),
        ("S NP VP", "a mother, an arrow"),
        ("S -> ^NP ^VP", "one daughter only"),
        ("S -> NP (^VP)", "cannot be optional"),
        ("S -> NP | VP", "its own entry"),
        ("S -> " + "(NP) " * 200, "more than 1,024 rules"),
        ("{name: x}", "needs a `rule`"),
        ("{rule: S -> NP, marked: maybe}", "true or false"),
        ("{rule: S -> NP VP, relations: subj 3 1}", "no daughter 3: the rule has 2"),
        ("{rule: S -> NP VP, head: 0}", "no daughter 0"),
        ("{rule: S -> NP VP, relations: sbj 2 1}", "unknown relation 'sbj': write 'subj'"),
        ("{rule: S -> NP VP, relations: subj 2 2}", "different daughters"),
        ("{rule: S -> NP VP, relations: subj 2 1 obj 2 1}", "with ; between"),
        ("{rule: S -> NP VP, relations: subj 2.wait 1}", "unknown register 'wait'"),
        ("{rule: S -> NP VP, relations: subj 2 1 if 2(+have)}", "unknown class 'have'"),
        ("{rule: S -> NP VP, relations: subj 2 1 if}", "cannot read the condition"),
        ("{rule: S -> NP VP, relations: 'subj 2 1 if 3[num=sg]'}", "no daughter 3"),
        ("{rule: S -> NP VP, relations: 'subj 2 1 if 1[case=nom]'}", "unknown feature 'case'"),
        ("{rule: S -> NP VP, relations: 'subj 2 1 if 1[+gap]'}", "does not have the feature"),
        ("{rule: S -> NP VP, relations: 'subj 2 1 if 1[num=?n]'}", "needs a value"),
        ("{rule: S -> NP VP, carry: {waiting: 1}}", "S does not have the register"),
    ],
)
def test_a_fault_in_a_rule_gets_its_line(expanded, rule, message):
    with pytest.raises(InputError) as caught:
        expanded(rule)
    assert message in caught.value.cause
    assert f"g.yaml:{RULE_LINE}:" in str(caught.value)


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("aliases:\n  A: B\n  B: A\n", 2, "the alias A is cyclic: A -> B -> A"),
        ("aliases:\n  A: X\n  B: B\n", 3, "the alias B is cyclic"),
        ("sets:\n  a: [b]\n  b: [a]\n", 2, "the set a is cyclic"),
        ("sets:\n  a: [num]\n", 2, "unknown feature 'num'"),
        ("features:\n  num:\n", 2, "needs a list of values"),
        ("features: {f: [a]}\ncategories: {S: f=b}\n", 2, "'b' is not a value of f"),
        ("features: {f: [a]}\npropagate: [g]\n", 2, "unknown feature 'g'"),
        ("roots: S\ntags:\n  NN: N[num=sg]\n", 3, "unknown feature 'num'"),
        ("roots: S\nstart: S\n", 2, "unknown key 'start'"),
        ("roots: T\n", 1, "derives no sentence"),
    ],
)
def test_a_fault_in_a_declaration_gets_its_line(write, text, line, message):
    with pytest.raises(InputError) as caught:
        read_any_grammar(write("g.yaml", text + "rules: [S -> 'a']\n"))
    assert caught.value.line == line
    assert message in caught.value.cause


def test_a_long_chain_of_aliases_needs_no_recursion(write):
    chain = "".join(f"  A{i}: A{i + 1}\n" for i in range(3000))
    path = write("g.yaml", f"aliases:\n{chain}rules: [A0 -> 'a']\n")
    assert str(glr.load(path).parse("a").best()) == "(ROOT (A3000 a))"


def test_two_rules_cannot_share_a_name(write):
    rules = "".join(f"  - {{name: r, rule: S -> '{word}'}}\n" for word in "ab")
    with pytest.raises(InputError, match=r":4: the rule on line 3 is already called 'r'"):
        read_any_grammar(write("g.yaml", f"roots: S\nrules:\n{rules}"))


def test_a_category_without_rules_gets_a_warning(write):
    with pytest.warns(GlrWarning, match=r":4: Np has no rules"):
        read_any_grammar(write("g.yaml", "roots: S\nrules:\n  - S -> 'a'\n  - S -> Np\n"))


def test_a_plain_yaml_grammar_has_no_features(write):
    assert read_any_grammar(write("g.yaml", "tags: [A]\nrules: [S -> A]\n")).features is None


SMALL = """\
features: {num: [sg, pl]}
propagate: num
roots: [S, "NP[num=pl]"]
tags:
  NN NNP: N[num=sg]
  NNS: N[num=pl]
  VBZ: V[num=sg]
lexicon:
  hunt:
    - V[num=pl]
    - N[num=sg]
rules:
  - S -> NP[num] ^V[num]
  - NP -> ('DT') ^N
  - rule: NP -> N ^V
    marked: true
"""


@pytest.mark.parametrize(
    ("sentence", "count"),
    [
        ("the/DT owl/NN hunts/VBZ", 1),
        ("the/DT owls/NNS hunts/VBZ", 0),
        ("owls/NNS", 1),
        ("Kim/NNP", 0),
        ("the/DT hunt/X ends/VBZ", 1),
        ("owls/NNS hunt/X", 2),
    ],
)
def test_tags_words_agreement_and_roots(write, sentence, count):
    pairs = [tuple(token.split("/")) for token in sentence.split()]
    assert glr.load(write("g.yaml", SMALL)).count(pairs)[0] == count


def test_a_marked_rule_is_dispreferred_but_not_by_uniform(write):
    path, sentence = write("g.yaml", SMALL), [("owls", "NNS"), ("hunt", None)]
    best, other = glr.load(path).parse(sentence).kbest(2)
    assert [x.tree.children[0].label for x in (best, other)] == ["S", "NP"]
    assert (best.posterior, other.posterior) == pytest.approx((100 / 101, 1 / 101))
    assert glr.load(path, "uniform").parse(sentence).best().posterior == pytest.approx(0.5)


def test_a_marked_rule_keeps_its_penalty_however_often_it_is_seen(write):
    sentence, best = [("owls", "NNS"), ("hunt", None)], []
    for text in SMALL, SMALL.replace("marked: true", "marked: false"):
        parser = glr.load(write("g.yaml", text))
        plain, marked = sorted((x.tree for x in parser.parse(sentence)), key=str, reverse=True)
        parser.train([marked] * 3 + [plain], "lookahead")
        best.append(parser.parse(sentence).best().tree.children[0].label)
    assert best == ["S", "NP"]
