"""What every tagger is."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

from glr.forest.forest import Floats
from glr.model.model import Model


class Tagger:
    """Gives each word a distribution over the terminals of a treebank's grammar."""

    stored_as: ClassVar[str]
    """The key of `model.parameters` that holds what it has learned."""

    def __init__(self, model: Model) -> None:
        self.model = model

    def posteriors(self, words: Sequence[str]) -> Floats:
        """A row for each word and a column for each terminal. The end marker's column is 0."""
        raise NotImplementedError

    def posteriors_of_all(self, sentences: Sequence[Sequence[str]]) -> list[Floats]:
        """The same for several sentences, which can be quicker."""
        return list(map(self.posteriors, sentences))

    def knows(self, word: str) -> bool:
        """Whether the word was in the training data, as written or in lower case."""
        raise NotImplementedError

    def best(self, words: Sequence[str]) -> list[int]:
        """One terminal for each word."""
        return self.posteriors(words).argmax(axis=1).tolist()
