"""A trained network: how a model stores it, and how it reads a sentence."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate, chain
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.errors import GlrError
from glr.forest.forest import Floats, Ints
from glr.model.model import Model, Parameters
from glr.network.features import SLOTS, Vocabulary
from glr.network.storage import Weights, packed, sharpness_of, unpacked
from glr.table.table import Table

STORED_AS = "network"


class Layout(NamedTuple):
    """Which learned rows stand for what: see `native/network/action_head.hpp`."""

    states: Ints
    lookaheads: Ints
    lengths: Ints
    actions: Ints


class Reading(NamedTuple):
    """Sentences as the network sees them, end to end."""

    tag_posteriors: Floats
    fences: NDArray[np.float32]
    """A sentence has one more fencepost than it has words."""
    offsets: list[int]
    """Where each sentence's words start, and then where the last ends."""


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

    @cached_property
    def head(self) -> _native.PackedHead:
        """What weighs actions. It keeps the weights that the network had when first asked."""
        return _native.PackedHead(self.native)

    def read(self, sentences: Sequence[Sequence[str]], terminals: Sequence[int] = ()) -> Reading:
        """Run the encoder on sentences, and perhaps on all their tags, with `END` for the unknown.

        Given any `terminals`, it leaves out the tags' posteriors.
        """
        words = list(chain.from_iterable(sentences))
        offsets = [0, *accumulate(map(len, sentences))]
        sharpness = 0 if terminals else self.tag_sharpness
        request = offsets, words, terminals, sharpness
        # The tagger and then the scorer ask for the same.
        if request != getattr(self._threads, "request", None):
            features = self.vocabulary.features(words)
            found = self.native.encode(features, SLOTS, terminals, sharpness, offsets)
            self._threads.request, self._threads.reading = request, Reading(*found, offsets)
        return self._threads.reading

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
