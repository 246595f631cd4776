"""Whether a test sentence has the gold one's words."""

from __future__ import annotations

from collections.abc import Callable, Sequence


def word_mismatch(
    gold: Sequence[str], test: Sequence[str], place: str, spelling: Callable[[str], str]
) -> str | None:
    """The first difference that `spelling` does not undo. `place` is the gold sentence's."""
    for wanted, found in zip(gold, test, strict=False):
        if wanted != found and spelling(wanted) != spelling(found):
            return f"found {found!r} where the gold sentence has {wanted!r} ({place})"
    if len(gold) != len(test):
        return f"found {len(test)} words where the gold has {len(gold)} ({place})"
    return None
