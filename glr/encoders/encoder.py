"""The encoder stage: lattices in, and a vector for each of their nodes out."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, chain
from weakref import WeakKeyDictionary

import numpy as np

from glr.core.encoding import Encoding
from glr.core.forest import NONE
from glr.core.grammar import END, Grammar
from glr.core.lattice import Lattice
from glr.encoders.network import STORED_AS, Network
from glr.grammar.model import Model, Parameters


class Encoder:
    """Runs a network once over a batch, for the tagger and every neural scorer."""

    def __init__(self, grammar: Grammar, network: Network) -> None:
        self._grammar, self.network = grammar, network

    def encode(self, lattices: Sequence[Lattice], tag_power: float = 1.0) -> Encoding:
        """The network reads each lattice's best path, with the tags that are beyond doubt."""
        grammar = self._grammar
        sentences, tags, ends = zip(*map(_visible, lattices), strict=True)
        flat_tags = list(chain.from_iterable(tags))
        terminals: Sequence[int] = ()
        if any(flat_tags) or grammar.reads_words:
            known = grammar.terminals_of(list(chain.from_iterable(sentences)), flat_tags)
            terminals = [max(x, END) for x in known] if NONE in known else known
        encoding = self.network.encode(sentences, terminals, tag_power)
        if not any(ends):
            return encoding
        # A node off a word graph's best path borrows the context of the last node on it.
        nodes = [np.arange(lattice.length + 1) for lattice in lattices]
        rows = [
            encoding.offsets[i] + (np.searchsorted(ends[i], own, "right") if ends[i] else own)
            for i, own in enumerate(nodes)
        ]
        offsets = [0, *accumulate(map(len, nodes))]
        fenceposts = encoding.fenceposts[np.concatenate(rows)]
        return Encoding(fenceposts, offsets, encoding.tag_posteriors[:0])


def _visible(lattice: Lattice) -> tuple[Sequence[str], Sequence[str | None], list[int] | None]:
    """The words and tags that the network sees; and their ends, if they pass some nodes by."""
    if lattice.guessed_tags:
        # Ignore a tagger's guesses: it reads the same encoder, so they would count twice.
        words = list(dict(zip(lattice.starts, lattice.words, strict=True)).values())
        return words, [None] * len(words), None
    if len(lattice.starts) == lattice.length:
        return lattice.words, lattice.tags, None
    path, rivals = lattice.best_path(), np.bincount(lattice.starts).tolist()
    tags = [lattice.tags[arc] if rivals[lattice.starts[arc]] == 1 else None for arc in path]
    ends = [lattice.ends[arc] for arc in path] if len(path) < lattice.length else None
    return [lattice.words[arc] for arc in path], tags, ends


_loaded: WeakKeyDictionary[Model, tuple[Parameters, Encoder]] = WeakKeyDictionary()


def encoder_of(model: Model) -> Encoder:
    """The model's encoder, loaded once for its tagger and all its scorers."""
    stored = model.parameters[STORED_AS]
    if model not in _loaded or _loaded[model][0] is not stored:
        _loaded[model] = (
            stored,
            Encoder(model.grammar, Network.from_parameters(model.table, stored)),
        )
    return _loaded[model][1]
