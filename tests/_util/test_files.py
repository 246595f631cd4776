import gzip
import io
import sys

import pytest

from glr._util.files import files_under, read_lines, read_pieces, replacing
from glr.errors import GlrError, GlrWarning, InputError

TEXT = "the café’s owls\n\nhunt mice\n"
LINES = [(1, "the café’s owls"), (2, ""), (3, "hunt mice")]
FORMS = {
    "utf-8": TEXT.encode(),
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16-le": TEXT.encode("utf-16-le"),
    "utf-16-be": TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "unended": TEXT.rstrip().encode(),
    "gzip": gzip.compress(TEXT.encode(), mtime=0),
    "gzip-utf-16": gzip.compress(TEXT.encode("utf-16"), mtime=0),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_clean_file(write, form):
    assert list(read_lines(write("text", FORMS[form]))) == LINES


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_from_standard_input(monkeypatch, form):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FORMS[form])))
    assert list(read_lines("-")) == LINES


def test_windows_1252_reads_with_one_warning(write):
    with pytest.warns(GlrWarning, match="text:1: not UTF-8") as caught:
        lines = list(read_lines(write("text", TEXT.encode("cp1252") * 2)))
    assert lines[:3] == LINES
    assert len(caught) == 1


def test_a_stray_byte_leaves_the_rest_of_a_utf_8_line_alone(write):
    content = "café’s ".encode() + b"\xb5m\n" + "“CAFÉ”".encode("cp1252") + b"\x81"
    with pytest.warns(GlrWarning, match="text:1: not UTF-8"):
        assert list(read_lines(write("text", content))) == [(1, "café’s µm"), (2, "“CAFÉ”\x81")]


def test_a_named_encoding_is_obeyed(write):
    path = write("text", "совы".encode("koi8-r"))
    assert list(read_lines(path, "koi8-r")) == [(1, "совы")]
    with pytest.raises(InputError, match="cannot decode"):
        list(read_lines(path, "utf-8"))
    with pytest.raises(GlrError, match="no text encoding called 'owl'"):
        list(read_lines(path, "owl"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (bytes(range(256)), "binary file"),
        (b"Owls hunt.\nMice\0 hide.\n", ":2: a NUL byte"),
        (FORMS["gzip"][:-12], "gzip data is damaged"),
    ],
)
def test_what_is_not_text_is_refused(write, content, cause):
    with pytest.raises(InputError, match=cause):
        list(read_lines(write("text", content)))


@pytest.mark.parametrize("size", range(1, 7))
def test_pieces_keep_their_line_numbers_wherever_they_are_cut(write, size):
    lines = ["owls\r\n", "\r\n", "a\r", "café\n", "\n", "mice"]
    pieces = list(read_pieces(write("text", "".join(lines)), None, size))
    assert max(len(piece) for _, piece in pieces) <= size
    assert ["".join(x for n, x in pieces if n == number) for number in range(1, 7)] == lines


def test_the_longest_line(write):
    lines = read_lines(write("text", "\ufeffowls\r\nowl\nowlet\n"), longest=4)
    assert [next(lines), next(lines)] == [(1, "owls"), (2, "owl")]
    with pytest.raises(InputError, match="text:3: the line has more than 4 characters"):
        next(lines)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="absent: cannot read it"):
        list(read_lines(tmp_path / "absent"))


def test_a_folder_gives_its_visible_files_in_order(write, tmp_path):
    (tmp_path / "a").mkdir()
    second, first, _ = write("b", ""), write("a/z", ""), write(".hidden", "")
    with pytest.warns(GlrWarning, match="hidden"):
        assert files_under([tmp_path, "-"]) == [first, second, "-"]


def test_a_file_is_replaced_only_when_complete(write, tmp_path):
    path = write("model", "old")
    with replacing(path) as file:
        file.write(b"new")
        assert path.read_text() == "old"
    assert path.read_text() == "new"
    assert list(tmp_path.iterdir()) == [path]


def test_a_replaced_file_keeps_its_permissions_and_may_have_the_longest_name(write):
    path = write("m" * 255, "old")
    path.chmod(0o600)
    with replacing(path) as file:
        file.write(b"new")
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o600)


def test_an_interrupted_write_leaves_the_old_file(write, tmp_path):
    path = write("model", "old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]
