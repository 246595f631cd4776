"""Bounds on one input, which is held whole until it ends."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from glr.errors import InputError

# These bound a run's memory. Raw text is cut up instead.
MOST_WORDS = 20_000
MOST_CHARACTERS = 1_000_000
MOST_ARCS = 100_000
"""Of a word graph, after each step that adds arcs: removing epsilons, splitting words, tagging."""


def unended(source: str, line: int, what: str, size: str, first: int) -> InputError:
    """The error for an overlong input that began on line `first`."""
    cause = f"no {what} has ended in the {size} from line {first}"
    return InputError(source, line, f"{cause}: end it sooner, or make it smaller")


class InputLimit:
    """Refuses to read on where one input has grown too large to hold."""

    def __init__(
        self, what: str, characters: int = MOST_CHARACTERS, lines: float = math.inf
    ) -> None:
        self._what, self._most_characters, self._most_lines = what, characters, lines
        self.renew()

    def renew(self) -> None:
        """Note that an input has ended."""
        self._characters = self._lines = self._first = 0

    def watch(self, lines: Iterable[tuple[int, str]], source: str) -> Iterator[tuple[int, str]]:
        """The same numbered lines, for as long as the limit lasts."""
        for number, line in lines:
            if line and not line.isspace():
                self._first = self._first or number
                self._characters += len(line)
                self._lines += 1
                if self._characters > self._most_characters:
                    size = f"{self._most_characters:,} characters"
                    raise unended(source, number, self._what, size, self._first)
                if self._lines > self._most_lines:
                    size = f"{self._most_lines:,} lines"
                    raise unended(source, number, self._what, size, self._first)
            yield number, line
