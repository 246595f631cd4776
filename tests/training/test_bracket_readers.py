import pytest

from glr.errors import GlrWarning, InputError
from glr.io.trees.bracketed import read_brackets
from glr.io.trees.susanne import read_susanne

SUSANNE = """\
X01:0010a - YB <minbrk> - [Oh.Oh]
X01:0010b - NN2 Owls owl [O[S[Np:s.Np:s]
X01:0010c - VV0v want want [V.V]
X01:0010d - YG - - [Ti:o[s101.s101]
X01:0010e - TO to to [Vi.
X01:0010f - VV0v hunt hunt .Vi]Ti:o]S]
X01:0010g - YF +. - .
X01:0020a - YIL <ldquo> - .
X01:0020b - PPH1 +It it [S[Ni:s.Ni:s]
X01:0020c - VBZ +<apos>s be [Vzb.Vzb]
X01:0020d - JJ dark dark [J:e.J:e]S]
X01:0020e - YIR +<rdquo> - .O]
X01:0030a - UH Oh oh [O[I.I]O]
""".replace(" ", "\t")


def test_susanne_paragraphs_become_sentences(write):
    first, second, third = read_susanne(write("X01", SUSANNE))
    assert first.lattice.words == ["Owls", "want", "to", "hunt", "."]
    assert first.lattice.tags == ["NN2", "VV0v", "TO", "VV0v", "YF"]
    assert set(first.brackets) == {(0, 1), (1, 2), (2, 4), (0, 4)}
    assert second.lattice.words == ['"', "It", "'s", "dark", '"']
    assert (1, 4) in second.brackets
    assert [first.line, second.line, third.line] == [2, 8, 13]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("want\twant", "want", ":3: expected 6 fields"),
        ("[V.V]", "[VV]", ":3: expected a parse field"),
        ("[V.V]", "[V.N]", r":3: N\] does not match \[V on line 3"),
        ("+.\t-\t.", "+.\t-\t.S]", r":7: S\] closes nothing"),
    ],
)
def test_a_bad_susanne_line(write, old, new, message):
    file = write("X01", SUSANNE.replace(old, new))
    with pytest.raises(InputError, match=message):
        list(read_susanne(file))
    with pytest.warns(GlrWarning, match="skipped"):
        assert [found.line for found in read_susanne(file, skip_bad=True)] == [13]


def test_a_susanne_file_that_is_cut_short(write):
    with pytest.raises(InputError, match=r":2: \[S is never closed"):
        list(read_susanne(write("X01", "".join(SUSANNE.splitlines(True)[:3]))))


def test_brackets_may_be_partial_and_words_tagged(write):
    text = "(I (saw it))\n\n(his/PRP$ owl_NN) hunts/VBZ\nthis and/or (-LRB- that)\n"
    bare, tagged, slashed = read_brackets(write("b.txt", text))
    assert (bare.lattice.words, bare.brackets) == (["I", "saw", "it"], [(1, 3), (0, 3)])
    assert (tagged.lattice.tags, *tagged[1:]) == (["PRP$", "NN", "VBZ"], [(0, 2)], 3)
    assert slashed.lattice.words == ["this", "and/or", "(", "that"]


@pytest.mark.parametrize(
    ("line", "message"),
    [("(a (b c)", "lacks 1"), ("a b)", "column 4 closes nothing"), ("a () b", "is empty")],
)
def test_a_bad_bracket(write, line, message):
    file = write("b.txt", f"(a b)\n{line}\n(c d)\n")
    with pytest.raises(InputError, match=f":2: .*{message}"):
        list(read_brackets(file))
    with pytest.warns(GlrWarning, match=message):
        assert [found.line for found in read_brackets(file, skip_bad=True)] == [1, 3]


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_brackets, "(S (NP (NNS owls)) (VP (VBP hunt)))", "--unlabelled"),
        (read_brackets, SUSANNE, "--input susanne"),
        (read_susanne, "(S (NP (NNS owls)) (VP (VBP hunt)))", "Penn bracket trees"),
    ],
)
def test_another_format_is_named(write, read, text, message):
    with pytest.raises(InputError, match=message):
        list(read(write("data", text)))
