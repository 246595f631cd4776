"""How a recogniser's scores are combined on a word graph, and how large one may grow."""

from __future__ import annotations

import math
from dataclasses import dataclass

from glr.errors import GlrError

MOST_ARCS = 100_000
"""Taking out empty links, splitting words and tagging all add arcs, and each stops at this many."""


@dataclass(frozen=True)
class Weights:
    """What each log score is multiplied by. None leaves the choice to the file or its format."""

    acoustic: float | None = None
    language: float | None = None
    parser: float = 1.0
    word_penalty: float | None = None
    """Added for each word, so a negative one favours fewer."""

    def __post_init__(self) -> None:
        if not all(0 <= (x or 0) < 1e9 for x in (self.acoustic, self.language, self.parser)):
            raise GlrError("the weights of a word graph's scores must be from 0 to 1e9")
        if not abs(self.word_penalty or 0) < 1e9:
            raise GlrError("the word penalty must be between -1e9 and 1e9")

    def with_defaults(self, acoustic: float, language: float, word_penalty: float) -> Weights:
        """Fill in those that were left open."""
        return Weights(
            acoustic if self.acoustic is None else self.acoustic,
            language if self.language is None else self.language,
            self.parser,
            word_penalty if self.word_penalty is None else self.word_penalty,
        )


def log_add(a: float, b: float) -> float:
    """The log of a sum, from the logs of its terms, of which one at least is finite."""
    return max(a, b) + math.log1p(math.exp(-abs(a - b)))
