"""A trained network: how a model stores it, and how it encodes sentences."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from glr import _native
from glr.core.encoding import Encoding
from glr.core.forest import Ints
from glr.core.head_words import symbol_roles
from glr.encoders.storage import (
    Weights,
    inverse_temperatures_of,
    names_in,
    names_to_array,
    packed,
    unpacked,
)
from glr.encoders.word_features import SLOTS, Vocabulary
from glr.errors import GlrError
from glr.grammar.model import Parameters, part, under
from glr.grammar.table import Table

if TYPE_CHECKING:
    from glr.encoders.pretrained import Pretrained

STORED_AS = "network"
CRF_LABELS, ARC_LABELS, PRETRAINED = "crf_labels", "arc_labels", "encoder"
ARC_CRF, COLUMNS = "label_inverse_temperature", "columns"
"""Among its arrays, the names that show which optional parts it has."""

# A narrower LSTM gains little time from bytes, and has fewer terms to average their errors over.
_NARROWEST_IN_BYTES = 64

NO_VECTORS = np.zeros(0, np.float32)


class Layout(NamedTuple):
    """Which learned rows stand for what: see `native/network/action_head.hpp`."""

    states: Ints
    lookaheads: Ints
    lengths: Ints
    actions: Ints


class Columns(NamedTuple):
    """The XPOS, FEATS and lemmas of a dependency treebank: see `glr.tagging.morphology`."""

    ranges: Ints
    """Cuts `values` by tag, and within a tag by column."""
    values: Sequence[str]
    lemmas: Sequence[str]
    """A word, its tag and its lemma between tabs, for each word that has had just one."""

    def to_parameters(self) -> Parameters:
        """The arrays to store."""
        names = {"values": names_to_array(self.values), "lemmas": names_to_array(self.lemmas)}
        return {"ranges": self.ranges, **names}

    @classmethod
    def from_parameters(cls, stored: Parameters) -> Columns:
        """Undo `to_parameters`."""
        ranges, values = stored["ranges"].astype(np.int32), names_in(stored["values"])
        if ranges.ndim != 1 or ranges[-1:].tolist() != [len(values)]:
            raise ValueError("its columns disagree")
        return cls(ranges, values, names_in(stored["lemmas"]))


class Heads(NamedTuple):
    """What a network has beside its tagger and its action head."""

    span_labels: Ints = np.zeros(0, np.int32)
    """For the CRF: each symbol's label."""
    arc_labels: Sequence[str] = ()
    """The types of dependency that it scores."""
    arcs_are_phrases: bool = False
    """Whether those are the grammar's own labels, so that `crf` scores arcs in place of spans."""
    columns: Columns | None = None


class Network:
    """Weights with their vocabulary, ready to run. Threads may share one."""

    def __init__(
        self,
        table: Table,
        vocabulary: Vocabulary,
        layout: Layout,
        weights: Weights,
        heads: Heads = Heads(),  # noqa: B008
        pretrained: Pretrained | None = None,
    ) -> None:
        self.vocabulary, self.layout, self.heads = vocabulary, layout, heads
        self.pretrained = pretrained
        sizes = heads.span_labels, len(heads.arc_labels)
        roles = symbol_roles(table.grammar, heads.arc_labels) if heads.arcs_are_phrases else []
        ranges = heads.columns.ranges if heads.columns else np.zeros(0, np.int32)
        self.native = _native.Network(table.native, weights, *layout, *sizes, roles, ranges)
        self.tag_inverse_temperature = self.action_inverse_temperature = 1.0
        self.crf_inverse_temperature = self.crf_tag_power = self.label_inverse_temperature = 1.0
        """What scores are multiplied by before they are normalised: the result of calibration."""
        self.ceiling = 1.0
        """Of a treebank with meanings: how often a meaning that seems certain is right."""

    @property
    def has_crf(self) -> bool:
        """Whether it was trained for the `crf` scorer of spans."""
        return len(self.heads.span_labels) > 0

    @cached_property
    def head(self) -> _native.PackedHead:
        """What weighs actions. It keeps the weights that the network had when first asked."""
        return _native.PackedHead(self.native)

    def encode(
        self,
        sentences: Sequence[Sequence[str]],
        terminals: Sequence[int] = (),
        tag_power: float = 1.0,
    ) -> Encoding:
        """Run the encoder on sentences, and perhaps on all their tags, with `END` for the unknown.

        Given any `terminals`, it leaves out the tags' posteriors. `tag_power` sharpens them.
        """
        offsets = [0, *accumulate(map(len, sentences))]
        scale = 0 if terminals else self.tag_inverse_temperature * tag_power
        features = self.vocabulary.features(list(chain.from_iterable(sentences)))
        vectors = self.pretrained.vectors(sentences) if self.pretrained else NO_VECTORS
        slots = self.vocabulary.slots
        tags, fenceposts = self.native.encode(features, slots, terminals, scale, offsets, vectors)
        return Encoding(fenceposts, [offset + i for i, offset in enumerate(offsets)], tags)

    def to_parameters(self) -> Parameters:
        """The arrays to store."""
        stored = {
            "keys": self.vocabulary.keys,
            "sharpness": np.array([self.tag_inverse_temperature, self.action_inverse_temperature]),
            **{f"layout_{name}": rows for name, rows in self.layout._asdict().items()},
            **packed(self.native.weights()),
        }
        if self.has_crf:
            stored[CRF_LABELS] = self.heads.span_labels
        if self.heads.arcs_are_phrases:
            stored[ARC_CRF] = np.array(self.label_inverse_temperature)
        if self.has_crf or self.heads.arcs_are_phrases:
            stored["crf_inverse_temperature"] = np.array(self.crf_inverse_temperature)
            stored["crf_tag_power"] = np.array(self.crf_tag_power)
        if self.ceiling < 1:
            stored["ceiling"] = np.array(self.ceiling)
        if self.heads.arc_labels:
            stored[ARC_LABELS] = names_to_array(self.heads.arc_labels)
        if self.heads.columns:
            stored |= under(COLUMNS, self.heads.columns.to_parameters())
        if self.vocabulary.slots != SLOTS:
            stored["slots"] = np.array(self.vocabulary.slots)
        if self.pretrained:
            stored |= under(PRETRAINED, self.pretrained.to_parameters())
        return stored

    @classmethod
    def from_parameters(cls, table: Table, stored: Parameters) -> Network:
        """Undo `to_parameters`, checking everything."""
        try:
            return cls._from_parameters(table, stored)
        except (KeyError, TypeError, ValueError) as error:
            raise GlrError(f"the model's network is damaged ({error}): build it again") from None

    @classmethod
    def _from_parameters(cls, table: Table, stored: Parameters) -> Network:
        layout = Layout(*(stored[f"layout_{name}"].astype(np.int32) for name in Layout._fields))
        heads = Heads(
            stored.get(CRF_LABELS, Heads().span_labels).astype(np.int32),
            names_in(stored[ARC_LABELS]) if ARC_LABELS in stored else (),
            ARC_CRF in stored,
            Columns.from_parameters(columns) if (columns := part(COLUMNS, stored)) else None,
        )
        if CRF_LABELS in stored and not len(heads.span_labels):
            raise ValueError("its CRF has no labels")
        weights, pretrained = unpacked(stored), None
        if own := part(PRETRAINED, stored):
            from glr.encoders.pretrained import Pretrained

            pretrained = Pretrained.from_parameters(own)
        if len(weights.get("pretrained_weights", ())) != (pretrained.width if pretrained else 0):
            raise ValueError("it does not fit its encoder")
        slots = stored["slots"].item() if "slots" in stored else SLOTS
        vocabulary = Vocabulary(stored["keys"].astype(np.uint32), slots)
        network = cls(table, vocabulary, layout, weights, heads, pretrained)
        scales = inverse_temperatures_of(stored)
        network.tag_inverse_temperature, network.action_inverse_temperature = scales
        if "ceiling" in stored:
            network.ceiling = min(max(float(stored["ceiling"].item()), 0.0), 1.0)
        if heads.arcs_are_phrases:
            network.label_inverse_temperature = float(stored[ARC_CRF].item())
        if network.has_crf or heads.arcs_are_phrases:
            network.crf_inverse_temperature = float(stored["crf_inverse_temperature"].item())
            network.crf_tag_power = float(stored["crf_tag_power"].item())
            scales = [network.crf_inverse_temperature, network.label_inverse_temperature]
            if not (all(0.01 < x < 100 for x in scales) and 0 < network.crf_tag_power < 9):
                raise ValueError("its calibration is out of range")
            # Not the first release's networks, which must give what they always gave.
            if len(weights["lower_right_recurrent"]) >= _NARROWEST_IN_BYTES:
                network.native.quantise()
        return network
