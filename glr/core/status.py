"""How far a forest can be trusted, and why a hand-written grammar has no full parse."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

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
    """Where the last LR stack failed, and what it expected."""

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


class Status(NamedTuple):
    """How far a forest can be trusted."""

    full: bool = True
    """False if there is no full parse, so that the forest holds sequences of partial ones."""
    pruned: bool = False
    """Whether a beam or a limit may have lost readings."""
    cyclic: bool = False
    """Whether endlessly many trees that repeat a symbol over one span were left out."""
    limit: str | None = None
    """`time`, `memory`, `length` or `features`, if that limit was hit."""
    unknown: tuple[str, ...] = ()
    """The tags or words that the grammar lacks."""
    failure: Failure | None = None
    """Under a hand-written grammar, where and why there is no full parse."""
    grammar: str | None = None
    """Under a specialised model, which grammar was used: `specialised` or `full`."""
    constraints_ignored: bool = False
    """Whether a command kept every tree, because none met `--require` and `--forbid`."""
    pruned_mass: float | None = None
    """Under `crf`, an estimate of the share of the probability that was pruned."""
