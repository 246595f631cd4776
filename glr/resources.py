"""Where the files that ship with glr are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def shipped(relative: str) -> Path:
    """Locate a file of `grammars/` or `tables/`: in the wheel, or else in the checkout."""
    in_wheel = _PACKAGE / relative
    return in_wheel if in_wheel.exists() else _PACKAGE.parent / relative
