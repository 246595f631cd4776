"""Ten sentences give a pipeline that reads text as it really arrives."""

import re
import unicodedata

import pytest

import glr
from glr.text.learned.atoms import Atoms
from glr.text.learned.multiwords import Rule

NOUNS = ["cafés", "files", "owls", "ma\u200eps", "bats"]


def block(subject, object):
    rows = [
        (1, subject, subject[:-1], "NOUN", 4, "nsubj", "_"),
        ("2-3", "don't", "_", "_", "_", "_", "_"),
        (2, "do", "do", "AUX", 4, "aux", "_"),
        (3, "n't", "not", "PART", 4, "advmod", "_"),
        (4, "see", "see", "VERB", 0, "root", "_"),
        (5, object, object[:-1], "NOUN", 4, "obj", "SpaceAfter=No"),
        (6, ".", ".", "PUNCT", 4, "punct", "_"),
    ]
    return "".join("{}\t{}\t{}\t{}\t_\t_\t{}\t{}\t_\t{}\n".format(*row) for row in rows) + "\n"


@pytest.fixture(scope="module")
def parser(tmp_path_factory):
    path = tmp_path_factory.mktemp("small") / "ten.conllu"
    text = "".join(block(NOUNS[i % 5], NOUNS[(i + 1 + i // 5) % 5]) for i in range(10))
    path.write_text(text, encoding="utf-8")
    return glr.build(path)


def tokens(parser, text):
    return [" ".join(x.tokens) for x in parser.language.split([text])]


def test_sentences_are_split(parser):
    assert tokens(parser, "owls don't see bats. " * 4) == ["owls do n't see bats ."] * 4


@pytest.mark.parametrize("mark", "´ʼ′")
def test_a_quote_that_the_treebank_lacks_is_read_as_plain(parser, mark):
    found = parser.annotate(parser.parse(f"owls don{mark}t see bats."))
    assert (found.tokens[1:3], found.lemmas[1:3]) == (["do", f"n{mark}t"], ["do", "not"])


def test_a_footnote_mark_stays_with_its_sentence(parser):
    first, second = tokens(parser, "owls don't see bats.[1] bats don't see owls.")
    assert first.replace(" ", "") == "owlsdon'tseebats.[1]"
    assert second == "bats do n't see owls ."


def test_lemmas_are_of_the_composed_word(parser):
    text = unicodedata.normalize("NFD", "cafés don't see ﬁles.")
    assert parser.annotate(parser.parse(text)).lemmas[::4] == ["café", "file"]


def test_only_the_invisible_characters_of_the_treebank_stay(parser):
    assert tokens(parser, "ma\u200eps don't see ba\xadts.") == ["ma\u200eps do n't see bats ."]
    assert tokens(parser, "owls \u200e \u200edon't see bats.") == ["owls do n't see bats ."]


@pytest.mark.parametrize("text", ["ฉั\nน", "マリ\nー", "コー\nヒ"])
def test_a_wrap_in_an_unspaced_script_is_no_space(text):
    atoms = Atoms([(0xE01, 0xE30), (0x30A1, 0x30FA)])
    assert not any(atoms.spaces(text, atoms.spans(text))[:-1])


def test_a_prefix_keeps_its_vowel_points():
    assert Rule(True, "ה", ("ה", "")).applied("ה\u05b7ילד") == ["ה\u05b7", "ילד"]


def test_a_treebank_with_its_own_root_and_no_upos(write):
    text = "".join(block(x, "bats") for x in NOUNS).replace("\troot\t", "\tPred\t")
    text = re.sub(r"\t([A-Z]{3,})\t_", lambda tag: f"\t_\t{tag[1].lower()}", text)
    with pytest.warns(glr.GlrWarning, match="own.conllu:1: the root's relation 'Pred' is read as"):
        parser = glr.build(write("own.conllu", text), passes=1)
    row = parser.to_conllu("owls don't see bats.").splitlines()[-3].split("\t")
    assert (row[3], row[4].islower()) == ("X", True)
