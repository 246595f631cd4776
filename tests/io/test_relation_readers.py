import gzip
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from glr._util.files import InMemory
from glr.core.relation import Relation
from glr.errors import InputError
from glr.evaluation.relations import Analysis
from glr.io.relations.readers import read_relations
from glr.io.relations.writers import HEADERS, WRITERS
from glr.text.lemmas import lemma

FORMATS = ["json", "csv", "rasp", "conllu"]
ANALYSES = [
    Analysis(["Hi"], [None], []),
    Analysis(
        ["=1+1", '"', "f(x)", "12:30_b", "'-é"],
        ["CD", "``", "NN", ":", "VBD"],
        [
            Relation("ncsubj", 5, 1, 0.75, initial="obj"),
            Relation("arg_mod", 3, 1, 0.25),
            Relation("ta", 1, 2, 1.0, subtype="quote"),
            Relation("nmod:poss", 4, 3, 1e-07),
            Relation("dobj", 5, 4, 1.0, subtype="odd"),
            Relation("root", 0, 5, 1.0),
        ],
        line=2,
    ),
]
ROW = "1\tGo\tgo\tVERB\tVB\t_\t0\troot\t_\t{}\n"
CSV = "type,head,dependent,weight,words\n"


def written(kind, analyses=ANALYSES):
    texts = [HEADERS[kind]] if kind in HEADERS else []
    return "".join(text + "\n" for text in [*texts, *(WRITERS[kind](x, lemma) for x in analyses)])


def content(analyses):
    return [(x.tokens, x.tags, x.relations) for x in analyses]


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: gzip.compress(text.encode("utf-8-sig"), mtime=0),
    ],
)
def test_what_is_written_reads_back(write, kind, save):
    assert content(read_relations(write("out", save(written(kind))))) == content(ANALYSES)


@pytest.mark.parametrize("kind", FORMATS)
@given(st.lists(st.text("a(). \t\n\\\"',;=#_|:1\xa0\u2028é", max_size=3), min_size=2, max_size=4))
def test_any_tokens_read_back_with_their_relations(kind, tokens):
    relations = [Relation("det", i + 2, i + 1, 1.0) for i in range(len(tokens) - 1)]
    given = Analysis(
        tokens, ["NN"] * len(tokens), [*relations, Relation("root", 0, len(tokens), 1.0)]
    )
    (found,) = read_relations(InMemory("out", written(kind, [given]).encode()))
    assert found.relations == given.relations
    assert [re.sub(r"[\s_]", "", x) for x in found.tokens] == [
        re.sub(r"[\s_]", "", x) for x in tokens
    ]


@pytest.mark.parametrize("kind", FORMATS)
def test_joined_files(write, kind):
    assert content(read_relations(write("out", written(kind) * 2))) == content(ANALYSES * 2)


@pytest.mark.parametrize("kind", ["json", "csv", "rasp"])
@pytest.mark.parametrize("slots", [(), ("got",), (None, "obj"), ("got", "obj")])
def test_a_relation_without_a_dependent(write, kind, slots):
    analyses = [Analysis(["seen"], ["VBN"], [Relation("passive", 1, None, 0.5, *slots)])]
    assert content(read_relations(write("out", written(kind, analyses)))) == content(analyses)


def test_no_break_spaces_in_brackets(write):
    text = written("rasp", [Analysis(["a\xa0b", "c"], [None] * 2, [Relation("det", 2, 1, 1.0)])])
    [read] = read_relations(write("out", text.replace(" ", "\xa0")))
    assert (read.tokens, read.relations) == (["a_b", "c"], [Relation("det", 2, 1, 1.0)])


def test_gold_conllu_is_its_columns(write):
    path = write("a.conllu", ROW.format("Weight=0.5|Alternatives=0:dep:0.5"))
    assert next(read_relations(path, weighted=False)).relations == [Relation("root", 0, 1, 1.0)]


def test_a_folder_gives_its_conllu_files(write, tmp_path):
    write("a.ptb", "(ROOT (VB Go))")
    path = write("a.conllu", "\n" + ROW.format("_"))
    assert [(a.source, a.line) for a in read_relations(tmp_path)] == [(str(path), 2)]


def test_csv_from_a_spreadsheet(write):
    path = write("a.csv", "Type;Head;Dependent;Weight;Words\n;;;;\nobj;1;2.0;0,5;Go home\n")
    assert next(read_relations(path)).relations == [Relation("obj", 1, 2, 0.5)]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("\n(S (NP (NN tea)))", 2, "looks like Penn bracket trees"),
        (written("text"), 1, "--output json, csv, rasp or conllu"),
        ('{"tokens": ["a"], "parses": []}', 1, 'no "relations"'),
        ('{"tokens": [], "relations": []}\n{"tokens": [', 2, "a whole JSON record"),
        ('{"tokens": "a", "relations": []}', 1, '"tokens" must be a list'),
        ('{"tokens": ["a"], "tags": ["A", "B"], "relations": []}', 1, "one item for each"),
        ('{"tokens": ["a"], "relations": [{"head": 0}]}', 1, "needs a type"),
        ('{"tokens": ["a"], "relations": [{"type": "x", "head": "a"}]}', 1, "the head must"),
        ("(dobj saw:2 it:3)", 1, "start with its words"),
        ("# words = a b\n(dobj a:1 b:3)", 2, "1 to 2, not 3"),
        ("# words = a b\n(ncsubj a b:2 _)", 2, "with its number"),
        ("# words = a b\n(dobj a:1 b:2", 2, "expected one relation"),
        ("# words = a b\nnan (dobj a:1 b:2)", 2, "from 0 to 1"),
        ("type,head,dependent\n", 1, "lacks words"),
        (CSV + "obj,1,2,1,\n", 2, "words in the first"),
        (CSV + "obj,1,2,,a b\n", 2, "the weight must"),
        (CSV + "obj,1,2,50%,a b\n", 2, "not '50%'"),
        (CSV + "obj,1,2,0,5,a b\n", 2, "this row has 6"),
        (ROW.format("Weight=high"), 1, "expected MISC like"),
        (ROW.format("Alternatives=7:obj:0.5"), 1, "not 7"),
    ],
)
def test_bad_input_is_located(write, text, line, cause):
    path = write("bad", text)
    with pytest.raises(InputError) as caught:
        list(read_relations(path))
    assert (caught.value.source, caught.value.line) == (str(path), line)
    assert cause in caught.value.cause
