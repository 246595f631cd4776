"""A `Sentence` keeps what came in, from the reader through the parser."""

import dataclasses
import pickle

import pytest

import glr
from glr.core.sentence import Sentence
from glr.evaluation.relations import Analysis, relation_measures
from glr.parser import read_sentences
from glr.text import sentences
from glr.text.language import English

TEXT = "The owls saw\r\nthe mice.  I saw the man.\n"
CONLLU = """\
# sent_id = s1
# text = Owls don't
1\tOwls\tOWL\tNOUN\tNNS\tNumber=Plur\t2\tnsubj\t_\t_
2-3\tdon't\t_\t_\t_\t_\t_\t_\t_\t_
2\tdo\t_\tAUX\tVBP\t_\t0\troot\t_\t_
3\tn't\t_\tPART\tRB\t_\t2\tadvmod\t_\t_
"""


@pytest.fixture(scope="module")
def parser():
    return glr.load("english")


def test_parse_text_keeps_text_and_offsets_and_gives_lemmas(parser):
    first, second = parser.parse_text(TEXT)
    assert first.sentence.text == "The owls saw\r\nthe mice."
    assert [TEXT[a:b] for a, b in second.sentence.offsets] == ["I", "saw", "the", "man", "."]
    found = parser.annotate(first)
    assert found.lemmas == ["the", "owl", "see", "the", "mouse", "."]
    assert found.tags == [tag for _, tag in first.best().tagged()]
    assert (found.offsets, second.sentence.line) == (first.sentence.offsets, 2)
    assert parser.parse(" I can't").sentence.offsets == [(1, 2), (3, 5), (5, 8)]


def test_a_sentences_text_does_not_depend_on_the_pieces():
    assert list(English().split(TEXT)) == list(English().split([TEXT]))


def test_a_vast_gap_costs_a_sentence_only_its_text(monkeypatch):
    monkeypatch.setattr(sentences, "_LONGEST_TEXT", 100)
    first, second = English().split(["Owls", *[" " * 5000] * 4, "hunt. ", "Mice hide."])
    assert (first.tokens, first.text, second.text) == (["Owls", "hunt", "."], None, "Mice hide.")


def test_conllu_columns_survive_parsing_and_relations(parser, write):
    (given,) = read_sentences(write("in.conllu", CONLLU), "conllu")
    assert (given.id, given.text, given.comments[0]) == ("s1", "Owls don't", "sent_id = s1")
    assert (given.upos[0], given.features) == ("NOUN", ["Number=Plur", None, None])
    assert given.multiword_tokens == [(2, 3, "don't")]
    ((forest, found),) = parser.parse_with_relations([given])
    assert forest.sentence is given
    assert found.relations == parser.relations(given)
    assert dataclasses.replace(found, relations=[], pruned=False, full=True) == given
    assert parser.annotate(forest).lemmas == ["OWL", "do", "not"]
    assert pickle.loads(pickle.dumps(forest)).sentence == given


@pytest.mark.parametrize(
    ("form", "text", "options"),
    [
        ("text", "owls hunt,\nmice hide", {"lines": True}),
        ("tokens", "I can't\n", {}),
        ("tagged", "I/PRP saw/VBD:0.9|NN:0.1\n", {}),
        ("trees", "(S (NP (NNS Owls)) (VP (VBP hunt)))", {}),
        ("conllu", CONLLU, {}),
        ("kaldi", "u\n0 1 i 1,1,\n1 2 saw 1,1,\n1 2 sore 1,2,\n2\n", {}),
    ],
)
def test_python_reads_as_the_command_does(parser, run, write, form, text, options):
    path = write("in", text)
    flags = [f"--{name}" for name in options]
    printed = run("parse", "-m", "english", "--scorer", "inui", "--input", form, *flags, path)
    inui = glr.Parser(parser.model, "inui")
    forests = inui.parse_all(read_sentences(path, form, parser=inui, **options))
    assert [str(forest.best()) for forest in forests] == printed.stdout.splitlines() != []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Sentence("Owls hunt"), "text="),
        (lambda: Sentence([("Owls", "NNS")]), "list of strings"),
        (lambda: Sentence(["Owls"], tags=["NNS", "VBP"]), "one item for each token"),
        (lambda: Sentence(["Owls"], lemma=["owl"]), "lemmas"),
        (lambda: read_sentences("in", "conll"), "conllu"),
        (lambda: read_sentences("in", line=True), "lines"),
        (lambda: read_sentences(3), "path"),
        (lambda: read_sentences("in", parser="english"), "glr.Parser"),
    ],
)
def test_a_wrong_argument_says_what_to_pass(call, message):
    with pytest.raises(glr.GlrError, match=message):
        call()


def test_the_released_name_still_builds_sentences_to_score():
    gold = Analysis(["Go"], ["VB"], [glr.Relation("root", 0, 1, 1.0)])
    assert relation_measures([gold], [Sentence(["Go"], relations=gold.relations)])["las"] == 100
