"""Progress bars, which appear only inside `showing_progress` and only on a terminal."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_wanted = ContextVar("progress", default=False)


@contextmanager
def showing_progress() -> Iterator[None]:
    """Let `track` draw on standard error."""
    token = _wanted.set(sys.stderr.isatty())
    try:
        yield
    finally:
        _wanted.reset(token)


def track(items: Iterable[T], description: str) -> Iterable[T]:
    """Pass items through, with a bar if one is wanted."""
    if not _wanted.get():
        return items
    from rich.console import Console
    from rich.progress import track as draw

    return draw(items, description, console=Console(stderr=True), transient=True)
