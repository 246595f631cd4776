import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import glr
from glr._util.files import InMemory
from glr.core.lattice import Arc, Lattice
from glr.tagging.cuts import likeliest_path
from glr.tagging.lemma_edits import edited, edits_of
from glr.text.learned import tokeniser
from glr.text.learned.multiwords import rules_for
from glr.text.learned.tokeniser import Tokeniser
from glr.training.tokeniser import train_tokeniser

UNSPACED = ["猫", "老鼠", "花园", "睡觉", "看", "猫头鹰", "在"]
SPACED = ["con mèo", "chuột", "khu vườn", "ngủ", "nhìn", "cú mèo", "ở"]


def learned(sentences, misc="_"):
    lines = (
        "".join(f"{i}\t{word}\t_\tX\t_\t_\t_\t_\t_\t{misc}\n" for i, word in enumerate(words, 1))
        for words in sentences
    )
    text = InMemory("bank", "\n".join(lines).encode())
    return train_tokeniser(list(glr.read_sentences([text], "conllu")))


def made_up(words, stop, count, seed):
    chance = random.Random(seed)
    return [[*chance.choices(words, k=chance.randint(2, 7)), stop] for _ in range(count)]


@pytest.fixture(scope="module")
def language(french):
    return glr.Parser(french).language


@pytest.mark.parametrize(
    ("words", "stop", "space", "misc"),
    [(UNSPACED, "。", "", "SpaceAfter=No"), (SPACED, ".", " ", "_")],
)
def test_it_learns_words_without_spaces_and_words_with_them(words, stop, space, misc):
    cutter = Tokeniser(learned(made_up(words, stop, 150, 0), misc))
    wanted = made_up(words, stop, 20, 1)
    text = space.join(space.join(sentence[:-1]) + stop for sentence in wanted)
    assert [sentence.tokens for sentence in cutter.split([text])] == wanted


def test_a_line_break_in_a_script_without_spaces_cuts_no_word():
    cutter = Tokeniser(learned(made_up(UNSPACED, "。", 150, 0), "SpaceAfter=No"))
    (sentence,) = cutter.split(["老鼠看" * 10 + "猫头\n", "鹰。\n"])
    assert sentence.tokens[-2:] == ["猫头鹰", "。"]


def test_multiword_tokens_become_their_words(language):
    first, second = language.split(["Le chat du voisin dort. L'enfant parle au chat.\n"])
    assert first.tokens == ["Le", "chat", "de", "le", "voisin", "dort", "."]
    assert first.multiword_tokens == [(3, 4, "du")]
    assert first.offsets[2:4] == [(8, 10), (8, 10)]
    assert second.tokens == ["L'", "enfant", "parle", "à", "le", "chat", "."]


def test_tokens_that_meet_inside_a_word_are_learned_as_multiword_tokens():
    rows = ["1\tI", "2\tdo", "3\tn't"], ["1\tYou", "2\tcan", "3\tnot"]
    misc = "_", "SpaceAfter=No", "_"
    text = "\n".join(
        "".join(f"{row}{'	_' * 7}\t{x}\n" for row, x in zip(own, misc, strict=True))
        for own in rows
    )
    sentences = glr.read_sentences([InMemory("bank", text.encode())], "conllu")
    cutter = Tokeniser(train_tokeniser(list(sentences)))
    assert cutter.sentence("Cannot").tokens == ["Can", "not"]


@given(st.text("Lea chtdu.,'1\n\r\u0301\u200b猫", max_size=80), st.integers(1, 9))
def test_every_character_is_in_one_token_however_the_text_arrives(language, text, size):
    sentences = list(language.split([text]))
    assert sentences == list(language.split(text[i : i + size] for i in range(0, len(text), size)))
    spans = dict.fromkeys(span for sentence in sentences for span in sentence.offsets)
    seen = "".join(text.replace("\u200b", " ").split())
    assert (
        "".join("".join(text[start:end] for start, end in spans).replace("\u200b", " ").split())
        == seen
    )


def test_a_text_with_no_blank_line_is_read_a_part_at_a_time(language, monkeypatch):
    lines = [
        "Le chat du voisin dort dans le jardin. Marie parle au\n",
        "chat. " + "Le chat dort. " * 3 + "\n",
    ]
    whole = list(language.split(lines * 9))
    monkeypatch.setattr(tokeniser, "_LONGEST_BLOCK", 150)
    parts = list(language.split(lines * 9))
    assert [(x.tokens, x.offsets, x.line) for x in parts] == [
        (x.tokens, x.offsets, x.line) for x in whole
    ]


def test_headings_end_sentences_and_no_sentence_is_endless(language):
    assert len(list(language.split(["Le jardin\n", "Le chat dort.\n"]))) == 2
    sizes = [len(sentence.tokens) for sentence in language.split(["le chat " * 400])]
    assert sum(sizes) == 800 and max(sizes) <= tokeniser.MOST_TOKENS


def test_doubtful_cuts_go_to_the_parser_as_a_lattice():
    # Half of the time, the treebank has these two syllables as one word.
    stored = learned(
        [["ở", *pair, "."] for pair in ([["con mèo"]] * 2 + [["con", "mèo"]] * 2) * 50]
    )
    for wanted in ["ở", "con mèo", "."], ["ở", "con", "mèo", "."]:

        def choose(lattice, wanted=wanted):
            assert sorted(lattice.words) == [".", "con", "con mèo", "mèo", "ở"]
            return [lattice.words.index(word) for word in wanted]

        found = Tokeniser(stored, choose).sentence("ở con mèo .")
        assert found.tokens == wanted
        assert found.token_weights[1] == pytest.approx(0.5, abs=0.2)


def test_the_parser_prefers_the_word_that_it_can_tag(french):
    rivals = [Arc(1, 2, word, None, -0.7) for word in ("zzkw", "chat")]
    lattice = Lattice.from_arcs([Arc(0, 1, "Le"), *rivals, Arc(2, 3, "dort")])
    assert [lattice.words[arc] for arc in likeliest_path(french, lattice)] == ["Le", "chat", "dort"]


WORD = st.text("abcAéİß", min_size=1, max_size=6)


@given(WORD, WORD)
def test_each_edit_gives_the_lemma_that_it_was_made_from(word, lemma):
    assert {edited(word, edit) for edit in edits_of(word, lemma)} == {lemma}


@given(st.text("abc", min_size=1), st.lists(st.text("abc", min_size=1), min_size=2, max_size=3))
def test_each_rule_gives_the_words_that_it_was_made_from(token, words):
    assert [rule.applied(token) for rule in rules_for(token, words)] == [words, words]
