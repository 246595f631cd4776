"""The plain search: encode a batch, tag it, drive one grammar, and score the forests."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby

from glr.core.encoding import Encoding
from glr.core.forest import Forest
from glr.core.lattice import Lattice
from glr.core.sentence import Sentence
from glr.grammar.model import Model
from glr.search.best_trees import BestTrees
from glr.search.driver import EXACT, PACKINGS, Driver, Limits
from glr.search.marginals import MarginalDriver
from glr.search.strategy import Guiding, Scoring, Search
from glr.tagging.stage import Tagging, is_plain


class PlainSearch(Search):
    """One grammar with its scorer, its guide and its beam.

    With `marginals`, that driver is tried first, and the guide has the inputs that it fails on.
    """

    def __init__(
        self,
        model: Model,
        tagging: Tagging,
        scorer: Scoring,
        guide: Guiding,
        beam: float,
        limits: Limits,
        packing: str = PACKINGS[0],
        marginals: MarginalDriver | None = None,
    ) -> None:
        self.model, self.scorer, self.guide, self.beam = model, scorer, guide, beam
        self._tagging, self._marginals = tagging, marginals
        is_second = marginals and (beam != EXACT or marginals.scorer.is_lexicalised)
        own_beam = guide.beam if is_second else beam
        self._driver = Driver(model.table, guide.guide, own_beam, limits, packing)
        self._encoder = guide.encoder or scorer.encoder
        # A transformer is too slow to run again when someone asks for a forest's relations.
        self._always_keeps = bool(self._encoder and self._encoder.network.pretrained)
        is_guide = scorer is guide and guide.guide_is_exact
        self._guide_scores = scorer is marginals.scorer if marginals else is_guide

    def parse_all(
        self, lattices: Sequence[Lattice], keep_encoding: bool = False
    ) -> Iterator[Forest]:
        return self.scored(self.search(lattices, keep_encoding=keep_encoding), keep_encoding)

    def best_trees(self, sentences: Sequence[Sentence]) -> list[str]:
        return self._best_trees(sentences) if self._best_trees else super().best_trees(sentences)

    @cached_property
    def _best_trees(self) -> BestTrees | None:
        marginals, tagging = self._marginals, self._tagging
        if marginals and self._guide_scores and self.beam != EXACT and tagging.encoder:
            return BestTrees(self.model.grammar, tagging, marginals)
        return None

    def unscored(self, lattice: Lattice) -> Forest:
        return next(self.search([lattice], fragments=False))

    def search(
        self, inputs: Sequence[Lattice], fragments: bool = True, keep_encoding: bool = False
    ) -> Iterator[Forest]:
        """Each input's forest under the guide's weights. Without `fragments` it may be empty."""
        keep_encoding |= self._always_keeps or bool(self.scorer.encoder and not self._guide_scores)
        for are_plain, run in groupby(inputs, is_plain):
            yield from self._search_alike(list(run), are_plain, fragments, keep_encoding)

    def scored(self, forests: Iterable[Forest], keep_encoding: bool = False) -> Iterator[Forest]:
        """Forests of `search` under the scorer's weights."""
        for is_done, run in groupby(forests, lambda x: self._guide_scores and x.status.full):
            for forest in run if is_done else self.scorer.score_all(run):
                is_spent = forest.encoding and not (keep_encoding or self._always_keeps)
                yield replace(forest, encoding=None) if is_spent else forest

    def _search_alike(
        self, inputs: list[Lattice], are_plain: bool, fragments: bool, keep_encoding: bool
    ) -> Iterator[Forest]:
        # Plain words are encoded before tagging, so that one pass serves the tagger as well.
        encoder = self._encoder
        early = (encoder or self._tagging.encoder) if are_plain else None
        encoding = early.encode(inputs, self._tagging.power) if early else None
        stages = self._tagging.lattices(inputs, are_plain, encoding)
        tagged = list(map(next, stages))
        if encoder and not encoding:
            encoding = encoder.encode(tagged)
        forests = self._drive(tagged, encoding, fragments)
        for index, (forest, wider) in enumerate(zip(forests, stages, strict=True)):
            if forest.status.full and not keep_encoding:
                yield forest
                continue
            own = encoding.of(index) if encoding else None
            while not (forest.status.full or forest.status.limit) and (more := next(wider, None)):
                own = encoder.encode([more]) if encoder and not are_plain else own
                forest = next(self._drive([more], own, fragments))
            if own:
                # The forest is new, so it can be completed in place.
                object.__setattr__(forest, "encoding", own)
            yield forest

    def _drive(
        self, lattices: list[Lattice], encoding: Encoding | None, fragments: bool
    ) -> Iterator[Forest]:
        if not (self._marginals and encoding):
            yield from self._guided(lattices, encoding, fragments)
            return
        for index, forest in enumerate(self._marginals.parse_all(lattices, encoding)):
            if forest is None:
                own = encoding.of(index)
                found = next(self._guided([lattices[index]], own, fragments))
                forest = self._marginals.rescored(found, own)
            yield forest

    def _guided(
        self, lattices: list[Lattice], encoding: Encoding | None, fragments: bool
    ) -> Iterator[Forest]:
        guide = self.guide.contextual_guide(encoding) if encoding and self.guide.encoder else None
        return self._driver.parse_all(lattices, guide, fragments)
