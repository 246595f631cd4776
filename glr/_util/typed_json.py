"""Turning JSON back into the named tuples that it was written from."""

from __future__ import annotations

from functools import cache
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

T = TypeVar("T")


def from_json(kind: type[T], value: object) -> T:
    """Raises `ValueError` unless `value` has just the shape that `kind` declares.

    >>> from_json(tuple[int | None, ...], [1, None])
    (1, None)
    """
    return _convert(kind, value)


def _convert(kind: Any, value: object) -> Any:
    if isinstance(kind, UnionType) or type(None) in get_args(kind):
        return None if value is None else _convert(get_args(kind)[0], value)
    if kind in (bool, int, float, str):
        if type(value) is not kind and (kind, type(value)) != (float, int):
            raise ValueError(f"expected {kind.__name__}, not {type(value).__name__}")
        return value
    if not isinstance(value, list | tuple):
        raise ValueError(f"expected a list, not {type(value).__name__}")
    is_plain = get_origin(kind) is tuple
    parts = get_args(kind) if is_plain else _field_types(kind)
    if parts[-1] is ...:
        parts = parts[:1] * len(value)
    items = [_convert(part, item) for part, item in zip(parts, value, strict=True)]
    return tuple(items) if is_plain else kind(*items)


@cache
def _field_types(kind: type) -> tuple[Any, ...]:
    return tuple(get_type_hints(kind).values())
