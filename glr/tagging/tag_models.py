"""Tag models: how many of a tagger's tags the parser gets (Watson 3.3 and 3.5)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from glr import _native
from glr.core.forest import Floats
from glr.core.lattice import Lattice
from glr.errors import GlrError
from glr.tagging.tagger import Tagger

FLOOR = 1e-5
"""A smoothed tagger allows every tag. One no more probable than this counts as ruled out."""


class Thresholds(NamedTuple):
    """Which tags a word keeps beside its best one."""

    certainty: float
    """None, if the best is more probable than this."""
    ratio: float
    """Otherwise, those that the best is less than this many times as probable as."""


@dataclass(frozen=True)
class TagModel:
    """Thresholds to try in turn, each keeping at least the tags of the one before."""

    stages: tuple[Thresholds, ...]

    def lattices(
        self, tagger: Tagger, words: Sequence[str], posteriors: Floats | None = None
    ) -> Iterator[Lattice]:
        """The distinct lattices to parse until one has a full parse, weighted by log posteriors."""
        posteriors = tagger.posteriors(words) if posteriors is None else posteriors
        names = tagger.model.grammar.terminal_names
        last_size = -1
        for certainty, ratio in self.stages:
            columns = _native.likely_tags(posteriors, list(words), names, certainty, ratio, FLOOR)
            if len(columns[0]) > last_size:
                last_size = len(columns[0])
                yield Lattice(*columns, guessed_tags=True)


_SINGLE = Thresholds(0.0, 1.0)
_DEFAULT = Thresholds(0.90, 50.0)
_MULTIPLE = Thresholds(0.99, 200.0)
_ALL = Thresholds(1.0, math.inf)

TAG_MODELS: dict[str, TagModel] = {
    "single": TagModel((_SINGLE,)),
    "default": TagModel((_DEFAULT,)),
    "multiple": TagModel((_MULTIPLE,)),
    "all": TagModel((_ALL,)),
    "hybrid": TagModel((_SINGLE, _DEFAULT, _ALL)),
}

DEFAULT_TAG_MODEL = "default"


def tag_model(spec: str) -> TagModel:
    """One of `TAG_MODELS` by name, or two thresholds written as `0.95,100`."""
    if spec in TAG_MODELS:
        return TAG_MODELS[spec]
    try:
        certainty, ratio = map(float, spec.split(","))
    except ValueError:
        choices = f"{', '.join(TAG_MODELS)}, or two thresholds such as 0.95,100"
        raise GlrError(f"there is no tag model {spec!r}: try {choices}") from None
    if not (0 <= certainty <= 1 and ratio >= 1):
        raise GlrError(f"the thresholds {spec!r} must be a probability and a ratio of 1 or more")
    return TagModel((Thresholds(certainty, ratio),))
