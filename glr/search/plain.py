"""The plain search: encode a batch, tag it, drive one grammar, and score the forests."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from glr.core.forest import Forest
from glr.core.lattice import Lattice
from glr.grammar.model import Model
from glr.search.driver import PACKINGS, Driver, Limits
from glr.search.strategy import Guiding, Scoring, Search
from glr.tagging.stage import Tagging, is_plain


class PlainSearch(Search):
    """One grammar with its scorer, its guide and its beam."""

    def __init__(
        self,
        model: Model,
        tagging: Tagging,
        scorer: Scoring,
        guide: Guiding,
        beam: float,
        limits: Limits,
        packing: str = PACKINGS[0],
    ) -> None:
        self.model, self.scorer, self.guide, self.beam = model, scorer, guide, beam
        self._tagging = tagging
        self._driver = Driver(model.table, guide.guide, beam, limits, packing)
        self._guide_scores = scorer is guide and guide.guide_is_exact

    def parse_all(self, lattices: Sequence[Lattice]) -> Iterator[Forest]:
        return self.scored(self.search(lattices))

    def unscored(self, lattice: Lattice) -> Forest:
        return next(self.search([lattice], fragments=False))

    def search(self, inputs: Sequence[Lattice], fragments: bool = True) -> Iterator[Forest]:
        """Each input's forest under the guide's weights. Without `fragments` it may be empty."""
        for are_plain, run in groupby(inputs, is_plain):
            yield from self._search_alike(list(run), are_plain, fragments)

    def scored(self, forests: Iterable[Forest]) -> Iterator[Forest]:
        """Forests of `search` under the scorer's weights."""
        for is_done, run in groupby(forests, lambda x: self._guide_scores and x.status.full):
            for forest in run if is_done else self.scorer.score_all(run):
                yield replace(forest, encoding=None) if forest.encoding else forest

    def _search_alike(
        self, inputs: list[Lattice], are_plain: bool, fragments: bool
    ) -> Iterator[Forest]:
        # Plain words are encoded before tagging, so that one pass serves the tagger as well.
        encoder = self.guide.encoder or self.scorer.encoder
        early = (encoder or self._tagging.encoder) if are_plain else None
        encoding = early.encode(inputs) if early else None
        stages = self._tagging.lattices(inputs, are_plain, encoding)
        tagged = list(map(next, stages))
        if encoder and not encoding:
            encoding = encoder.encode(tagged)
        guide = self.guide.contextual_guide(encoding) if encoding and self.guide.encoder else None
        forests = self._driver.parse_all(tagged, guide, fragments)
        for index, (forest, later) in enumerate(zip(forests, stages, strict=True)):
            if not forest.status.full:
                forest = self._with_more_tags(forest, later, fragments)
            elif encoding and self.scorer.encoder and not self._guide_scores:
                forest = replace(forest, encoding=encoding.of(index))
            yield forest

    def _with_more_tags(self, forest: Forest, wider: Iterator[Lattice], fragments: bool) -> Forest:
        encoder = self.guide.encoder
        while not (forest.status.full or forest.status.limit) and (lattice := next(wider, None)):
            guide = self.guide.contextual_guide(encoder.encode([lattice])) if encoder else None
            forest = self._driver.parse(lattice, guide, fragments)
        return forest
