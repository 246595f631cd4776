"""The discriminative tagger: a softmax over the network's view of each word in its sentence."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from glr.forest.forest import Floats
from glr.model.model import Model
from glr.network.network import STORED_AS, Network, network_of
from glr.tagging.tagger import Tagger


class Neural(Tagger):
    """It is trained with the lexical scorer, whose network it shares."""

    stored_as = STORED_AS

    def __init__(self, model: Model, network: Network | None = None) -> None:
        super().__init__(model)
        self._network = network or network_of(model)

    def posteriors(self, words: Sequence[str]) -> Floats:
        return self._network.read([words]).tag_posteriors

    def posteriors_of_all(self, sentences: Sequence[Sequence[str]]) -> list[Floats]:
        posteriors, _, offsets = self._network.read(sentences)
        return [posteriors[start:end] for start, end in pairwise(offsets)]

    def knows(self, word: str) -> bool:
        return bool(self._network.vocabulary.features([word])[0] >= 0)
