"""What every tagger is, and the neural one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

from glr.core.forest import Floats
from glr.encoders.encoder import Encoder, encoder_of
from glr.encoders.network import STORED_AS
from glr.grammar.model import Model


class Tagger:
    """Gives each word a distribution over the terminals of a treebank's grammar."""

    stored_as: ClassVar[str]
    """The key of `model.parameters` that holds what it has learned."""

    encoder: Encoder | None = None
    """If it has one, its posteriors are the `tag_posteriors` of that encoder's output."""

    def __init__(self, model: Model) -> None:
        self.model = model

    def posteriors(self, words: Sequence[str]) -> Floats:
        """A row for each word and a column for each terminal. The end marker's column is 0."""
        raise NotImplementedError

    def knows(self, word: str) -> bool:
        """Whether the word was in the training data, as written or in lower case."""
        raise NotImplementedError

    def best(self, words: Sequence[str]) -> list[int]:
        """One terminal for each word."""
        return self.posteriors(words).argmax(axis=1).tolist()


class Neural(Tagger):
    """A softmax over the encoder's vector for each word. It is trained with the encoder."""

    stored_as = STORED_AS

    def __init__(self, model: Model, encoder: Encoder | None = None) -> None:
        super().__init__(model)
        self.encoder: Encoder = encoder or encoder_of(model)

    def posteriors(self, words: Sequence[str]) -> Floats:
        return self.encoder.network.encode([words]).tag_posteriors

    def knows(self, word: str) -> bool:
        return bool(self.encoder.network.vocabulary.features([word])[0] >= 0)
