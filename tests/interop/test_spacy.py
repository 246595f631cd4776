import json
import pickle
import shutil
import subprocess
import sys

import pytest
import spacy
from spacy.tokens import Doc, DocBin

import glr
from glr._util.files import shipped

TEXT = "\n Owls hunt  mice in fields.\n\nDr. Lee saw f(x) and\nleft.\n"


def pipeline(**config):
    nlp = spacy.blank("en")
    nlp.add_pipe("glr", config=config)
    return nlp


@pytest.fixture(scope="module")
def nlp():
    return pipeline()


def plain(relations):
    def place(token):
        return None if token is None else token.i

    return [(r.type, place(r.head), place(r.dependent), round(r.weight, 4)) for r in relations]


def summary(doc):
    tokens = [(t.text, t.tag_, t.pos_, t.lemma_, t.dep_, t.head.i) for t in doc]
    statuses = [sentence._.glr_status for sentence in doc.sents]
    return tokens, doc._.glr_trees, plain(doc._.glr_relations), statuses


def test_tokens_get_tags_lemmas_and_heads(nlp):
    assert summary(nlp("She chased the mice."))[0] == [
        ("She", "PRP", "PRON", "she", "nsubj", 1),
        ("chased", "VBD", "VERB", "chase", "ROOT", 1),
        ("the", "DT", "DET", "the", "det", 3),
        ("mice", "NNS", "NOUN", "mouse", "obj", 1),
        (".", ".", "PUNCT", ".", "punct", 1),
    ]


def test_extensions_agree_with_the_parser(nlp):
    doc, parser = nlp("I saw the man in the park."), glr.load()
    forest = parser.parse(doc.text)
    assert doc._.glr_trees == [forest.best().tree] == [doc[:]._.glr_tree]
    assert doc[:]._.glr_status == forest.status
    assert plain(doc._.glr_relations) == [
        (r.type, r.head - 1 if r.head else None, r.dependent - 1, round(r.weight, 4))
        for r in parser.relations(forest)
    ]
    assert {"saw", "man"} <= {relation.head.text for relation in doc[6]._.glr_relations}
    assert {r.dependent.i for r in doc[2:4]._.glr_relations} == {2, 3}
    assert str(doc[5:7]._.glr_tree) == "(NP (DT the) (NN park))"
    assert doc[1:3]._.glr_tree is None


def test_white_space_is_kept_but_not_parsed(nlp):
    doc = nlp(TEXT)
    assert [t.text for t in doc] == [t.text for t in nlp.make_doc(TEXT)]
    assert [s.text.split()[0] for s in doc.sents] == ["Owls", "Dr."]
    for sentence in doc.sents:
        assert sentence._.glr_tree.leaves() == [t.text for t in sentence if not t.is_space]
        assert [t.dep_ for t in sentence].count("ROOT") == 1
    spaces = [t for t in doc if t.is_space]
    assert {(t.tag_, t.pos_, t.dep_) for t in spaces} == {("_SP", "SPACE", "dep")}
    assert [t.head.text for t in spaces] == ["Owls", "hunt", ".", "and", "."]
    assert [t._.glr_relations for t in spaces] == [[]] * 5
    assert doc[:]._.glr_tree is doc[:]._.glr_status is None


@pytest.mark.parametrize(
    ("marks", "starts"),
    [
        ([None] * 8, [0, 3]),
        ([True] + [False] * 7, [0]),
        ([True, None, None, False, None, True, None, None], [0, 5]),
        ([True, None, None, None, None, True, None, True], [0, 3, 5, 7]),
    ],
)
def test_boundaries_that_are_set_are_kept(nlp, marks, starts):
    words = ["Owls", "hunt", ".", "Mice", "hide", "cats", "sleep", "\n"]
    doc = nlp(Doc(nlp.vocab, words, sent_starts=marks))
    assert [sentence.start for sentence in doc.sents] == starts


@pytest.mark.parametrize("text", ["", " ", "\n\n \t"])
def test_documents_without_words(nlp, text):
    doc = nlp(text)
    assert (doc.text, doc._.glr_trees, doc._.glr_relations) == (text, [], [])
    assert [sentence.text for sentence in doc.sents] == ([text] if text else [])


def test_results_survive_serialising(nlp):
    doc = nlp(TEXT)
    packed = DocBin(docs=[doc], store_user_data=True).to_bytes()
    [unpacked] = DocBin().from_bytes(packed).get_docs(spacy.blank("en").vocab)
    assert summary(unpacked) == summary(doc)
    assert summary(Doc(nlp.vocab).from_bytes(doc.to_bytes())) == summary(doc)
    assert summary(nlp(unpacked)) == summary(doc)


def test_results_follow_joining_cutting_and_merging(nlp):
    first, second = nlp("Owls hunt."), nlp("The old man saw mice.")
    joined = Doc.from_docs([first, second])
    assert joined._.glr_trees == first._.glr_trees + second._.glr_trees
    assert summary(joined[3:].as_doc(copy_user_data=True)) == summary(second)
    assert joined[:2].as_doc(copy_user_data=True)._.glr_relations == []
    with second.retokenize() as retokenizer:
        retokenizer.merge(second[:3])
    assert second[:1]._.glr_tree.leaves() == ["The", "old", "man"]
    likely = [r for r in second[0]._.glr_relations if r.weight > 0.5]
    assert [(r.type, r.head.text) for r in likely] == [("nsubj", "saw")]


def test_pipe_parses_a_batch_together(nlp, monkeypatch):
    texts = [TEXT, "", "Go!", " ", "Mice hide."]
    alone = [summary(nlp(text)) for text in texts]
    calls, parse_all = [], glr.Parser.parse_with_relations

    def counted(parser, sentences, *rest):
        calls.append(list(sentences))
        return parse_all(parser, calls[-1], *rest)

    monkeypatch.setattr(glr.Parser, "parse_with_relations", counted)
    assert list(map(summary, nlp.pipe(texts, batch_size=4))) == alone
    assert list(map(len, calls)) == [3, 1]


def test_scheme_and_threshold_leave_the_heads_alone(nlp):
    text = "The mouse was seen in the park."
    doc = pipeline(scheme="rasp", threshold=0.6)(text)
    assert summary(doc)[0] == summary(nlp(text))[0]
    assert min(relation.weight for relation in doc._.glr_relations) >= 0.6
    assert ("passive", 3, None) in [row[:3] for row in plain(doc[3]._.glr_relations)]


def test_a_grammar_without_relations_gives_trees_and_sentences():
    nlp = pipeline(model=str(shipped("grammars/english.yaml")))
    doc = nlp("Owls hunt mice. Kim zigzags.")
    assert [token.tag_ for token in doc[:4]] == ["N", "V", "N", "Stop"]
    assert not doc.has_annotation("DEP")
    assert [s._.glr_status.unknown for s in doc.sents] == [(), ("zigzags",)]
    assert summary(pickle.loads(pickle.dumps(nlp.get_pipe("glr")))(nlp.make_doc(doc.text))) == (
        summary(doc)
    )


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"model": "absent.glr"}, "absent.glr"),
        ({"scorer": "best"}, "no scorer 'best'"),
        ({"scheme": "sd"}, "no scheme 'sd'"),
        ({"threshold": 2.0}, "between 0 and 1"),
    ],
)
def test_bad_settings_are_named(config, message):
    with pytest.raises(glr.GlrError, match=message):
        pipeline(**{"model": str(shipped("grammars/g1.cfg")), **config})("Go.")


def test_saved_pipelines_load_in_a_fresh_process(nlp, english_file, tmp_path):
    model = shutil.copy(english_file, tmp_path / "mine.glr")
    spec = shutil.copy(shipped("grammars/rasp.yaml"), tmp_path / "mine.yaml")
    own = pipeline(model=str(model), scorer="pcfg", scheme=str(spec))
    expected = []
    for name, saved in ("built-in", nlp), ("own", own):
        saved.to_disk(tmp_path / name)
        doc = saved("Owls hunt mice.")
        expected.append([str(doc._.glr_trees), repr(doc._.glr_relations), [t.dep_ for t in doc]])
    model.unlink()
    spec.unlink()
    code = """if True:
        import json, spacy, sys
        assert spacy.blank("en").has_factory("glr") and "glr.parser" not in sys.modules
        for name in "built-in", "own":
            doc = spacy.load(name)("Owls hunt mice.")
            deps = [token.dep_ for token in doc]
            print(json.dumps([str(doc._.glr_trees), repr(doc._.glr_relations), deps]))
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, cwd=tmp_path)
    assert list(map(json.loads, done.stdout.splitlines())) == expected, done.stderr

    component = spacy.blank("en").add_pipe("glr", config={"scorer": "pcfg"})
    component.from_bytes(own.get_pipe("glr").to_bytes())
    assert summary(component(own.make_doc(doc.text))) == summary(doc)
    changed = spacy.load(tmp_path / "own", config={"components.glr.scheme": "ud"})
    assert changed(doc.text)._.glr_relations[0].type == "nsubj"


def test_chunks_labels_scores_errors_and_forests():
    from spacy.training import Example

    nlp = spacy.blank("en")
    component = nlp.add_pipe("glr")
    doc = nlp("Ann Smith gave her old barn owl to the man with a hat.")
    chunks = ["Ann Smith", "her old barn owl", "the man", "a hat"]
    assert [chunk.text for chunk in doc.noun_chunks] == chunks
    assert doc[2].morph.get("Tense") == ["Past"]
    assert {token.dep_ for token in doc} < set(component.labels) == set(nlp.pipe_labels["glr"])
    (sentence,) = doc.sents
    assert sentence._.glr_forest.count() > 2
    assert sentence._.glr_kbest(2)[0].tree == doc._.glr_trees[0]
    scores = nlp.evaluate([Example(nlp.make_doc(doc.text), doc)])
    assert (scores["dep_las"], scores["tag_acc"], scores["sents_f"]) == (1, 1, 1)

    failed, nlp = [], spacy.blank("en")
    nlp.add_pipe("glr", config={"scorer": "nothing"})
    nlp.set_error_handler(lambda name, component, docs, error: failed.append((name, len(docs))))
    assert (list(nlp.pipe(["Go.", "Stay."])), failed) == ([], [("glr", 2)])


def test_a_direction_mark_is_no_word(french_file):
    doc = pipeline(model=str(french_file))("Le chat\u200e dort.")
    assert [x.dep_ for x in doc if x.pos_ != "SPACE"] == ["det", "nsubj", "ROOT", "punct"]
