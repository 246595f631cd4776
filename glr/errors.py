"""The errors and warnings that users see."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

_MOST_WARNINGS = 10


class GlrError(Exception):
    """Something the user can mend. The message says what and how, in a line or two."""


class InputError(GlrError):
    """A fault in a file, which the message locates."""

    def __init__(self, source: str, line: int | None, cause: str) -> None:
        super().__init__(source, line, cause)
        self.source = source
        self.line = line
        self.cause = cause

    def __str__(self) -> str:
        return located(self.source, self.line, self.cause)


class GlrWarning(UserWarning):
    """Something odd in the input that did not stop the work."""


def located(source: str, line: int | None, cause: str) -> str:
    """Prefix a message with `file:line:`, as compilers do."""
    return f"{source}: {cause}" if line is None else f"{source}:{line}: {cause}"


@contextmanager
def faults_at(source: str, line: int, kind: type[Exception] = GlrError) -> Iterator[None]:
    """Turn an error of this kind into an `InputError` at a place in a file."""
    try:
        yield
    except kind as error:
        raise InputError(source, line, str(error)) from None


def require(value: object, kind: Any, wanted: str) -> None:
    """Refuse a public call's argument unless it is of this kind. `wanted` says what to pass."""
    if not isinstance(value, kind):
        raise GlrError(f"pass {wanted}, not {repr(value)[:60]}")


def warn(source: str, line: int | None, cause: str) -> None:
    """Issue a `GlrWarning` about a place in a file."""
    warnings.warn(located(source, line, cause), GlrWarning, stacklevel=2)


class Skips:
    """Stands for `skip_bad=True`, and counts what is skipped."""

    count = 0


def skip(skip_bad: object, source: str, line: int | None, cause: str, what: str = "") -> None:
    """Raise the fault, unless the user asked to read on: then warn that `what` was skipped."""
    if not skip_bad:
        raise InputError(source, line, cause) from None
    if isinstance(skip_bad, Skips):
        skip_bad.count += 1
    warn(source, line, f"skipped{what}: {cause}")


def warn_of_each(source: str, notes: Sequence[tuple[int, str]], the_rest: str) -> None:
    """Warn of the first few (line, cause) pairs. `the_rest` has `{}` for how many are left out."""
    for line, cause in notes[:_MOST_WARNINGS]:
        warn(source, line, cause)
    if len(notes) > _MOST_WARNINGS:
        warn(source, None, the_rest.format(f"{len(notes) - _MOST_WARNINGS:,}"))


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)
_installing = threading.Lock()


@dataclass(frozen=True)
class _WarningCollector:
    """Replaces `warnings.showwarning` for good, since `catch_warnings` is not thread-safe."""

    show: Callable[..., None]

    def __call__(self, message: Warning | str, *where: Any, **more: Any) -> None:
        if isinstance(message, GlrWarning) and (collected := _collected.get()) is not None:
            collected.append(str(message))
        else:
            self.show(message, *where, **more)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Gather the text of each `GlrWarning` that this thread issues."""
    with _installing:
        if not isinstance(warnings.showwarning, _WarningCollector):
            warnings.showwarning = _WarningCollector(warnings.showwarning)
            warnings.simplefilter("always", GlrWarning)
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


def warn_again(messages: Iterable[str]) -> None:
    """Issue warnings that were collected."""
    for message in messages:
        warnings.warn(message, GlrWarning, stacklevel=2)
