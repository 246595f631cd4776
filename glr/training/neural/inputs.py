"""Where each word's pretrained vector comes from during training, if there is one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glr._util.progress import track
from glr.encoders.network import NO_VECTORS, Network
from glr.encoders.pretrained import Pretrained, Sentences
from glr.encoders.word_features import Vocabulary, feature_keys
from glr.grammar.model import Parameters
from glr.grammar.table import Table

_SENTENCES_FOR_SCALE = 400
# Hiding a few known words' vectors teaches the network to do without.
_HIDDEN_WORDS = 0.03


class Inputs:
    """No pretrained vectors; and what the sources of them have in common."""

    width = 0
    identity: object = None
    """What tells it from other sources, for a checkpoint's name."""
    learns = False

    def vectors(self, sentences: Sentences, step: int) -> NDArray[np.float32]:
        """A row for each word of a batch."""
        return NO_VECTORS

    def learn(self, gradient: NDArray[np.float32], rate: float) -> None:
        """Take a step, given the loss's gradient for the last vectors. `rate` is from 0 to 1."""

    def state(self) -> Parameters:
        """What a checkpoint must hold."""
        return {}

    def restore(self, state: Parameters) -> None:
        """Undo `state`."""

    def finished(self, table: Table, network: Network) -> Network:
        """The trained network, ready to run by itself."""
        return network


class Frozen(Inputs):
    """A transformer that does not learn, so that each sentence is encoded only once."""

    def __init__(self, pretrained: Pretrained) -> None:
        self._pretrained, self.width, self.identity = pretrained, pretrained.width, pretrained.spec

    def prepare(self, sentences: Sentences, fit_scale: bool) -> None:
        """Encode the sentences that are not in the cache."""
        if not self._pretrained.tuned:
            cache = self._pretrained.use_cache()
            for batch in track(cache.missing(sentences), "Encoding the sentences"):
                cache.vectors(batch)
        if fit_scale:
            self._pretrained.fit_scale(spread(sentences))

    def vectors(self, sentences: Sentences, step: int) -> NDArray[np.float32]:
        return self._pretrained.vectors(sentences)

    def finished(self, table: Table, network: Network) -> Network:
        network.pretrained = self._pretrained
        return network


def spread(sentences: Sentences) -> Sentences:
    """A sample from all over the data, large enough to fit the encoder's scale."""
    return sentences[:: len(sentences) // _SENTENCES_FOR_SCALE + 1]


class WordVectors(Inputs):
    """A fixed vector for each word in lower case. They end up inside the words' own features."""

    def __init__(self, vectors: Mapping[str, NDArray[Any]]) -> None:
        by_key = {feature_keys(word)[0]: vector for word, vector in vectors.items()}
        self._vocabulary = Vocabulary(np.array(list(by_key), np.uint32))
        rows = np.array(list(by_key.values()), np.float32)
        # The last row is for unknown words.
        self._rows = np.vstack([rows, 0 * rows[0]])
        self.width, self.identity = rows.shape[1], float(abs(rows).sum())

    def vectors(self, sentences: Sentences, step: int) -> NDArray[np.float32]:
        words: Sequence[str] = list(chain.from_iterable(sentences))
        rows = self._vocabulary.features(words).reshape(len(words), -1)[:, 0]
        is_hidden = np.random.default_rng(step).random(len(words)) < _HIDDEN_WORDS
        return self._rows[np.where(is_hidden, -1, rows)]

    def finished(self, table: Table, network: Network) -> Network:
        weights = network.native.weights()
        projection, bias = weights.pop("pretrained_weights"), weights.pop("pretrained_bias")
        for reader in "lower_right", "lower_left", "own_tagger":
            weights[f"{reader}_bias"] += bias @ weights[f"{reader}_weights"]
        own = self._vocabulary.keys.tolist()
        rows = {
            key: i for i, key in enumerate(dict.fromkeys([*network.vocabulary.keys.tolist(), *own]))
        }
        features = np.pad(weights["features"], [(0, len(rows) - len(weights["features"])), (0, 0)])
        features[[rows[key] for key in own]] += self._rows[:-1] @ projection
        vocabulary = Vocabulary(np.array(list(rows), np.uint32), network.vocabulary.slots)
        return Network(
            table, vocabulary, network.layout, {**weights, "features": features}, network.heads
        )
