"""Shards, read one by one, give what the whole file gives."""

import gzip
import re
import warnings

import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from glr.errors import GlrError, InputError
from glr.io import shards
from glr.io.sentences import FORMATS, Reader
from glr.io.shard_boundaries import TRAINING_FINDERS, nowhere
from glr.io.shards import shards_of
from glr.text.language import English
from glr.training.bootstrap.examples import INPUTS

WIDE = "The committee, which met in the spring of that year, heard a great many witnesses from"
ROW = "{}\t{}\t_\tX\tX\t_\t0\troot\t_\t_"
PARTS = {
    "text": [
        *(
            "",
            " ",
            "Owls hunt mice.",
            "They do .",
            "Go!",
            "and then",
            "See Dr.",
            "Made by Acme Inc.",
        ),
        *(WIDE, WIDE + " abroad.", "A line of middling length that names Mister", "Smith came."),
        *(
            "# Title",
            "- an item",
            "Plan B.",
            "”",
            "他来了。",
            "\x1b[0m",
            "Red.\x1b[0m",
            "a <w>b c</w>.",
        ),
        *('{"a": 1}', "word " * 830 + "end.", "Wait...", "see No.", "5 ."),
    ],
    "tokens": ["", "a b", "(S (NP x))", "é"],
    "tagged": ["", "a/X b/Y", "bare", "a/X:-1.0"],
    "conllu": ["", "", "# note", ROW.format(1, "a"), ROW.format(2, "b"), "bad"],
    "trees": [
        *("", "(ROOT (S (X a)))", "(S (X b))", "( (S\n  (X c)\n  (X d)))", "# note", "junk"),
        *("(S (X e)", "(S\n  (X f)))", "  (S (X g))", "(S (X h)) (S (X i))"),
    ],
    "html": ["", "<p>Owls hunt.", "<script>", "</script>", "Go."],
    "markdown": ["", "# Owls", "```", "Go *on*."],
    "jsonl": ["", '{"id": 1, "text": "Owls hunt. Go."}', '{"text": "Hello."}', "{"],
    "csv": ["", "1,Owls hunt.", '2,"Go', 'on."'],
    "documents": ["", "Owls hunt.", "Go"],
    "slf": ["", ".", "UTTERANCE=u", "N=2 L=1\nI=0\nI=1\nJ=0 S=0 E=1 W=yes", "J=1 S=0 E=9"],
    "kaldi": ["", "id\n0 1 yes\n1", "0 1 no\n1\n", "bad\n0 x y"],
}
FIRST_LINES = {"text": "Hello.", "tokens": "a", "tagged": "a/X", "trees": "(S (X a))"}
FIRST_LINES |= {"csv": "id,text", "documents": "Hello."}


def observed(sentences):
    """The sentences or the error, and the warnings."""
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        try:
            found = list(sentences)
        except GlrError as error:
            found = str(error)
    return found, [str(warning.message) for warning in heard]


def by_shards(sources, reader, size):
    for shard in shards_of(sources, reader, size):
        for piece in shard.pieces:
            yield from piece.sentences(reader)


def test_every_format_can_be_cut_unless_its_start_governs_the_rest():
    assert set(TRAINING_FINDERS) == set(INPUTS) - set(FORMATS)
    whole = {name for name, form in FORMATS.items() if form.cuts is nowhere}
    assert whole == {"html", "markdown", "csv"}


@pytest.mark.parametrize("form", FORMATS)
@settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data(), size=st.sampled_from([1, 40]), option=st.booleans())
def test_shards_read_as_the_whole_file_does(write, form, data, size, option):
    lines = data.draw(st.lists(st.sampled_from(PARTS[form]), min_size=4, max_size=12))
    ending = data.draw(st.sampled_from(["\n", "\r\n"]))
    path = write("in.put", ending.join([FIRST_LINES.get(form, ""), *lines]))
    reader = Reader(form, skip_bad=option, line_by_line=option, language=English())
    found, warned = observed(reader.read(path))
    # Only a whole file has a total of what was skipped.
    total = re.compile(r"skipped \d+ of \d+ trees").search
    assume(not total(str(found)))
    assert observed(by_shards([path], reader, size)) == (found, [x for x in warned if not total(x)])


def test_a_paragraphs_width_is_carried_over_a_cut(write):
    rest = "A line of middling length that names old Mister\nSmith came.\n"
    reader = Reader("text", language=English())
    path = write("in.txt", f"{WIDE} abroad.\n{rest}")
    assert len(list(shards_of([path], reader, 1))) == 2
    assert len(list(reader.read(write("rest.txt", rest)))) == 1
    assert len(list(by_shards([path], reader, 1))) == len(list(reader.read(path))) == 3


def test_small_files_share_a_shard_whatever_their_encoding(write, tmp_path):
    write("a.txt", "é a\n".encode("utf-16"))
    write("b.gz", gzip.compress("é b\n".encode(), mtime=0))
    reader = Reader("tokens")
    assert len(list(shards_of([tmp_path], reader, 100))) == 1
    found = [(x.lattice.words, x.source, x.line) for x in by_shards([tmp_path], reader, 100)]
    assert found == [(["é", "a"], f"{tmp_path}/a.txt", 1), (["é", "b"], f"{tmp_path}/b.gz", 1)]


def test_text_that_cannot_be_cut_is_refused(write, monkeypatch):
    monkeypatch.setattr(shards, "LONGEST_UNCUT", 100)
    path = write("in.txt", "It ends.\n" + "and on\n" * 100)
    with pytest.raises(InputError, match=r"in.txt:2: no place to cut .* --lines"):
        list(shards_of([path], Reader("text", language=English()), 1))
