import io
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from glr.errors import GlrWarning, InputError
from glr.io.sentences import Reader, format_tagged, split_tagged
from glr.tagging.forest_tags import lattice_tags
from glr.text.language import English


@pytest.mark.parametrize(
    ("token", "word", "tags"),
    [
        (":/:", ":", {":": 1}),
        ("|/SYM", "|", {"SYM": 1}),
        ("3:30/CD", "3:30", {"CD": 1}),
        ("her_PRP$", "her", {"PRP$": 1}),
        ("and/or/CC", "and/or", {"CC": 1}),
        ("a/JJ|NN", "a", {"JJ|NN": 1}),
        ("kot/subst:sg:m2", "kot", {"subst:sg:m2": 1}),
        ("va/V:3", "va", {"V:3": 1}),
        ("saw/VBD:0.9|NN:0.1", "saw", {"VBD": 0.9, "NN": 0.1}),
        ("saw_VBD:3|NN:1e-05|JJ:0", "saw", {"VBD": 3, "NN": 1e-5}),
        (":/::.5|A|B:0.25|V:3:0.25", ":", {":": 0.5, "A|B": 0.25, "V:3": 0.25}),
        ("a/DT:0.5", "a", {"DT": 0.5}),
        ("3:30", "3:30", {}),
    ],
)
def test_tagged_tokens(token, word, tags):
    lattice = split_tagged(f"{token} end/NN")
    assert lattice.tokens == [word, "end"]
    assert lattice_tags(lattice) == [pytest.approx(tags), {"NN": 1}]


tag_names = st.sampled_from(["NN", ":", "PRP$", "A|B", "V:3", "-LRB-"])
choices = st.dictionaries(tag_names, st.floats(1e-30, 1), min_size=1)


@given(st.lists(st.tuples(st.text("a/_:|.1 \xa0", min_size=1), choices)))
def test_what_is_written_reads_back(tokens):
    words, tags = [word for word, _ in tokens], [found for _, found in tokens]
    lattice = split_tagged(format_tagged(words, tags))
    assert lattice.tokens == [word.replace(" ", "_").replace("\xa0", "_") for word in words]
    assert lattice_tags(lattice) == [pytest.approx(found, rel=1e-3) for found in tags]


def test_a_certain_tag_has_no_weight():
    assert format_tagged(["a", "b"], [{"DT": 0.9999999}, {}]) == "a/DT b"


@pytest.mark.parametrize("tags", ["A:0.0", "A:-0.5|B:1", "A:1e999"])
def test_a_bad_weight_is_located(write, tags):
    with pytest.raises(InputError, match=r"in:2: the tags of 'b'"):
        list(Reader("tagged").read(write("in", f"a/DT\nb/{tags}\n")))


def test_a_token_without_a_tag_gets_a_warning(write):
    with pytest.warns(GlrWarning, match="in:1: 'b' has no tag"):
        (sentence,) = Reader("tagged").read(write("in", "a/X:0.5|Y:0.5 b\r\n"))
    assert sentence.lattice.tags == ["X", "Y", None]
    assert sentence.lattice.weights == [math.log(0.5), math.log(0.5), 0]


def test_tokens_keep_their_lines(write):
    found = Reader("tokens").read(write("in", " owls  hunt\tmice \r\n\nyes"))
    expected = [(1, ["owls", "hunt", "mice"]), (2, []), (3, ["yes"])]
    assert [(s.line, s.lattice.words) for s in found] == expected


def test_conllu_falls_back_from_xpos_to_upos(write):
    rows = ["1\ta\t_\tDET\tDT", "2-3\tbc\t_\t_\t_", "2\tb\t_\tNOUN\t_", "3\tc\t_\t_\t_"]
    (sentence,) = Reader("conllu").read(write("in", "".join(r + "\t_" * 5 + "\n" for r in rows)))
    assert sentence.lattice.words == ["a", "b", "c"]
    assert sentence.lattice.tags == ["DT", "NOUN", None]


@pytest.mark.parametrize("given_as", ["text", "tokens"])
@pytest.mark.parametrize(
    ("line", "likely"),
    [
        ("(S (NP (NN tea)))", "trees"),
        ("# sent_id = 1", "conllu"),
        ("I/PRP saw/VBD:0.9|NN:0.1", "tagged"),
    ],
)
def test_another_format_is_named(write, given_as, line, likely):
    with pytest.raises(InputError, match=f"in:2: .*try --input {likely}"):
        list(Reader(given_as, language=English()).read(write("in", f"\n{line}\n")))


def test_text_has_offsets_and_lines(write):
    text = "Owls hunt\r\nmice.\r\n\r\nMice hide."
    found = list(Reader("text", language=English()).read(write("in", text)))
    expected = [(1, ["Owls", "hunt", "mice", "."]), (4, ["Mice", "hide", "."])]
    assert [(s.line, s.lattice.words) for s in found] == expected
    assert [(s.line, [text[a:b] for a, b in s.offsets]) for s in found] == expected


@pytest.mark.parametrize(
    ("asked", "terminal", "count"), [(False, False, 1), (True, False, 2), (False, True, 2)]
)
def test_text_line_by_line(monkeypatch, asked, terminal, count):
    stdin = io.TextIOWrapper(io.BytesIO(b"Owls hunt\nmice.\n"))
    stdin.isatty = lambda: terminal
    monkeypatch.setattr("sys.stdin", stdin)
    assert len(list(Reader("text", line_by_line=asked, language=English()).read("-"))) == count
