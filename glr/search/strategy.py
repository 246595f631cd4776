"""What a search strategy is, and what it needs of a scorer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import ClassVar, Protocol

from glr import _native
from glr.core.encoding import Encoding
from glr.core.forest import Forest
from glr.core.lattice import Lattice
from glr.core.sentence import Sentence
from glr.encoders.encoder import Encoder


class Scoring(Protocol):
    """A `glr.Scorer`."""

    is_generative: bool

    @property
    def encoder(self) -> Encoder | None: ...
    def score(self, forest: Forest) -> Forest: ...
    def score_all(self, forests: Iterable[Forest]) -> Iterable[Forest]: ...


class Guiding(Scoring, Protocol):
    """A scorer that also weighs actions while the driver runs."""

    guide: _native.Guide
    guide_is_exact: ClassVar[bool]
    beam: ClassVar[float]

    def contextual_guide(self, encoding: Encoding) -> _native.ContextualGuide: ...


class Search:
    """A way from lattices to weighted forests. Threads may share one."""

    def parse_all(
        self, lattices: Sequence[Lattice], keep_encoding: bool = False
    ) -> Iterator[Forest]:
        """The scored forest of each input of a batch, in order.

        With `keep_encoding`, a forest may carry its encoding for a later stage to read.
        """
        raise NotImplementedError

    def best_trees(self, sentences: Sequence[Sentence]) -> list[str]:
        """Each best tree in brackets, where that can be had without a forest; otherwise ''."""
        return [""] * len(sentences)

    def unscored(self, lattice: Lattice) -> Forest:
        """The full parses under the guide's weights. With none, the forest may have no nodes."""
        raise NotImplementedError

    def parse(self, lattice: Lattice) -> Forest:
        """One input's scored forest."""
        return next(self.parse_all([lattice]))
