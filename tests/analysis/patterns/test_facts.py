"""Facts and enhanced relations, from trees that are given."""

from itertools import permutations

import pytest

import glr
from glr._util.files import InMemory
from glr.analysis.patterns.readings import enhanced_tree
from glr.core.relation import Relation

UPOS = {"V": "VERB", "M": "AUX", "P": "PRON", "W": "PRON"}
FEATS = {"not": "Polarity=Neg", "no": "PronType=Neg"}


def tree(text):
    """From words written as form/tag/head/relation."""
    rows = []
    for number, word in enumerate(text.split(), 1):
        form, tag, head, type = word.split("/")
        cells = number, form, form.lower(), UPOS.get(tag[0], "NOUN"), tag, FEATS.get(form, "_")
        rows.append("\t".join(map(str, [*cells, head, type, "_", "_"])))
    return glr.read_trees([InMemory("given", "\n".join(rows).encode())])[0]


@pytest.fixture(scope="module")
def parser(english):
    return glr.Parser(english)


PASSIVE = (
    "Mice/NNS/3/nsubj:pass were/MX/3/aux:pass seen/VBN/0/root by/IN/5/case owls/NNS/3/obl:agent"
)
CONTROL = "Ann/NNP/2/nsubj told/VBD/0/root Bo/NNP/2/iobj to/TO/5/mark buy/VB/2/xcomp tea/NN/5/obj"
RELATIVE = "owls/NNS/4/nsubj that/WDT/3/nsubj hunt/VBP/1/acl:relcl eat/VBP/0/root mice/NNS/4/obj"
JOINED = (
    "Ann/NNP/4/nsubj and/CC/3/cc Bo/NNP/1/conj bought/VBD/0/root and/CC/6/cc sold/VBD/4/conj"
    " old/JJ/8/amod shares/NNS/4/obj"
)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (PASSIVE, ["owls|seen|Mice"]),
        ("Mice/NNS/3/nsubj:pass were/MX/3/aux:pass seen/VBN/0/root", ["-|seen|Mice"]),
        (CONTROL, ["Ann|told|-", "Bo|buy|tea"]),
        (RELATIVE, ["owls|hunt|-", "owls that hunt|eat|mice"]),
        (
            JOINED,
            [f"{x}|{verb}|old shares" for verb in ("bought", "sold") for x in ("Ann", "Bo")],
        ),
        ("Bo/NNP/4/nsubj &/CC/3/cc Sons/NNP/1/conj left/VBD/0/root", ["Bo & Sons|left|-"]),
        (
            "owls/NNS/0/root that/WDT/3/nsubj hunt/VBP/1/acl:relcl and/CC/5/cc eat/VBP/3/conj",
            ["owls|hunt|-", "owls|eat|-"],
        ),
        ("tea/NN/0/root I/PRP/3/nsubj like/VBP/1/acl:relcl", ["I|like|tea"]),
        (
            "Ann/NNP/6/nsubj ,/,/4/punct a/DT/4/det vet/NN/1/appos is/MX/6/cop ill/JJ/0/root",
            ["Ann||a vet", "Ann|is|ill"],
        ),
    ],
)
def test_each_construction_is_resolved(parser, text, wanted):
    found = ("|".join(x.text if x else "-" for x in fact[:3]) for fact in parser.facts(tree(text)))
    assert list(found) == wanted


def test_negation_modality_the_speaker_and_further_arguments(parser):
    text = (
        "Ann/NNP/2/nsubj said/VBD/0/root Bo/NNP/6/nsubj might/MD/6/aux not/RB/6/advmod"
        " sell/VB/2/ccomp it/PRP/6/obj in/IN/9/case May/NNP/6/obl"
    )
    said, sell = parser.facts(tree(text))
    assert (said.negated, said.speaker, said.arguments[0][0].label) == (False, None, "ccomp")
    assert (sell.negated, sell.modality, sell.speaker.text) == (True, "might", "Ann")
    assert [(x.label, x.text, x.start, weight) for x, weight in sell.arguments] == [
        ("in", "May", 33, 1)
    ]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (
            "neither/CC/2/cc:preconj Ann/NNP/5/nsubj nor/CC/4/cc Bo/NNP/2/conj left/VBD/0/root",
            ["Ann|not left|-|", "Bo|not left|-|"],
        ),
        (
            "Ann/NNP/2/nsubj ate/VBD/0/root figs/NNS/2/obj but/CC/6/cc not/RB/6/advmod"
            " nuts/NNS/3/conj",
            ["Ann|ate|figs|", "Ann|not ate|nuts|"],
        ),
        ("it/PRP/4/nsubj is/MX/4/cop not/RB/4/advmod cheap/JJ/0/root", ["it|not is|cheap|"]),
        ("it/PRP/4/nsubj no/RB/3/advmod longer/RBR/4/advmod runs/VBZ/0/root", ["it|not runs|-|"]),
        ("it/PRP/4/nsubj not/RB/4/advmod only/RB/4/advmod runs/VBZ/0/root", ["it|runs|-|"]),
        (
            "Ann/NNP/3/nsubj is/MX/3/cop ill/JJ/0/root and/CC/5/cc sad/JJ/3/conj",
            ["Ann|is|ill|", "Ann|is|sad|"],
        ),
        (
            "Ann/NNP/2/nsubj left/VBD/0/root without/IN/4/mark paying/VBG/2/advcl",
            ["Ann|left|-|", "Ann|not paying|-|"],
        ),
        (
            "Ann/NNP/2/nsubj kept/VBD/0/root Bo/NNP/2/obj from/IN/5/mark going/VBG/2/advcl",
            ["Ann|kept|Bo|", "Bo|going|-|kept"],
        ),
        (
            "built/VBN/5/advcl by/IN/3/case Bo/NNP/1/obl:agent it/PRP/5/nsubj fell/VBD/0/root",
            ["Bo|built|it|", "it|fell|-|"],
        ),
        ("Bo/NNP/3/nsubj:pass was/MX/3/aux:pass given/VBN/0/root tea/NN/3/obj", ["-|given|tea|"]),
        (
            "pay/NN/3/nsubj:pass was/MX/3/aux:pass cut/VBN/0/root by/IN/5/case %/NN/3/obl:agent",
            ["-|cut|pay|"],
        ),
        (
            "owls/NNS/0/root whose/WP$/3/nmod:poss eggs/NNS/4/nsubj hatch/VBP/1/acl:relcl",
            ["whose eggs|hatch|-|"],
        ),
        (
            "Ann/NNP/2/nsubj ate/VBD/0/root figs/NNS/2/obj rather/RB/6/cc than/IN/4/fixed"
            " nuts/NNS/3/conj",
            ["Ann|ate|figs|", "Ann|not ate|nuts|"],
        ),
        (
            "Ann/NNP/2/nsubj ate/VBD/0/root no/DT/4/det figs/NNS/2/obj but/CC/6/cc nuts/NNS/4/conj",
            ["Ann|not ate|no figs|"],
        ),
        (
            "no/DT/2/det sign/NN/0/root that/IN/5/mark Bo/NNP/5/nsubj left/VBD/2/acl",
            ["Bo|left|-|no sign"],
        ),
        ("false/JJ/0/root Bo/NNP/3/nsubj left/VBD/1/csubj", ["Bo|left|-|false"]),
        ("it/PRP/3/nsubj hardly/RB/3/advmod runs/VBZ/0/root", ["it|runs|-|hardly"]),
        (
            "Ann/NNP/2/nsubj voted/VBD/0/root against/IN/4/mark going/VBG/2/advcl",
            ["Ann|voted|-|", "Ann|going|-|voted"],
        ),
        (
            "it/PRP/3/nsubj:pass was/MX/3/aux:pass cut/VBN/0/root by/IN/5/mark adding/VBG/3/advcl"
            " salt/NN/5/obj",
            ["-|cut|it|"],
        ),
        (
            "it/PRP/3/nsubj:pass was/MX/3/aux:pass sent/VBN/0/root by/IN/5/case sea/NN/3/obl:agent",
            ["-|sent|it|"],
        ),
        (
            "it/PRP/5/nsubj:outer is/MX/5/cop that/IN/5/mark Bo/NNP/5/nsubj left/VBD/0/root",
            ["it|is|that Bo left|", "Bo|left|-|"],
        ),
        (
            "if/IN/3/mark Bo/NNP/3/nsubj goes/VBZ/5/advcl I/PRP/5/nsubj go/VBP/0/root",
            ["Bo|goes|-|if", "I|go|-|if"],
        ),
        ("I/PRP/2/nsubj have/VBP/0/root to/TO/4/mark go/VB/2/xcomp", ["I|go|-|have"]),
        ("I/PRP/2/nsubj manage/VBP/0/root go/VB/2/xcomp", ["I|manage|-|", "I|go|-|"]),
        (
            "Bo/NNP/4/nsubj or/CC/3/cc Cy/NNP/1/conj left/VBD/0/root",
            ["Bo|left|-|or", "Cy|left|-|or"],
        ),
        ("IBM/NNP/0/root (/X/3/punct Blue/NNP/1/appos )/X/3/punct", ["IBM||Blue|"]),
        (
            "tea/NN/0/root which/WDT/6/obj I/PRP/4/nsubj hope/VBP/1/acl:relcl to/TO/6/mark"
            " buy/VB/4/xcomp",
            ["I|hope|-|", "I|buy|tea|hope"],
        ),
        ("shut/VB/0/root it/PRP/1/obj", ["-|shut|it|imperative"]),
        ("did/MX/3/aux Bo/NNP/3/nsubj go/VB/0/root ?/./3/punct", ["Bo|go|-|?"]),
        (
            "it/PRP/2/nsubj fell/VBD/0/root who/WP/4/nsubj saw/VBD/2/parataxis ?/./2/punct",
            ["it|fell|-|", "who|saw|-|?"],
        ),
        (
            "I/PRP/2/nsubj doubt/VBP/0/root Bo/NNP/4/nsubj left/VBD/2/ccomp",
            ["I|doubt|-|", "Bo|left|-|doubt"],
        ),
    ],
)
def test_only_what_is_asserted_is_given_as_such(parser, text, wanted):
    def shown(fact):
        subject, predicate, object = (x.text if x else "-" for x in fact[:3])
        return f"{subject}|{'not ' * fact.negated}{predicate}|{object}|{fact.modality or ''}"

    assert sorted(map(shown, parser.facts(tree(text)))) == sorted(wanted)


def test_a_parted_particle_and_a_speaker_who_comes_last(parser):
    text = (
        "Bo/NNP/2/nsubj turned/VBD/0/root it/PRP/2/obj down/RP/2/compound:prt we/PRP/6/nsubj"
        " allege/VBP/2/parataxis"
    )
    fact = next(parser.facts(tree(text)))
    assert (fact.predicate.lemma, fact.speaker.text) == ("turned down", "we")
    assert [(x.label, x.text) for x, _ in fact.arguments] == [("particle", "down")]


def test_a_speaker_says_each_joined_clause(parser):
    text = (
        "Ann/NNP/2/nsubj said/VBD/0/root Bo/NNP/4/nsubj came/VBD/2/ccomp and/CC/7/cc"
        " Cy/NNP/7/nsubj left/VBD/4/conj"
    )
    speakers = [x.speaker and x.speaker.text for x in parser.facts(tree(text))]
    assert speakers == [None, "Ann", "Ann"]


def test_a_user_can_add_drop_and_extend_rules(parser, write):
    rules = """
relations:
  argument: '{} >advmod {}=to'
facts:
  apposition: none
  owning: {pattern: '{}=object >nmod:poss {}=subject', lemma: have}
"""
    text = "Her/PRP$/2/nmod:poss owl/NN/4/nsubj Bo/NNP/2/appos flew/VBD/0/root away/RB/4/advmod"
    owning, flew = parser.facts(tree(text), rules=write("rules.yaml", rules))
    assert (owning.subject.text, owning.predicate.lemma, owning.object.text) == (
        "Her",
        "have",
        "owl",
    )
    assert flew.arguments[0][0].text == "away"


def test_a_rule_that_leads_both_ways_finds_the_same_from_every_word(parser, write):
    rules = """
relations:
  linked: ['{}=to', '{} >conj ({} >linked {}=to)', '{} <conj ({} >linked {}=to)']
facts:
  same: {pattern: '{upos:NOUN}=subject >linked {upos:NOUN}=object', lemma: with}
"""
    text = "cats/NNS/0/root dogs/NNS/1/conj birds/NNS/1/conj"
    found = parser.facts(tree(text), rules=write("rules.yaml", rules))
    pairs = {(x.subject.text, x.object.text) for x in found if x.object}
    assert pairs >= set(permutations(["cats", "dogs", "birds"], 2))


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("facts:\n  a: '{} >obj'", r"rules.yaml:2: bad pattern: expected a word"),
        ("facts:\n  a: '{}=subject'", r"rules.yaml:2: the pattern needs a node named predicate"),
        ("relations:\n  a: NP=to", r"rules.yaml:2: a rule's pattern is of relations"),
        ("fact: {}", r"rules.yaml:1: unknown key"),
    ],
)
def test_a_bad_rule_gets_its_line(parser, write, rules, message):
    with pytest.raises(glr.InputError, match=message):
        parser.facts("Owls hunt.", rules=write("rules.yaml", rules))


@pytest.mark.parametrize(
    ("text", "word", "wanted"),
    [
        (CONTROL, 3, {(2, "iobj"), (5, "nsubj:xsubj")}),
        (RELATIVE, 1, {(3, "nsubj"), (4, "nsubj")}),
        (RELATIVE, 2, {(1, "ref")}),
        (JOINED, 3, {(1, "conj:and"), (4, "nsubj"), (6, "nsubj")}),
        ("sat/VBD/0/root on/IN/3/case it/PRP/1/obl", 3, {(1, "obl:on")}),
    ],
)
def test_enhanced_relations(text, word, wanted):
    sentence = tree(text).sentence
    rows = [part.split("/") for part in text.split()]
    basic = [Relation(row[3], int(row[2]), number, 1) for number, row in enumerate(rows, 1)]
    assert {
        (x.head, x.type) for x in enhanced_tree(sentence, basic) if x.dependent == word
    } == wanted
