"""Functions and classes that other packages register by an entry point.

Scanning the installed packages is slow, so callers look here only for a name that is not ours.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from glr.errors import GlrError


def plug_in_names(group: str) -> list[str]:
    """The names in an entry-point group."""
    from importlib.metadata import entry_points

    return sorted(entry_points(group=group).names)


def load_plug_in(
    group: str, kind: str, name: str, ours: Iterable[str], base: type | None = None
) -> Any:
    """The function, or subclass of `base`, of this name. `kind` and `ours` go into messages."""
    from importlib.metadata import entry_points

    point = next(iter(entry_points(group=group, name=name)), None)
    if point is None:
        known = ", ".join([*ours, *plug_in_names(group)])
        raise GlrError(f"there is no {kind} {name!r}: choose from {known}")
    try:
        found = point.load()
    except Exception as error:
        raise GlrError(f"the {kind} {name!r} ({point.value}) failed: {error!r}") from error
    if not (isinstance(found, type) and issubclass(found, base) if base else callable(found)):
        wanted = f"glr.{base.__name__} class" if base else "function"
        raise GlrError(f"the {kind} {name!r} ({point.value}) is not a {wanted}")
    return found
