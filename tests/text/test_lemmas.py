import pytest
from hypothesis import given
from hypothesis import strategies as st

from glr.text.lemmas import lemma, lemmas_of

CASES = {
    "NN": "saw:saw Owl:owl DNA:DNA ARGUMENT:argument B2:B2",
    "JJ": "Welsh:Welsh Anglo-Irish:Anglo-Irish Chilean:Chilean Foolish:foolish Median:median",
    "CD": "12,500:12500 XIV:XIV Two:two 1,2:1,2",
    "NNS": "mice:mouse owls:owl cities:city boxes:box wolves:wolf women:woman analyses:analysis"
    " houses:house species:species movies:movie CDs:CD 1990s:1990s",
    "NNP": "Owls:Owls",
    "NNPS": "Americans:American",
    "VBZ": "is:be ’s:be has:have tries:try watches:watch uses:use",
    "VBD": "saw:see undertook:undertake hoped:hope hopped:hop tried:try agreed:agree added:add"
    " visited:visit created:create opened:open called:call re-ran:re-run"
    " snuck:sneak be\xadlieved:believe",
    "VBG": "making:make running:run lying:lie singing:sing changing:change goin':go",
    "VBP": "are:be 've:have found:found",
    "MD": "wo:will ca:can",
    "JJR": "better:good bigger:big nicer:nice happier:happy longer:long",
    "RBS": "best:well",
    "RB": "n't:not n’t:not Quickly:quickly",
    "PRP": "I:I me:I Them:they",
    "VERB": "Saw:Saw",
    None: "Mice:Mice",
}


@pytest.mark.parametrize("tag", CASES)
def test_lemmas(tag):
    wanted = dict(case.split(":") for case in CASES[tag].split())
    assert {word: lemma(word, tag) for word in wanted} == wanted


@given(st.text("sedingÉİ'-", min_size=1) | st.text(min_size=1), st.sampled_from(list(CASES)))
def test_every_word_has_a_lemma(word, tag):
    assert lemma(word, tag)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (
            "Owls/NNS fear/VBP the/DT Night/NN Patrols/NNS a/DT lot/NN",
            "owl fear the Night Patrol a lot",
        ),
        ("Owls/NNS Fear/VBP the/DT Night/NN", "owl fear the night"),
        ("we/PRP said/VBD :/: Owls/NNS hunt/VBP", "we say : owl hunt"),
    ],
)
def test_only_a_name_keeps_its_capitals(text, wanted):
    words, tags = zip(*(pair.split("/") for pair in text.split()), strict=True)
    assert lemmas_of(words, tags, lemma) == wanted.split()
