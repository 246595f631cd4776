"""RMRS, against pydelphin and the DTD."""

import json
from xml.etree import ElementTree

import pytest
from delphin import eds, mrs
from delphin.codecs import simplemrs
from lxml import etree

import glr

TEXTS = [
    "The dog that Kim chased couldn't bark, although she tried to feed it.",
    "Kim, Lee and my old friends were given three tickets in New York.",
    "Don't go there without asking!",
    'He said "a < b & c" to \x07 the_owl \\ (twice).',
    "A fine day.",
    "?",
]


@pytest.fixture(scope="module")
def parser():
    return glr.load()


def test_the_published_example(parser):
    root = ElementTree.fromstring(parser.rmrs("Abrams barked.").to_xml())
    eps = {ep[0].text or "_{lemma}_{pos}".format(**ep[0].attrib): ep for ep in root.iter("ep")}
    assert set(eps) == {"proper_q_rel", "named_rel", "_bark_v"}
    quantifier, name, verb = eps["proper_q_rel"], eps["named_rel"], eps["_bark_v"]
    given = {(x[0].text, x[1].get("vid")): x[2] for x in root.iter("rarg")}

    def argument(role, ep):
        return given[role, ep[1].get("vid")]

    assert quantifier[2].attrib == name[2].attrib == argument("ARG1", verb).attrib
    assert argument("CARG", name).text == "abrams"
    ((high, low),) = root.iter("hcons")
    assert high[0].attrib == argument("RSTR", quantifier).attrib
    assert low[0].attrib == name[1].attrib
    assert verb[2].get("tense") == "past"
    assert root[0].attrib == verb[1].attrib


@pytest.mark.parametrize("text", TEXTS)
def test_pydelphin_finds_it_well_formed(parser, text):
    assert mrs.is_well_formed(simplemrs.decode(str(parser.rmrs(text))))


def test_spans_count_from_each_sentences_start(run):
    lines = run("meanings", "--output", "mrs", stdin="It rained.  The window opened.").stdout
    assert "_window_n<4:10>" in lines.splitlines()[1]


def test_the_xml_is_valid(run, data):
    document = run("meanings", "--output", "rmrs", "--lines", stdin="\n".join(TEXTS)).stdout
    dtd, root = etree.DTD(data / "mrs/rmrs.dtd"), etree.fromstring(document.encode())
    assert dtd.validate(root), dtd.error_log
    assert len(root) == len(TEXTS)


def test_an_arguments_weight_is_that_of_all_its_relations(run, parser):
    text = "I saw the man with the telescope."
    record = json.loads(run("meanings", "--output", "json", stdin=text).stdout)
    (with_,) = (x for x in record["rmrs"]["predications"] if x["predicate"] == "_with_p")
    weight = {x["role"]: x["weight"] for x in with_["arguments"]}["ARG1"]
    rivals = [x.weight for x in parser.relations(text) if x.dependent == 7]
    assert weight == pytest.approx(max(rivals), abs=0.01) and weight < 0.99


def test_a_model_without_english_relations_is_refused():
    with pytest.raises(glr.GlrError, match="English relations"):
        glr.load("grammars/g1.cfg").rmrs("a")


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("The winner was given a medal.", {"_give_v ARG2 _medal_n", "_give_v ARG3 _winner_n"}),
        ("The reason is that Ann left.", {"_be_v_nv ARG1 _reason_n", "_be_v_nv ARG2 _leave_v"}),
        ("I met the man whose firm failed.", {"poss ARG2 _man_n", "_fail_v ARG1 _firm_n"}),
        ("She bought and sold shares.", {"_buy_v ARG2 _share_n", "_sell_v ARG2 _share_n"}),
        ("You must not go.", {"_must_v_modal ARG1 neg", "neg ARG1 _go_v"}),
        ("You could not go.", {"neg ARG1 _could_v_modal"}),
    ],
)
def test_the_arguments_of_a_construction(parser, text, wanted):
    graph = eds.from_mrs(simplemrs.decode(str(parser.rmrs(text))))
    names = {node.id: node.predicate for node in graph.nodes}
    found = {f"{names[a]} {role} {names[b]}" for a, role, b in graph.edges}
    assert wanted <= found
