"""Where `glr parse` and `glr relations` write."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout

from glr.files import replacing


@contextmanager
def writing_to(path: str | None) -> Iterator[None]:
    """Send standard output to a file, which takes the place of any old one once it is whole."""
    if path is None or path == "-":
        yield
        return
    with replacing(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", errors="replace", newline="\n")
        try:
            with redirect_stdout(text):
                yield
        finally:
            text.detach()
