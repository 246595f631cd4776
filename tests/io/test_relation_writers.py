import csv
import json

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from glr.core.relation import Relation
from glr.evaluation.relations import Analysis
from glr.io.relations.writers import HEADERS, WRITERS
from glr.text.lemmas import lemma

PASSIVE = Analysis(
    ["Mice", "were", "seen", "there"],
    ["NNS", "VBD", "VBN", "RB"],
    [
        Relation("ncsubj", 3, 1, 0.99, initial="obj"),
        Relation("passive", 3, None, 1.0),
        Relation("ncmod", 3, 4, 0.75),
        Relation("ncmod", 3, 4, 0.25, subtype="prt"),
    ],
)
UD = Analysis(
    ["Owls", "hunt", "."],
    ["NNS", "VBP", "."],
    [
        Relation("nsubj", 2, 1, 0.75),
        Relation("nmod:poss", 2, 1, 0.25),
        Relation("root", 0, 2, 1.0),
    ],
    line=3,
    source="news/a.txt",
    pruned=True,
    offsets=[(10, 14), (15, 19), (19, 20)],
    upos=["NOUN", "VERB", "PUNCT"],
)


def bare(*tokens, relations=(), **more):
    return Analysis(list(tokens), [None] * len(tokens), list(relations), **more)


def cells(analysis):
    lines = WRITERS["conllu"](analysis, lemma).splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]


@given(st.floats(1e-9, 1) | st.integers(1, 2 * 10**7).map(lambda n: n / (2 * 10**7)))
@example(0.9999995)
@example(0.09999999)
@example(0.5)
def test_weights_in_misc_are_written_as_python_writes_them(weight):
    relations = [Relation("root", 0, 1, 2.0), Relation("dép", 0, 1, weight)]
    ((*_, misc),) = cells(bare("Go", relations=relations))
    assert misc == f"Weight=2|Alternatives=0:d%C3%A9p:{weight:.6g}"


def test_text():
    assert WRITERS["text"](PASSIVE, lemma) == (
        "Mice were seen there\n"
        "  weight  type                  head    dependent\n"
        "   0.990  ncsubj (initial obj)  seen:3  Mice:1\n"
        "   1.000  passive               seen:3  -\n"
        "   0.750  ncmod                 seen:3  there:4\n"
        "   0.250  ncmod (prt)           seen:3  there:4\n"
    )


def test_text_aligns_wide_characters_and_shows_control_characters():
    relations = Relation("root", 0, 1, 1.0), Relation("obj", 1, 2, 1.0)
    assert WRITERS["text"](bare("猫頭鷹", "\x1b", relations=relations), lemma).splitlines()[2:] == [
        "   1.000  root  ROOT:0    猫頭鷹:1",
        "   1.000  obj   猫頭鷹:1  \\x1b:2",
    ]


def test_rasp():
    assert WRITERS["rasp"](PASSIVE, lemma) == (
        "# words = Mice were seen there\n"
        "0.99 (ncsubj see+en:3_VBN mouse+s:1_NNS obj)\n"
        "1.0 (passive see+en:3_VBN)\n"
        "0.75 (ncmod _ see+en:3_VBN there:4_RB)\n"
        "0.25 (ncmod prt see+en:3_VBN there:4_RB)\n"
    )


def test_json():
    assert json.loads(WRITERS["json"](UD, lemma)) == {
        "line": 3,
        "source": "news/a.txt",
        "tokens": ["Owls", "hunt", "."],
        "status": "full",
        "pruned": True,
        "offsets": [[10, 14], [15, 19], [19, 20]],
        "tags": ["NNS", "VBP", "."],
        "relations": [
            {"type": "nsubj", "head": 2, "dependent": 1, "weight": 0.75},
            {"type": "nmod:poss", "head": 2, "dependent": 1, "weight": 0.25},
            {"type": "root", "head": 0, "dependent": 2, "weight": 1.0},
        ],
    }
    assert json.loads(WRITERS["json"](PASSIVE, lemma))["relations"][:2] == [
        {"type": "ncsubj", "head": 3, "dependent": 1, "weight": 0.99, "initial": "obj"},
        {"type": "passive", "head": 3, "dependent": None, "weight": 1.0},
    ]


def test_json_is_one_line_for_every_reader():
    [line] = WRITERS["json"](bare("a\u2028b", "\x85\n", full=False), lemma).splitlines()
    assert json.loads(line)["tokens"] == ["a\u2028b", "\x85\n"]
    assert json.loads(line)["status"] == "fragments"


def test_csv_words_stay_text():
    analysis = bare("=1+1", '"', relations=[Relation("punct", 1, 2, 0.5)])
    [row] = csv.DictReader([HEADERS["csv"], WRITERS["csv"](analysis, lemma)])
    assert (row["head_word"], row["dependent_word"], row["words"]) == ("'=1+1", '"', "'=1+1 \"")


def test_conllu():
    assert WRITERS["conllu"](UD, lemma) == (
        "# sent_id = news:a.txt:3@10\n"
        "# text = Owls hunt.\n"
        "# pruned = true\n"
        "1\tOwls\towl\tNOUN\tNNS\t_\t2\tnsubj\t_\tWeight=0.75|Alternatives=2:nmod:poss:0.25\n"
        "2\thunt\thunt\tVERB\tVBP\t_\t0\troot\t_\tSpaceAfter=No|Weight=1\n"
        "3\t.\t.\tPUNCT\t.\t_\t2\tpunct\t_\tWeight=0\n"
    )


def test_conllu_has_only_universal_relations():
    assert [row[7] for row in cells(PASSIVE)] == ["dep:ncsubj", "dep", "root", "dep:ncmod"]
    odd = bare("a", "b", relations=[Relation("top", 0, 1, 1.0), Relation("root", 1, 2, 1.0)])
    assert [row[7] for row in cells(odd)] == ["root", "dep:root"]


@pytest.mark.parametrize(
    ("token", "form"), [(" a \t b\n", "a b"), ("e\u0301", "é"), ("\xa0", "_"), ("a\u2028b", "a b")]
)
def test_conllu_forms(token, form):
    assert cells(bare(token)) == [["1", form, "_", "X", "_", "_", "0", "root", "_", "Weight=0"]]


def test_conllu_ids_differ_between_files_and_within_a_line():
    places = [("a/b", 0), ("a:b", 0), ("a b", 0), ("a/b", 5)]
    analyses = (bare("x", source=source, offsets=[(at, at + 1)]) for source, at in places)
    ids = {
        WRITERS["conllu"](a, lemma).splitlines()[0].removeprefix("# sent_id = ") for a in analyses
    }
    assert len(ids) == 4
    assert not {"/", " "} & set("".join(ids))
