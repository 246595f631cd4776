"""A forest's status, in words."""

from __future__ import annotations

from glr.core.status import Status

_MOST_UNKNOWN = 8
_NOTABLE_MASS = 0.05
_LIMITS = {
    "time": "The search ran out of time. Restart with a larger --max-seconds.",
    "memory": "The search ran out of memory. Restart with a larger --max-memory.",
    "length": "The sentence is too long to parse whole. Restart with a larger --max-tokens.",
    "features": "A feature structure grew past its limit, so some readings may be missing.",
}


def notes(status: Status) -> list[str]:
    """Whatever went wrong, and what can be done about it."""
    found = []
    if not status.full:
        found.append("There is no full parse. These are the fewest fragments that cover the words.")
    if status.unknown:
        found.append(f"The grammar lacks {', '.join(map(repr, status.unknown[:_MOST_UNKNOWN]))}.")
    if status.failure:
        found.append(f"The parser was {status.failure}.")
    if status.limit:
        found.append(_LIMITS[status.limit])
    elif status.pruned and not (status.full or status.unknown):
        found.append("The beam may have lost the parse. Restart with a wider --beam.")
    if status.pruned_mass and status.pruned_mass >= _NOTABLE_MASS:
        found.append(
            f"About {status.pruned_mass:.0%} of the probability is in readings that were pruned."
        )
    if status.cyclic:
        found.append("The grammar has a cycle. Trees that go round it are left out.")
    return found
