"""Why a hand-written grammar has no full parse of an input."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

_MOST_LISTED = 8


@dataclass(frozen=True)
class RuleFault:
    """A rule in which a feature clashed; or, with no `feature`, grew without bound."""

    rule: str
    source: str
    line: int
    feature: str | None = None
    """The path to it, as in `agr.num`."""
    daughter: str | None = None
    words: str | None = None
    """From that daughter to the end of the rule."""
    wanted: str | None = None
    found: str | None = None

    def __str__(self) -> str:
        place = f"{self.rule} ({self.source}:{self.line})"
        if self.feature is None:
            return f"features grow without bound in {place}"
        values = f"{self.daughter} has {self.found} where {self.wanted} is needed"
        return f"{self.feature} clashes in {place} over {self.words!r}: {values}"


@dataclass(frozen=True)
class Failure:
    """Where every stack died."""

    token: int
    """The word that no stack could shift, counted from 1; one past the last at the end."""
    word: str | None
    """None at the end of the input."""
    expected: tuple[str, ...] = ()
    """The terminals that the backbone could have shifted there."""
    could_end: bool = False
    """Whether the words before it are a sentence."""
    fault: RuleFault | None = None
    """The clash that reached furthest, or the rule whose features grew."""

    def __str__(self) -> str:
        place = "the end" if self.word is None else f"word {self.token}, {self.word!r}"
        text = f"stuck at {place}"
        options = [*["the end"] * self.could_end, *map(repr, self.expected[:_MOST_LISTED])]
        if len(self.expected) > _MOST_LISTED:
            options.append(f"{len(self.expected) - _MOST_LISTED:,} more")
        if options:
            text += (
                f"; expected {' or '.join(filter(None, [', '.join(options[:-1]), options[-1]]))}"
            )
        return f"{text}; {self.fault}" if self.fault else text

    def to_json(self) -> dict[str, Any]:
        """As JSON records and forest files hold it."""
        return asdict(self)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Failure:
        """Undo `to_json`."""
        fault = RuleFault(**data["fault"]) if data["fault"] else None
        return cls(data["token"], data["word"], tuple(data["expected"]), data["could_end"], fault)
