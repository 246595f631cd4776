"""The scheme learned from trees and dependencies: see `native/relations/conversion.hpp`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from glr import _native
from glr._util.memory import Memo
from glr.analysis.relations.scheme import Scheme, word_count
from glr.analysis.relations.specs.programs import Label
from glr.core.dependencies import ROOT_TYPE
from glr.core.derivations import tree_forest
from glr.core.forest import NONE, Floats, Forest, Ints
from glr.encoders.encoder import Encoder
from glr.encoders.feature_networks import hashed_words, key_of, trained
from glr.encoders.storage import inverse_temperatures_of, names_in
from glr.errors import GlrError
from glr.grammar.model import Parameters, part

STORED_AS = "ud"
NETWORKS = ("attachments", "labels")

MIXTURE = "mixture"
"""Among its arrays, the `Mixture` that was fitted with the model's encoder."""

_MOST_NEGLIGIBLE = 5e-4
_LONGEST_FOR_ARCS = 250
# Beside the encoder's arcs, a lighter local tree or link barely moves a weight. Only a search that
# lost next to nothing is worth the time that they take.
_LIGHTEST_EVIDENCE, _NEARLY_EXACT = (0.05, 0.002), 1e-3


def upos_keys(word: str, tag: str | None, kind: str) -> list[int]:
    """What a word's universal tag is looked up by, the most particular first."""
    return [
        key_of(tag, kind, word.lower()),
        key_of(tag, "", word.lower()),
        key_of(tag, kind),
        key_of(tag),
    ]


class Hashing(Scheme):
    """Hashes labels and words, so that the learned scheme works over any backbone."""

    packed_words = staticmethod(hashed_words)

    def chain(self, labels: tuple[str, ...]) -> list[int]:
        return [key_of(*labels)]


class Mixture(NamedTuple):
    """The powers of an arc's two sources of evidence: see `native/relations/arc_crf.hpp`."""

    encoder: float = 0.5
    forest: float = 0.5
    label_encoder: float = 0.7
    label_forest: float = 0.3
    floor: float = 1e-3


# Where the trees were chosen for us, the encoder only decides what they leave open.
_FOLLOWING_TREES = Mixture(0.4, 1.0, 0.6, 0.5, 1e-7)


class LearnedScheme(Hashing):
    """It gives every pair of words some weight, so by default the least are left out.

    If the model's encoder scores arcs, they are weighed by that and by the forest together.
    """

    default_threshold = 0.01

    def __init__(self, stored: Parameters, encoder: Encoder | None = None) -> None:
        super().__init__()
        self._stored = stored
        try:
            self._networks = [trained(part(name, stored)) for name in NETWORKS]
            self._inverse_temperatures = inverse_temperatures_of(stored)
            self.labels = [Label(name) for name in (*names_in(stored["types"]), ROOT_TYPE)]
            self.tags = names_in(stored["tags"])
            """The treebank's tags that it was trained on."""
            self._upos_names = names_in(stored["upos_names"])
            outputs = [len(stored[f"{name}_weights_outputs"]) for name in NETWORKS]
            values = stored["upos_values"].astype(np.int64, casting="safe")
            if outputs != [1, len(self.labels) - 1] or not (
                values.shape == stored["upos_keys"].shape == (len(values),)
                and ((values >= 0) & (values < len(self._upos_names))).all()
            ):
                raise ValueError("its arrays disagree")
            self._encoder = encoder
            if encoder:
                types = [label.type for label in self.labels]
                labels = list(map(types.index, encoder.network.heads.arc_labels))
                self._arc_scorers = [
                    _native.ArcScorer(encoder.network.native, mixture, labels)
                    for mixture in (stored[MIXTURE].tolist(), _FOLLOWING_TREES)
                ]
        except (KeyError, TypeError, ValueError) as error:
            raise GlrError(f"the model's ud scheme is damaged ({error}): train it again") from None

    def native_input(self, forest: Forest, negligible: float = 0.0) -> _native.RelationInput:
        given, lattice = super().native_input(forest, negligible), forest.lattice
        is_sentence = not lattice.is_word_graph and word_count(lattice) == lattice.length
        if self._encoder and is_sentence and 0 < lattice.length <= _LONGEST_FOR_ARCS:
            encoding = forest.encoding or self._encoder.encode([lattice])
            # Only crf's own forests have this estimate. Constraints and decoders remove it.
            lost = forest.status.pruned_mass
            is_chosen = lost is None and forest.status.full
            least = _LIGHTEST_EVIDENCE if lost and lost > _NEARLY_EXACT else (0, 0)
            given.add_evidence(self._arc_scorers[is_chosen], encoding.fenceposts, *least)
        return given

    def arc_factors(
        self, forest: Forest, lightest: float
    ) -> tuple[tuple[str, ...], Ints, Floats, Floats] | None:
        """Types, arcs as rows, their weights, and the log of what a projective tree gains by each.

        None unless the encoder weighs this sentence's arcs. An arc with no type stands for all of
        a word's that are lighter than `lightest`.
        """
        if not self._encoder:
            return None
        negligible = self.negligible(self.default_threshold)
        given = self.native_input(tree_forest(forest), negligible)
        rows, weights, logs = self._own_native().factors(given, negligible, lightest)
        return (self._types, rows.reshape(-1, 3), weights, logs) if len(rows) else None

    @cached_property
    def _types(self) -> tuple[str, ...]:
        return *(label.type for label in self.labels), ""

    def make_native(self) -> _native.Scheme:
        attachments, labels = self._networks
        return _native.LearnedScheme(attachments, labels, *self._inverse_temperatures[:2])

    def negligible(self, threshold: float) -> float:
        return min(threshold / 20, _MOST_NEGLIGIBLE)

    def universal_tags(
        self, words: Sequence[str], tags: Sequence[str | None], types: Sequence[str]
    ) -> list[str]:
        return self._upos.all(zip(words, tags, types, strict=True))

    @cached_property
    def _upos(self) -> Memo[tuple[str, str | None, str], str]:
        values, names = self._stored["upos_values"], self._upos_names
        places = _native.KeyIndex(self._stored["upos_keys"].astype(np.uint32)).places

        def upos_of(word: tuple[str, str | None, str]) -> str:
            for place in memoryview(places(upos_keys(*word))).cast("i"):
                if place != NONE:
                    return names[values[place]]
            return "X"

        return Memo(upos_of)
