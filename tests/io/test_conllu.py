import gzip

import pytest

from glr.errors import GlrWarning, InputError
from glr.io.conllu import Row, read_conllu, sentences_with_rows


def row(number, form="owls", head="_"):
    return f"{number}\t{form}\towl\tNOUN\tNNS\t_\t{head}\tdep\t_\t_\n"


TEXT = f"# id = 1\n{row('1-2')}{row(1, 'a b', 2)}{row('1.1')}{row(2, '#', 0)}\n \n{row(1, 'é')}"


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.replace("\n", "\r\n"),
        TEXT.encode("utf-16"),
        gzip.compress(TEXT.encode(), mtime=0),
    ],
)
def test_rows_comments_and_places(write, content):
    path = write("a.conllu", content)
    first, second = read_conllu(path)
    assert [(r.id, r.form, r.head) for r in first.rows] == [(1, "a b", 2), (2, "#", 0)]
    assert first[1:] == (["id = 1"], str(path), 1)
    assert second.rows == [Row(1, "é", "owl", "NOUN", "NNS", "_", None, "dep", "_", "_")]
    assert second.line == 8


def test_a_sentence_comes_before_the_next_is_read():
    lines = iter([(1, row(1)), (2, ""), (3, "later")])
    assert next(sentences_with_rows(lines, "a"))[0].line == 1
    assert next(lines) == (3, "later")


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (row(2).replace("\t", " "), "10 columns"),
        (row(2, ""), "FORM column is empty"),
        (row(3), "expected the ID 2"),
        (row(1), "blank line"),
        (row(2, head="x"), "head must be"),
        (row(2, head=9), "head 9"),
        (row(2, head=2), "head 2"),
        ("(S (NP (NN tea)))\n", "Penn bracket trees"),
    ],
)
def test_a_fault_is_located_or_skipped(write, bad, cause):
    path = write("a.conllu", f"{row(1)}{bad}{row('2.1')}\n{row(1, 'good')}")
    with pytest.raises(InputError, match=f"a.conllu:2: .*{cause}"):
        list(read_conllu(path))
    with pytest.warns(GlrWarning, match=cause):
        assert [s.rows[0].form for s in read_conllu(path, skip_bad=True)] == ["good"]


def test_real_files(data):
    path = min((data / "gum").rglob("*.conllu"))
    assert len(list(read_conllu(path))) == path.read_text("utf-8").count("# sent_id")
