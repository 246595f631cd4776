"""A trained network: how a model stores it, and how it reads a sentence."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.errors import GlrError
from glr.forest.forest import Floats, Ints
from glr.grammar.grammar import END
from glr.model.model import Model, Parameters
from glr.network.features import SLOTS, Vocabulary
from glr.network.storage import Weights, packed, sharpness_of, unpacked
from glr.table.table import Table

STORED_AS = "network"

_MOST_READINGS = 64


class Layout(NamedTuple):
    """Which learned rows stand for what: see `native/network/action_head.hpp`."""

    states: Ints
    lookaheads: Ints
    lengths: Ints
    actions: Ints


class Reading(NamedTuple):
    """One sentence as the network sees it."""

    tag_posteriors: Floats
    fences: NDArray[np.float32]


class Network:
    """Weights with their vocabulary, ready to run. Threads may share one."""

    def __init__(
        self, table: Table, vocabulary: Vocabulary, layout: Layout, weights: Weights
    ) -> None:
        self.vocabulary = vocabulary
        self.layout = layout
        self.native = _native.Network(table.native, weights, *layout)
        self.tag_sharpness = self.action_sharpness = 1.0
        """What scores are multiplied by before each softmax: the result of calibration."""
        self._threads = threading.local()

    def read(self, words: Sequence[str], terminals: Sequence[int] = ()) -> Reading:
        """Run the encoder on words, and perhaps on their tags, with `END` for those unknown.

        Given any `terminals`, it leaves out the tags' posteriors.
        """
        key = tuple(words), tuple(terminals), self.tag_sharpness
        if key not in getattr(self._threads, "readings", ()):
            self.read_ahead([(words, terminals)])
        return self._threads.readings[key]

    def read_ahead(self, requests: Sequence[tuple[Sequence[str], Sequence[int]]]) -> None:
        """Work out together, which is quicker, what this thread is about to `read`."""
        if not requests:
            return
        words = [word for sentence, _ in requests for word in sentence]
        tags = [tag for sentence, known in requests for tag in known or [END] * len(sentence)]
        ends = list(accumulate(len(sentence) for sentence, _ in requests))
        sharpness = 0 if all(known for _, known in requests) else self.tag_sharpness
        features = self.vocabulary.features(words)
        posteriors, fences = self.native.encode(features, SLOTS, tags, sharpness, ends)
        readings = getattr(self._threads, "readings", {})
        # One sentence that was not foreseen should not cost the rest of its batch their readings.
        if len(requests) > 1 or len(readings) > _MOST_READINGS:
            readings = {}
        for i, ((sentence, known), end) in enumerate(zip(requests, ends, strict=True)):
            start = end - len(sentence)
            reading = Reading(posteriors[start:end], fences[start + i : end + i + 1])
            readings[tuple(sentence), tuple(known), self.tag_sharpness] = reading
        self._threads.readings = readings

    def to_parameters(self) -> Parameters:
        """The arrays to store."""
        return {
            "keys": self.vocabulary.keys,
            "sharpness": np.array([self.tag_sharpness, self.action_sharpness]),
            **{f"layout_{name}": rows for name, rows in self.layout._asdict().items()},
            **packed(self.native.weights()),
        }

    @classmethod
    def from_parameters(cls, table: Table, stored: Mapping[str, NDArray[np.generic]]) -> Network:
        """Undo `to_parameters`, checking everything."""
        try:
            weights = unpacked(stored)
            layout = Layout(*(stored[f"layout_{name}"].astype(np.int32) for name in Layout._fields))
            network = cls(table, Vocabulary(stored["keys"].astype(np.uint32)), layout, weights)
            network.tag_sharpness, network.action_sharpness = sharpness_of(stored)
        except (KeyError, TypeError, ValueError) as error:
            raise GlrError(f"the model's network is damaged ({error}): build it again") from None
        return network


_loaded: WeakKeyDictionary[Model, tuple[Parameters, Network]] = WeakKeyDictionary()


def network_of(model: Model) -> Network:
    """The model's network, loaded once for its tagger and all its scorers."""
    stored = model.parameters[STORED_AS]
    if model not in _loaded or _loaded[model][0] is not stored:
        _loaded[model] = stored, Network.from_parameters(model.table, stored)
    return _loaded[model][1]
