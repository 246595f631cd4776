"""The scheme learned from trees and dependencies: see `native/relations/conversion.hpp`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.analysis.relations.scheme import Scheme
from glr.analysis.relations.specs.programs import Label
from glr.encoders.feature_networks import hashed_word, key_of, trained
from glr.encoders.storage import inverse_temperatures_of
from glr.errors import GlrError
from glr.grammar.model import Parameters, part

STORED_AS = "ud"
NETWORKS = ("attachments", "labels")
ROOT_TYPE = "root"

_MOST_NEGLIGIBLE = 5e-4


def to_bytes(names: Sequence[str]) -> NDArray[np.uint8]:
    """Names with no line break in them, as a model holds them."""
    return np.frombuffer("\n".join(names).encode("utf-8", "surrogatepass"), np.uint8)


def _names(array: NDArray[Any]) -> list[str]:
    return array.tobytes().decode("utf-8", "surrogatepass").split("\n")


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

    packed_word = staticmethod(hashed_word)

    def chain(self, labels: tuple[str, ...]) -> list[int]:
        return [key_of(*labels)]


class LearnedScheme(Hashing):
    """It gives every pair of words some weight, so by default the least are left out."""

    default_threshold = 0.01

    def __init__(self, stored: Parameters) -> None:
        super().__init__()
        self._stored = stored
        try:
            self._networks = [trained(part(name, stored)) for name in NETWORKS]
            self._inverse_temperatures = inverse_temperatures_of(stored)
            self.labels = [Label(name) for name in (*_names(stored["types"]), ROOT_TYPE)]
            self.tags = _names(stored["tags"])
            """The treebank's tags that it was trained on."""
            self._upos_names = _names(stored["upos_names"])
            outputs = [len(stored[f"{name}_weights_outputs"]) for name in NETWORKS]
            values = stored["upos_values"].astype(np.int64, casting="safe")
            if outputs != [1, len(self.labels) - 1] or not (
                values.shape == stored["upos_keys"].shape == (len(values),)
                and ((values >= 0) & (values < len(self._upos_names))).all()
            ):
                raise ValueError("its arrays disagree")
        except (KeyError, TypeError, ValueError) as error:
            raise GlrError(f"the model's ud scheme is damaged ({error}): train it again") from None

    def make_native(self) -> _native.Scheme:
        attachments, labels = self._networks
        return _native.LearnedScheme(attachments, labels, *self._inverse_temperatures[:2])

    def negligible(self, threshold: float) -> float:
        return min(threshold / 20, _MOST_NEGLIGIBLE)

    def universal_tags(
        self, tagged: Sequence[tuple[str, str | None]], types: Sequence[str]
    ) -> list[str]:
        known = self._upos
        return [
            next((known[key] for key in upos_keys(word, tag, kind) if key in known), "X")
            for (word, tag), kind in zip(tagged, types, strict=True)
        ]

    @cached_property
    def _upos(self) -> dict[int, str]:
        names = [self._upos_names[i] for i in self._stored["upos_values"].tolist()]
        return dict(zip(self._stored["upos_keys"].tolist(), names, strict=True))
