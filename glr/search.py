"""One pass over a batch of inputs: tag them, drive one grammar, and score the forests."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from glr.driver.driver import EXACT, Driver, Limits
from glr.errors import GlrError
from glr.forest.forest import Forest
from glr.lattice.lattice import Lattice
from glr.model.model import Model
from glr.scorers.registry import make_scorer, ready_scorers
from glr.scorers.scorer import GuidingScorer, Scorer
from glr.tagging.untagged import Tagging, is_plain


class Pass:
    """A grammar with its scorer, its guide and its beam. The arguments are `Parser`'s."""

    def __init__(
        self,
        model: Model,
        tagging: Tagging,
        scorer: str | Scorer | None,
        smoothing: str | None,
        guide: str | None,
        beam: float | None,
        limits: Limits,
        packing: str,
    ) -> None:
        self.model, self._tagging = model, tagging
        scorer = scorer or ready_scorers(model)[0]
        self.scorer = make_scorer(model, scorer, smoothing) if isinstance(scorer, str) else scorer
        exact = beam == EXACT or (beam is None and model.backbone is None)
        self.guide = self._choose_guide(guide, guide == scorer, exact)
        usual = max(self.guide.beam, self.scorer.least_beam)
        self.beam = EXACT if exact else usual if beam is None else beam
        self._driver = Driver(model.table, self.guide.guide, self.beam, limits, packing)
        self._guide_scores = self.scorer is self.guide and self.guide.guide_is_exact

    def _choose_guide(self, name: str | None, is_own: bool, exact: bool) -> GuidingScorer:
        own = self.scorer
        if name is None and isinstance(own, GuidingScorer) and (exact or own.steers_well):
            return own
        guide = own if is_own else make_scorer(self.model, name or ready_scorers(self.model)[0])
        if not isinstance(guide, GuidingScorer):
            raise GlrError(f"the scorer {name!r} cannot guide a beam: try inui")
        return guide

    def search(self, inputs: Sequence[Lattice], fragments: bool = True) -> Iterator[Forest]:
        """Each input's forest under the guide's weights. Without `fragments` it may be empty."""
        for are_plain, run in groupby(inputs, is_plain):
            given = list(run)
            stages = self._tagging.lattices(given, are_plain)
            first = list(map(next, stages))
            # A tagger's guesses are no news to the guide.
            link_guide = self.guide.link_guide(given if are_plain else first)
            forests = self._driver.parse_all(first, link_guide, fragments)
            for forest, later in zip(forests, stages, strict=True):
                yield forest if forest.status.full else self._retried(forest, later, fragments)

    def _retried(self, forest: Forest, lattices: Iterator[Lattice], fragments: bool) -> Forest:
        while not (forest.status.full or forest.status.limit) and (wider := next(lattices, None)):
            forest = self._driver.parse(wider, self.guide.link_guide([wider]), fragments)
        return forest

    def scored(self, forest: Forest) -> Forest:
        """A forest of `search` under the scorer's weights."""
        return forest if self._guide_scores and forest.status.full else self.scorer.score(forest)

    def parse(self, lattice: Lattice) -> Forest:
        """One input's scored forest."""
        return self.scored(next(self.search([lattice])))
