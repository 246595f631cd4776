"""From one CoNLL-U file to a whole pipeline; and CoNLL-U from the English model."""

import io
import json
import pickle

import pytest
from udtools import Validator

import glr
from glr._util.files import shipped

BANK = shipped("grammars/french.conllu")
GIVEN = """\
# newdoc id = letter
#no space
# sent_id = s1
# text = Paul parle du hibou!
1\tPaul\tPAUL\tPROPN\tnpr\tGender=Masc\t2\tobj\t2:nsubj\tNE=B-PER
2\tparle\tparler\tVERB\tv\t_\t0\troot\t0:root\t_
2.1\tdit\tdire\tVERB\t_\t_\t_\t_\t2:conj\tCopyOf=2
3-4\tdu\t_\t_\t_\t_\t_\t_\t_\tNote=fused
3\tde\tde\tADP\tp\t_\t5\tcase\t5:case\t_
4\tle\tle\tDET\td\t_\t5\tdet\t5:det\t_
5\thibou\thibou\tNOUN\tn\t_\t2\tobl\t2:obl:de\tSpaceAfter=No
6\t!\t!\tPUNCT\tponct\t_\t2\tpunct\t2:punct\t_

"""


def cells(text):
    return [line.split("\t") for line in text.splitlines() if line[:1].isdigit()]


def is_valid(text, level, write):
    validator = Validator(lang="ud", level=level, output=io.StringIO())
    return validator.validate_files([str(write("out.conllu", text))]).passed()


def test_raw_text_comes_back_as_the_treebank_has_it(run, french_file, write):
    text = " ".join(sentence.text for sentence in glr.read_sentences(BANK, "conllu"))
    found = run("relations", "-m", french_file, "--output", "conllu", stdin=text).stdout
    assert is_valid(found, 2, write)
    measures = glr.evaluate(BANK, write("found.conllu", found))["conll"]
    assert min(measure["f1"] for measure in measures.values()) > 90
    crossing = next(row for row in cells(found) if row[1] == "en")
    assert crossing[6:8] == ["5", "nmod"]


def test_the_python_call_writes_what_the_command_does(run, french, french_file):
    text = "Les voisins parlent au chat."
    found = run("relations", "-m", french_file, "--output", "conllu", stdin=text).stdout
    parser = pickle.loads(pickle.dumps(glr.Parser(french)))
    assert cells(parser.to_conllu(text)) == cells(found)
    sentence = parser.annotate(parser.parse(text))
    assert sentence.lemmas == ["le", "voisin", "parler", "à", "le", "chat", "."]
    assert sentence.features[1] == "Gender=Masc|Number=Plur"


@pytest.mark.parametrize("model", ["french", "english"])
@pytest.mark.filterwarnings("ignore::glr.GlrWarning")
def test_all_that_is_not_predicted_comes_out_unchanged(run, french_file, model):
    options = "-m", french_file if model == "french" else model, "--input", "conllu"
    found = run("relations", *options, "--output", "conllu", stdin=GIVEN).stdout
    assert found.startswith(GIVEN[: GIVEN.index("1\t")])
    for given, row in zip(cells(GIVEN), cells(found), strict=True):
        assert row[:6] + row[8:9] == given[:6] + given[8:9]
        assert row[9].startswith(given[9].strip("_"))
    assert run("relations", *options, "--output", "conllu", stdin=found).stdout == found


def test_columns_that_are_not_trusted_are_predicted(run, french_file):
    options = "relations", "-m", french_file, "--input", "conllu", "--output", "conllu", "--trust"
    wrong = GIVEN.replace("hibou\tNOUN", "hibou\tVERB")
    found = cells(run(*options, "xpos,feats", stdin=wrong).stdout)
    assert (found[0][2], found[0][5], found[6][3:5]) == ("Paul", "Gender=Masc", ["NOUN", "n"])
    assert cells(run(*options, "upos", stdin=wrong).stdout)[6][3] == "VERB"
    assert "cannot trust 'head'" in run(*options, "head", stdin=wrong).stderr


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("5\tcase\t5:case", "3\tcase\t_", ":9: the head 3 of 'de' is not another word"),
        ("n\t_\t2\tobl", "n\t_\t4\tobl", ":11: the heads form a cycle, 5 -> 4 -> 5"),
        ("n\t_\t2\tobl", "n\t_\t0\troot", ":11: 'hibou' is a second root: word 2"),
        ("n\t_\t2\tobl", "n\t_\t_\tobl", ":11: 'hibou' has no HEAD"),
        ("\tponct", "", ":12: CoNLL-U has 10 columns between tabs, but this line has 9"),
        ("\t", " ", ":5: CoNLL-U has 10 columns between tabs, but this line has 1: it has spaces"),
        ("3-4", "3-9", ":8: the range 3-9 of 'du'"),
    ],
)
def test_a_malformed_treebank_gets_its_line_and_cause(run, write, tmp_path, old, new, message):
    bad = write("bad.conllu", GIVEN.replace(old, new) + GIVEN)
    options = "build", bad, "-o", tmp_path / "m.glr", "--counts-only"
    assert f"bad.conllu{message}" in run(*options).stderr
    assert run(*options, "--skip-bad").exit_code == 0


@pytest.mark.parametrize("blank", [(2, 4, 5), (2, 3, 4, 5, 9)])
def test_a_missing_column_is_no_error(write, blank):
    rows = [line.split("\t") for line in BANK.read_text().splitlines() if line[:1] != "#"]
    kept = ("\t".join("_" if i in blank else x for i, x in enumerate(row)) for row in rows)
    parser = glr.build(write("bare.conllu", "\n".join(kept)), counts_only=3 not in blank)
    first = cells(parser.to_conllu("Le chat dort."))[0]
    assert first[1:8] == ["Le", "_", "X" if 3 in blank else "DET", "_", "_", "2", "det"]


def test_every_scorer_learns_from_it_and_is_compared_by_las(french):
    parser = glr.Parser(french).train(BANK, "dop").train(BANK, "inui")
    parser.train(BANK, "gibbs", folds=2, passes=1).train(BANK, "lexical", adapt=True, passes=1)
    rows = {row["scorer"]: row for row in glr.compare(parser, BANK)}
    assert {"crf", "lexical", "inui", "pcfg", "briscoe-carroll", "dop", "gibbs"} < rows.keys()
    assert rows["crf"]["las"] > 95 > rows["uniform"]["las"]
    assert min(row["las"] for name, row in rows.items() if name != "uniform") > 70


def test_it_can_be_specialised_and_built_from_trees(french):
    special = glr.Parser(french).specialise(BANK)
    assert cells(special.to_conllu("Le chat dort."))[1][6:8] == ["3", "nsubj"]
    again = glr.build(glr.read_trees(BANK), counts_only=True)
    assert again.model.grammar.rules == french.grammar.rules


def test_phrases_and_dependencies_do_not_mix(run, english_file, french_file, tmp_path):
    phrases, out = shipped("grammars/english.mrg"), tmp_path / "m.glr"
    assert "use one kind" in run("build", BANK, phrases, "-o", out).stderr
    assert "not of dependencies" in run("train", english_file, BANK, "-o", out).stderr
    assert "only ud" in run("relations", "-m", french_file, "--scheme", "rasp", stdin="Le").stderr


def test_k_best_trees_come_with_the_words_columns(run, french_file):
    options = "parse", "-m", french_file, "-k", 2, "--output", "json"
    found = json.loads(run(*options, stdin="Marie regarde le chat du voisin.").stdout)
    assert len(found["parses"]) == 2 and found["multiword_tokens"] == [[5, 6, "du"]]
    assert found["lemmas"][1] == "regarder"


def test_english_has_features_and_multiword_tokens_and_is_valid_at_level_3(run, write):
    text = "We can't find Ann's keys, because of the mess. The man who took them was seen. Go!"
    found = run("relations", "--output", "conllu", stdin=text).stdout
    assert is_valid(found, 3, write)
    rows = {row[1]: row for row in cells(found)}
    assert (rows["can't"][0], rows["Ann's"][0]) == ("2-3", "5-6")
    assert rows["We"][5] == "Case=Nom|Number=Plur|Person=1|PronType=Prs"
    assert rows["who"][5] == "PronType=Rel"
    assert rows["took"][5] == "Mood=Ind|Number=Sing|Person=3|Tense=Past|VerbForm=Fin"
    assert rows["seen"][5] == "Tense=Past|VerbForm=Part|Voice=Pass"
    assert rows["Go"][5] == "Mood=Imp|VerbForm=Fin"


def test_the_spacy_component_brings_its_tokeniser(french_file, tmp_path):
    spacy = pytest.importorskip("spacy")
    nlp = spacy.blank("xx")
    nlp.add_pipe("glr", config={"model": str(french_file)})
    nlp.to_disk(tmp_path)
    text = " Le chat  du voisin dort.\n\nLe toit coûte 10 000 euros."
    for pipeline in nlp, spacy.load(tmp_path):
        doc = pipeline(text)
        assert doc.text == text and len(list(doc.sents)) == 2
        words = [token for token in doc if not token.is_space]
        assert [x.norm_ for x in words[2:4]] == ["de", "le"]
        assert [x.dep_ for x in words[:6]] == ["det", "nsubj", "case", "det", "nmod", "ROOT"]
        assert (words[-3].text, words[-2].lemma_) == ("10 000", "euro")
        assert words[-2].morph.get("Number") == ["Plur"]
