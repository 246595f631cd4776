"""Reading users' text files in any ordinary encoding, and writing files whole or not at all."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import re
import stat
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, Any, BinaryIO

from glr.errors import GlrError, InputError, warn

Source = str | os.PathLike[str]

STANDARD_INPUT = "-"
LONGEST_LINE = 10_000_000
AROUND_A_LINE = "\ufeff\r\n"  # a byte-order mark and an ending, which limits do not count

unfinished: set[Path] = set()
"""The files that `replacing` has begun."""

_MOST_NAMED, _PIECE, _HEAD = 20, 1 << 18, 2048
_DECLARED = re.compile(r"""(?ia)<(?:\?xml|meta)\s[^<>]*(?:encoding|charset)=["']?([\w.:-]{1,30})""")
_DESCRIPTOR = re.compile(r"/dev/std(out|err)|/(?:dev|proc/self)/fd/([0-9]{1,6})")
_NUL = "a NUL byte: remove it, unless this is a binary file"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_UNDECODED = re.compile("[\udc80-\udcff]")
# The five bytes that the code page leaves out read as in Latin-1, as browsers have it.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


@dataclass(frozen=True)
class InMemory:
    """A source that is read as a file of this name would be."""

    name: str
    content: bytes

    def __fspath__(self) -> str:
        return self.name


def open_bytes(source: Source) -> io.BufferedReader:
    """Open a file or an `InMemory` source."""
    if isinstance(source, InMemory):
        return io.BufferedReader(io.BytesIO(source.content))
    return open(_checked(source), "rb")


def _checked(path: Source) -> Source:
    if "\0" in os.fsdecode(path):
        raise GlrError(f"pass a path with no NUL character, not {os.fspath(path)[:80]!r}")
    return path


def name_of(source: Source) -> str:
    """What messages call a source."""
    return "<stdin>" if source == STANDARD_INPUT else os.fspath(source)


def read_lines(
    source: Source, encoding: str | None = None, longest: int = LONGEST_LINE
) -> Iterator[tuple[int, str]]:
    """Stream a file's lines, numbered from 1 and without their endings. `-` is standard input."""
    for number, piece in read_pieces(source, encoding, longest + len(AROUND_A_LINE)):
        if len(line := piece.rstrip("\r\n")) > longest:
            cause = f"the line has more than {longest:,} characters: break it up"
            raise InputError(name_of(source), number, cause)
        yield number, line


def read_pieces(source: Source, encoding: str | None, size: int) -> Iterator[tuple[int, str]]:
    """Stream numbered lines with their endings (LF, CRLF or CR), cut after each `size` characters.

    Gzip, byte-order marks and UTF-16 are recognised. Without `encoding`, a line that is not
    UTF-8 is read as the file's XML or HTML declares; or else as Windows-1252, with one warning.
    """
    name = name_of(source)
    ended, last = 0, "\n"
    try:
        with _open_text(source, encoding) as text:
            warned, head, declared = False, "", None
            while piece := text.readline(size):
                if last == "\r" and piece == "\n":  # the cut fell inside a CRLF
                    ended -= 1
                number, starts_line, last = ended + 1, last in "\r\n", piece[-1]
                ended += last in "\r\n"
                if "\0" in piece:
                    raise InputError(name, number, _NUL)
                if len(head) < _HEAD:
                    head += piece[:_HEAD]
                if not piece.isascii():
                    # Files joined with `cat` have marks further in.
                    piece = piece.removeprefix("\ufeff") if starts_line else piece
                    is_stray = _UNDECODED.search(piece)
                    if declared := declared or (is_stray and _declared_encoding(head)):
                        piece = piece.encode("utf-8", "surrogateescape").decode(declared, "replace")
                    elif is_stray:
                        if not warned:
                            warn(
                                name, number, "not UTF-8, so read as Windows-1252 (see --encoding)"
                            )
                        warned, piece = True, _as_windows_1252(piece)
                yield number, piece
    except UnicodeError as error:
        cause = f"cannot decode the text here or soon after ({error}): set --encoding"
        raise InputError(name, ended + 1, cause) from None
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(name, ended + 1, f"the gzip data is damaged ({error})") from None
    except OSError as error:
        raise InputError(name, None, f"cannot read it: {error.strerror}") from None


def whole_text(source: Source, encoding: str | None, most: int) -> bytes | None:
    """An ordinary file's text in UTF-8; or None if it is long, or needs `read_lines`."""
    if source == STANDARD_INPUT or isinstance(source, InMemory) or not os.path.isfile(source):
        return None
    faults = GlrError, UnicodeError, EOFError, zlib.error, OSError
    with suppress(*faults), _open_text(source, encoding) as file:
        text = "".join(islice(iter(lambda: file.read(_PIECE), ""), most // _PIECE))
        if not (file.read(1) or "\ufeff" in text):
            return text.encode()
    return None


def _declared_encoding(head: str) -> str | None:
    found = _DECLARED.search(head) if head.lstrip().startswith("<") else None
    with suppress(LookupError, UnicodeError):
        if found and b"<a>".decode(found[1]) == "<a>":
            # Browsers too take Latin-1 and ASCII for Windows-1252.
            name = codecs.lookup(found[1]).name
            return None if name.startswith("utf") or name in ("iso8859-1", "ascii") else name
    return None


def _as_windows_1252(line: str) -> str:
    """Decode a line again; or, if it is mostly good UTF-8, only its stray bytes."""
    stray = len(line) - len(line.encode("utf-8", "ignore").decode())
    if len(line) - len(line.encode("ascii", "ignore")) - stray <= stray:
        line = line.encode("utf-8", "surrogateescape").decode("ascii", "surrogateescape")
    return line.translate(_WINDOWS_1252)


@contextmanager
def _open_text(source: Source, encoding: str | None) -> Iterator[IO[str]]:
    if not (encoding is None or (isinstance(encoding, str) and encoding.isprintable())):
        raise GlrError(f"encoding must be a name such as 'latin-1', not {encoding!r}")
    with ExitStack() as stack:
        stream: Any
        if source != STANDARD_INPUT:
            stream = stack.enter_context(open_bytes(source))
        elif sys.stdin is None:
            raise InputError(name_of(source), None, "cannot read it: it is closed")
        elif hasattr(sys.stdin.buffer, "peek"):
            stream = sys.stdin.buffer
        else:
            stream = io.BufferedReader(io.BytesIO(sys.stdin.buffer.read()))
        head = stream.peek(1)
        if head.startswith(b"\x1f\x8b"):
            stream = stack.enter_context(gzip.open(stream))
            head = stream.peek(4096)
        # At a terminal, a second read would wait for a second end-of-file.
        if not head:
            yield io.StringIO()
            return
        chosen = encoding or _detect_encoding(head[:4096], name_of(source))
        errors = "surrogateescape" if encoding is None and chosen == "utf-8" else "strict"
        try:
            text = io.TextIOWrapper(stream, chosen, errors, newline="")
        except LookupError:
            raise GlrError(f"there is no text encoding called {chosen!r}") from None
        stack.callback(text.detach)
        yield text


def _detect_encoding(head: bytes, name: str) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    if head.startswith(b"%PDF-") or len(_CONTROL_BYTES.findall(head)) > 2 + len(head) / 50:
        raise InputError(name, None, "this is a binary file, not text")
    if b"\0" in head:
        line = head.count(b"\n", 0, head.index(0)) + 1
        raise InputError(name, line, _NUL)
    return "utf-8"


def files_under(sources: Iterable[Source]) -> list[Source]:
    """Replace each folder by the text files below it, in order of name, and warn of the rest.

    Links are followed, and no folder is entered twice.
    """
    found: list[Source] = []
    for source in sources:
        if source == STANDARD_INPUT or not os.path.isdir(source):
            found.append(source)
            continue
        below, skipped = [], []
        for path, why in _walk(Path(source)):
            if why and Path(os.path.realpath(path)) in unfinished:
                continue
            if why := why or _why_not_text(path):
                skipped.append(f"{os.path.relpath(path, source)} ({why})")
            else:
                below.append(path)
        names = ", ".join(skipped[:_MOST_NAMED])
        names += f" and {len(skipped) - _MOST_NAMED:,} more" * (len(skipped) > _MOST_NAMED)
        if not below:
            raise InputError(
                name_of(source), None, f"the folder has no files{names and ' but '}{names}"
            )
        if skipped:
            warn(name_of(source), None, f"skipped {names}")
        found += below
    return found


def _walk(folder: Path) -> Iterator[tuple[Path, str | None]]:
    """Each path that is no folder to enter, with any reason not to read it."""
    stack, entered = [folder], set()
    while stack:
        path = stack.pop()
        try:
            found = path.stat()
            if path is not folder and path.name.startswith("."):
                yield path, "hidden"
            elif not stat.S_ISDIR(found.st_mode):
                yield path, None if stat.S_ISREG(found.st_mode) else "no ordinary file"
            elif (found.st_dev, found.st_ino) in entered:
                yield path, "a folder that is already read"
            else:
                entered.add((found.st_dev, found.st_ino))
                stack += sorted(path.iterdir(), reverse=True)
        except OSError as error:
            yield path, "a broken link" if path.is_symlink() else error.strerror


def _why_not_text(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            head = file.read(4096)
        if not head.startswith(b"\x1f\x8b"):
            _detect_encoding(head, "")
    except OSError as error:
        return error.strerror
    except InputError as error:
        return "not text" if error.line is None else None
    return None


def refuse_overwriting(output: Source | int, inputs: Iterable[Source | None]) -> None:
    """Refuse to write to an input, under any name; or to a file that an input folder holds.

    `output` may be a file descriptor.
    """
    if not os.path.isfile(output):
        return
    written = os.stat(output)
    for source in filter(None, inputs):
        files: Iterable[Source | int] = [source]
        with suppress(OSError, ValueError, AttributeError):
            if source == STANDARD_INPUT:
                files = [sys.stdin.fileno()]
            elif os.path.isdir(source):
                files = (path for path, why in _walk(Path(source)) if not why)
            if any(os.path.samestat(written, os.stat(file)) for file in files):
                name = name_of(source if isinstance(output, int) else output)
                raise InputError(
                    name, None, "it is also an input, and would be lost: write elsewhere"
                )


@contextmanager
def replacing(path: Source) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` only once it is complete.

    A device or a pipe is simply written to.
    """
    target = Path(os.path.realpath(_checked(path)))
    # The name is shortened, since the target's may be as long as a name can be.
    partial = target.parent / f".{target.name[:50]}.{os.urandom(4).hex()}.partial"
    try:
        if stream := _stream(path):
            with stream:
                yield stream
            return
        refuse_read_only(path)
        unfinished.add(partial)
        with open(partial, "xb") as file:
            with suppress(OSError):  # there may be no old file, or no permissions to keep
                partial.chmod(target.stat().st_mode & 0o777)
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(partial, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(os.fspath(path), None, f"cannot write it: {error.strerror}") from None
    finally:
        if os.path.lexists(partial):
            partial.unlink()
        unfinished.discard(partial)


def refuse_read_only(path: Source) -> None:
    """Replacing a file needs only leave to write its folder, which would get round its mode."""
    if os.path.isfile(path) and not os.stat(path).st_mode & 0o222:
        raise InputError(os.fspath(path), None, "cannot write it: it is read-only")


def _stream(path: Source) -> BinaryIO | None:
    """An open descriptor is shared, not opened again, so that a shell's `>>` still appends."""
    if named := _DESCRIPTOR.fullmatch(os.path.abspath(path)):
        sys.stdout.flush()
        return os.fdopen(os.dup(int(named[2] or 1 + (named[1] == "err"))), "wb")
    if os.path.isdir(path):
        raise InputError(os.fspath(path), None, "cannot write it: it is a folder")
    return open(path, "wb") if os.path.exists(path) and not os.path.isfile(path) else None


_PACKAGE = Path(__file__).parents[1]


def shipped(relative: str) -> Path:
    """Locate a file of `grammars/` or `tables/`: in the wheel, or else in the checkout."""
    in_wheel = _PACKAGE / relative
    return in_wheel if in_wheel.exists() else _PACKAGE.parent / relative
