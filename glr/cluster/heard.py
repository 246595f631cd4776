"""Holding back one thread's warnings, to be issued elsewhere."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from glr.errors import GlrWarning

_heard: ContextVar[list[str] | None] = ContextVar("heard", default=None)
_installing = threading.Lock()


@dataclass(frozen=True)
class _Listener:
    """Stays in place, since `warnings.catch_warnings` is not safe on a worker's threads."""

    show: Callable[..., None]

    def __call__(self, message: Warning | str, *where: Any, **more: Any) -> None:
        if isinstance(message, GlrWarning) and (heard := _heard.get()) is not None:
            heard.append(str(message))
        else:
            self.show(message, *where, **more)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Gather the text of each `GlrWarning` that this thread issues."""
    with _installing:
        if not isinstance(warnings.showwarning, _Listener):
            warnings.showwarning = _Listener(warnings.showwarning)
            warnings.simplefilter("always", GlrWarning)
    heard: list[str] = []
    token = _heard.set(heard)
    try:
        yield heard
    finally:
        _heard.reset(token)


def warn_again(messages: Iterable[str]) -> None:
    """Issue warnings that were collected."""
    for message in messages:
        warnings.warn(message, GlrWarning, stacklevel=2)
