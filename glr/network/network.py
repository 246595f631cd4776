"""A trained network: how a model stores it, and how it reads a sentence."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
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
from glr.table.table import Table

STORED_AS = "network"

Weights = dict[str, NDArray[np.float32]]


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

    def read(self, words: Sequence[str]) -> Reading:
        """Run the encoder on words alone."""
        # The tagger and then the scorer ask about the same sentence.
        asked = list(words), self.tag_sharpness
        if getattr(self._threads, "asked", None) != asked:
            self._threads.reading = self._encode(words, [END] * len(words), self.tag_sharpness)
            self._threads.asked = asked
        return self._threads.reading

    def fences(self, words: Sequence[str], terminals: Sequence[int]) -> NDArray[np.float32]:
        """The fenceposts' vectors, given the tags that are known and `END` for the others."""
        return self._encode(words, terminals, 0).fences

    def _encode(self, words: Sequence[str], terminals: Sequence[int], sharpness: float) -> Reading:
        features = self.vocabulary.features(words)
        return Reading(*self.native.encode(features, SLOTS, terminals, sharpness))

    def to_parameters(self) -> Parameters:
        """The arrays to store. Features' vectors, which are most of them, take a byte a weight."""
        weights = self.native.weights()
        features = weights.pop("features")
        scales = np.maximum(abs(features).max(axis=1, keepdims=True), 1e-6) / 127
        return {
            "keys": self.vocabulary.keys,
            "features": np.rint(features / scales).astype(np.int8),
            "feature_scales": scales.astype(np.float32),
            "sharpness": np.array([self.tag_sharpness, self.action_sharpness]),
            **{f"layout_{name}": rows for name, rows in self.layout._asdict().items()},
            **{f"weights_{name}": values.astype(np.float16) for name, values in weights.items()},
        }

    @classmethod
    def from_parameters(cls, table: Table, stored: Mapping[str, NDArray[np.generic]]) -> Network:
        """Undo `to_parameters`, checking everything."""
        try:
            weights = {
                name.removeprefix("weights_"): values.astype(np.float32)
                for name, values in stored.items()
                if name.startswith("weights_")
            }
            scales, sharpness = stored["feature_scales"], stored["sharpness"].astype(float)
            if not all(np.isfinite(x).all() for x in (*weights.values(), scales, sharpness)):
                raise ValueError("a weight is not finite")
            if stored["keys"].shape != stored["features"].shape[:1] or (sharpness <= 0).any():
                raise ValueError("its arrays disagree")
            weights["features"] = np.multiply(stored["features"], scales, dtype=np.float32)
            layout = Layout(*(stored[f"layout_{name}"].astype(np.int32) for name in Layout._fields))
            network = cls(table, Vocabulary(stored["keys"].astype(np.uint32)), layout, weights)
            network.tag_sharpness, network.action_sharpness = sharpness.tolist()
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
