"""Text as it comes from PDFs, web pages and word processors gives the clean text's result."""

import re
import textwrap
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import glr
from glr.text.normalisation import plain

TEXTS = [
    "Dr. Kim said, \"We can't stay.\" The officials' well-known plan failed in 1902.",
    "\"It's a 'fine' day,\" she told the representatives. Nobody believed her.",
    "The café (open since May) doesn't sell fish. Is that fair?",
]
SILENT = "\xad\u2060\u200e\u200f\u202a\u2069\ufeff\u200c\u200d\u034f\ufe0f"
SPACES = ["\xa0", "\u2009", "\u202f", "\u3000", "\u200b", " \u200b", "\t", "  "]


@pytest.fixture(scope="module")
def parser():
    return glr.load()


def trees(parser, text):
    found = list(parser.parse_text(text))
    for sentence in (forest.sentence for forest in found):
        for token, (start, end) in zip(sentence.tokens, sentence.offsets, strict=True):
            written = re.sub(f"[{SILENT}]|(?<=-)\r?\n", "", text[start:end])
            assert token in (written, written.replace("-", ""))
    return [plain(str(forest.best())) for forest in found]


def tokens(parser, text):
    return [" ".join(x.tokens) for x in parser.language.split(text.splitlines(True))]


def curled(text, opening, closing, apostrophe):
    text = re.sub(r'(?<!\S)"', opening, text).replace('"', closing)
    return re.sub(r"(?<!\S)'", "‘", text).replace("'", apostrophe)


@settings(max_examples=120)
@given(st.data(), st.sampled_from(TEXTS))
def test_invisible_characters_quotes_and_wrapping_change_no_tree(parser, data, clean):
    text = textwrap.fill(clean, data.draw(st.integers(45, 90)), break_on_hyphens=False)
    quotes = data.draw(st.sampled_from(['""', "“”", "„“", "«»"]))
    text = curled(text, *quotes, data.draw(st.sampled_from("'’ʼ´")))
    if data.draw(st.booleans()):
        text = unicodedata.normalize("NFD", text).replace("fi", "ﬁ")
    text = re.sub(" ", lambda _: data.draw(st.sampled_from([" "] * 20 + SPACES)), text)
    for _ in range(data.draw(st.integers(0, 6))):
        at = data.draw(st.integers(0, len(text)))
        if not text.startswith("\n", at):
            text = text[:at] + data.draw(st.sampled_from(SILENT)) + text[at:]
    assert trees(parser, text) == trees(parser, clean)


def test_every_format_and_space_character_is_handled(parser):
    # These are signs of Arabic, Syriac and Kaithi that can be seen.
    seen = re.compile("[\u0600-\u0605\u06dd\u070f\u0890\u0891\u08e2\U000110bd\U000110cd]")
    for mark in map(chr, range(0xE1000)):
        if unicodedata.category(mark) in ("Cf", "Zs", "Zl", "Zp") and not seen.match(mark):
            assert tokens(parser, f"{mark}It {mark} rained.{mark} Go{mark}") == [
                "It rained .",
                "Go",
            ]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("It rained.\u200b We left.", ["It rained .", "We left ."]),
        ("on\u200bthe", ["on the"]),
        ("be\xadlieved", ["believed"]),
        ("the represen-\ntatives left", ["the representatives left"]),
        ("the xylo\xad\r\nglyphs", ["the xyloglyphs"]),
        ("a well-\nknown co-\nop", ["a well - known coop"]),
        ("a salt-\nloving, anti-\nSoviet cat", ["a salt - loving , anti-Soviet cat"]),
        ("pre-\nand post-war", ["pre - and post-war"]),
        ("a long-\nterm, part-\ntime high-\nlight", ["a long - term , part - time highlight"]),
        ("twenty-\none cost-\neffective ways", ["twenty - one cost - effective ways"]),
        ("It fell (by half).12 We came.", ["It fell ( by half ) . 12", "We came ."]),
        ("We need\no\tfresh fish", ["We need", "o fresh fish"]),
        ("See 9th Cir. 1999 and Thm. 4 here.", ["See 9th Cir. 1999 and Thm. 4 here ."]),
        ("don´t", ["do n´t"]),
        (
            '"Is it safe?" Ann Lee asked. Bo left.',
            ['" Is it safe ? " Ann Lee asked .', "Bo left ."],
        ),
        ('"Is it safe?" Ann said no.', ['" Is it safe ? "', "Ann said no ."]),
        ('"Go!" Ann ran. "Stop!" Bo cried.', ['" Go ! "', "Ann ran .", '" Stop ! " Bo cried .']),
        (
            "It opened in 1902.[note 2] Engineers came.",
            ["It opened in 1902 . [ note 2 ]", "Engineers came ."],
        ),
        (
            "It opened.[a][citation needed] We came.",
            ["It opened . [ a ] [ citation needed ]", "We came ."],
        ),
        ("It opened in 1902.²³ We came.", ["It opened in 1902 . ²³", "We came ."]),
        ("It opened in spring.12 We came.", ["It opened in spring . 12", "We came ."]),
        ("See a.org/page.12 now.", ["See a.org/page.12 now ."]),
        ("Owls\u2029\u2029They hunt\u2029at night", ["Owls", "They hunt at night"]),
        ("The song (Feat. Ana Ruiz) is new.", ["The song ( Feat. Ana Ruiz ) is new ."]),
        ("Add buffer B. Shake the tube.", ["Add buffer B .", "Shake the tube ."]),
        ("We met J. Smith there.", ["We met J. Smith there ."]),
        ("👩\u200d💻 and می\u200cروم", ["👩\u200d💻 and می\u200cروم"]),
    ],
)
def test_the_tokens(parser, text, wanted):
    assert tokens(parser, text) == wanted


def test_a_headline_over_an_unwrapped_paragraph(parser):
    text = (
        "Council approves new bridge over the river after a long delay\nEngineers "
        + "came and " * 20
    )
    assert len(tokens(parser, text + "left.")) == 2


def test_a_mended_word_keeps_its_place_and_later_lines_their_numbers(parser):
    text = "Some\u200b represen-\ntatives left.\nWe stayed."
    first, second = parser.language.split(text.splitlines(True))
    assert text[slice(*first.offsets[1])] == "represen-\ntatives"
    assert (second.line, text[slice(*second.offsets[0])]) == (3, "We")
    assert "# text = Some representatives left.\n" in parser.to_conllu(first)


@pytest.mark.parametrize(
    ("text", "word", "lemma"),
    [
        ("He's got a new bike.", 1, "have"),
        ("She's never seen the sea.", 1, "have"),
        ("It's made of wood.", 1, "be"),
        ("She'd left before noon.", 1, "have"),
        ("She'd come if she could.", 1, "would"),
        ("She unties it.", 1, "untie"),
        ("We baked two quiches.", 3, "quiche"),
        ("We be\xadlieved her.", 1, "believe"),
        ("I don´t know.", 2, "not"),
        ("It ﬁts well.", 1, "fit"),
    ],
)
def test_lemmas(parser, text, word, lemma):
    assert parser.annotate(parser.parse(text)).lemmas[word] == lemma


@pytest.mark.parametrize("text", ['"Go," he said.', "“Go,” he said."])
def test_quotes_get_penns_tags_and_stay_as_written(parser, text):
    tagged = parser.parse(text).best().tree.tagged()
    assert [tagged[0], tagged[3]] == [(text[0], "``"), (text[4], "''")]


def test_a_learned_tokeniser_reads_the_same_plain_text(french):
    parser = glr.Parser(french)
    assert tokens(parser, "Le\u200bchat do\xadrt.") == tokens(parser, "Le chat dort.")


@pytest.mark.parametrize(
    ("text", "clean"),
    [
        ("The represen-\n\ftatives came.", "The representatives came."),
        ("The represen-\xa0\ntatives came.", "The representatives came."),
        ("The represen\ufffetatives came \ufffc.", "The representatives came ."),
        ("The cafe\u0301-\nteria is open.", "The cafe\u0301teria is open."),
        ("It is a state-of-\nthe-art tool.", "It is a state-of-the-art tool."),
        ("My mother-in-\nlaw came.", "My mother-in-law came."),
        ("See http://my-\nsite.org/a-\npage now.", "See http://my-site.org/a-page now."),
        ("Die staats-\nof privaatskool.", "Die staats- of privaatskool."),
    ],
)
def test_broken_words_give_the_clean_tokens(parser, text, clean):
    assert tokens(parser, text) == tokens(parser, clean)


@pytest.mark.parametrize(
    "mark", ["(1) ", "[Note 2] ", "[1, 2] ", "[non-primary source needed] ", "[1]", "[1]:\u200a23 "]
)
def test_any_footnote_mark_stays_with_its_sentence(parser, mark):
    _, second = tokens(parser, f"It opened.{mark}Engineers came.")
    assert second == "Engineers came ."


def test_a_backquote_in_a_contraction_is_an_apostrophe(parser):
    found = parser.annotate(parser.parse("I don`t know"))
    assert (found.tokens[1:3], found.lemmas[1:3]) == (["do", "n`t"], ["do", "not"])
