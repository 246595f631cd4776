"""A trained network: how a model stores it, and how it encodes sentences."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.core.encoding import Encoding
from glr.core.forest import Ints
from glr.encoders.storage import Weights, inverse_temperatures_of, packed, unpacked
from glr.encoders.word_features import SLOTS, Vocabulary
from glr.errors import GlrError
from glr.grammar.model import Parameters
from glr.grammar.table import Table

STORED_AS = "network"


class Layout(NamedTuple):
    """Which learned rows stand for what: see `native/network/action_head.hpp`."""

    states: Ints
    lookaheads: Ints
    lengths: Ints
    actions: Ints


class Network:
    """Weights with their vocabulary, ready to run. Threads may share one."""

    def __init__(
        self, table: Table, vocabulary: Vocabulary, layout: Layout, weights: Weights
    ) -> None:
        self.vocabulary = vocabulary
        self.layout = layout
        self.native = _native.Network(table.native, weights, *layout)
        self.tag_inverse_temperature = self.action_inverse_temperature = 1.0
        """What scores are multiplied by before each softmax: the result of calibration."""

    @cached_property
    def head(self) -> _native.PackedHead:
        """What weighs actions. It keeps the weights that the network had when first asked."""
        return _native.PackedHead(self.native)

    def encode(self, sentences: Sequence[Sequence[str]], terminals: Sequence[int] = ()) -> Encoding:
        """Run the encoder on sentences, and perhaps on all their tags, with `END` for the unknown.

        Given any `terminals`, it leaves out the tags' posteriors.
        """
        words = list(chain.from_iterable(sentences))
        offsets = [0, *accumulate(map(len, sentences))]
        scale = 0 if terminals else self.tag_inverse_temperature
        features = self.vocabulary.features(words)
        posteriors, fenceposts = self.native.encode(features, SLOTS, terminals, scale, offsets)
        return Encoding(fenceposts, [offset + i for i, offset in enumerate(offsets)], posteriors)

    def to_parameters(self) -> Parameters:
        """The arrays to store."""
        return {
            "keys": self.vocabulary.keys,
            "sharpness": np.array([self.tag_inverse_temperature, self.action_inverse_temperature]),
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
            network.tag_inverse_temperature, network.action_inverse_temperature = (
                inverse_temperatures_of(stored)
            )
        except (KeyError, TypeError, ValueError) as error:
            raise GlrError(f"the model's network is damaged ({error}): build it again") from None
        return network
