"""From the names of a scorer, a guide and a tagger to the search that they ask for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import groupby
from numbers import Real
from typing import Any

from glr._util.workers import map_in_batches
from glr.core.forest import Forest
from glr.core.lattice import Lattice
from glr.core.sentence import Sentence
from glr.errors import GlrError
from glr.grammar.model import Model
from glr.scorers.crf.crf import Crf
from glr.scorers.neural.lexical import Lexical
from glr.scorers.registry import default_guide, make_scorer, ready_scorers
from glr.scorers.scorer import GuidingScorer, Scorer, Uniform
from glr.search.driver import EXACT, PACKINGS, Driver, Limits
from glr.search.marginals import MarginalDriver
from glr.search.plain import PlainSearch
from glr.search.strategy import Search
from glr.tagging.stage import Tagging
from glr.tagging.tag_models import DEFAULT_TAG_MODEL
from glr.tagging.tagger import Tagger

_SETTINGS: dict[str, tuple[Any, str]] = {
    "scorer": (str | Scorer, "a name or a glr.Scorer"),
    "beam": (Real, "a number of nats"),
    "limits": (Limits, "a glr.Limits"),
    "tagger": (str | Tagger, "a name"),
}


def check_settings(model: object, settings: Mapping[str, object]) -> None:
    """Refuse arguments of `glr.Parser` that are of the wrong kind."""
    if not isinstance(model, Model):
        raise GlrError("pass a parser's model, as in glr.Parser(parser.model); or use glr.load")
    for name, value in settings.items():
        kind, wanted = _SETTINGS.get(name, (str, "a name"))
        if value is not None and not isinstance(value, kind):
            raise GlrError(f"{name} must be {wanted}, not {value!r}")


class ModelSearch(Search):
    """Hands each input to the strategy that suits it. The arguments are `glr.Parser`'s."""

    def __init__(
        self,
        model: Model,
        scorer: str | Scorer | None = None,
        *,
        smoothing: str | None = None,
        guide: str | None = None,
        beam: float | None = None,
        limits: Limits | None = None,
        tagger: str | None = None,
        tags: str | None = None,
        packing: str = PACKINGS[0],
    ) -> None:
        self.model, self.tagging = model, Tagging(model, tagger, tags or DEFAULT_TAG_MODEL)
        self._tags = tags
        self._smoothing, self._guide, self._beam = smoothing, guide, beam
        self._limits, self._packing = limits or Limits(), packing
        self.first: PlainSearch | None = None
        """The search of a specialised grammar, if one is tried first."""
        self._falls_back = True
        if model.specialised and not isinstance(scorer, Scorer):
            from glr.scorers.specialised import passes

            first, scorer, narrow = passes(model, scorer, guide)
            self._falls_back = scorer is not None
            if first:
                width = narrow if beam is None else beam
                self.first = self._plain(model.specialised.model, first, width)[0]
        self.full, self.scorer = self._plain(model, scorer, beam)
        self.beam = self.full.beam
        self._sentences: Search = self.full
        if model.specialised:
            from glr.search.specialised import SpecialisedSearch

            self._sentences = SpecialisedSearch(
                model.specialised, self.first, self.full, self._falls_back
            )

    def parse_all(
        self, lattices: Sequence[Lattice], keep_encoding: bool = False
    ) -> Iterator[Forest]:
        for are_graphs, run in groupby(lattices, _is_graph):
            yield from (self._graphs if are_graphs else self._sentences).parse_all(
                list(run), keep_encoding
            )

    def best_trees(self, sentences: Sequence[Sentence]) -> list[str]:
        return self._sentences.best_trees(sentences)

    def unscored(self, lattice: Lattice) -> Forest:
        return (self._graphs if _is_graph(lattice) else self._sentences).unscored(lattice)

    def stream(self, lattices: Iterable[Lattice], jobs: int = 1) -> Iterator[Forest]:
        """`parse_all` for any number of inputs, a batch at a time, on `jobs` threads."""
        return map_in_batches(self.parse_all, lattices, jobs, size=lambda x: len(x.words))

    def _plain(
        self, model: Model, spec: str | Scorer | None, beam: float | None
    ) -> tuple[PlainSearch, Scorer]:
        spec = spec or ready_scorers(model)[0]
        scorer = make_scorer(model, spec, self._smoothing) if isinstance(spec, str) else spec
        exact = beam == EXACT or (beam is None and model.backbone is None)
        name, guide = self._guide, scorer
        if name == "crf" or (name is None and isinstance(scorer, Crf)):
            if not exact or isinstance(scorer, Crf):
                return self._by_marginals(model, scorer, beam), scorer
            name = "uniform"
        steers = isinstance(scorer, GuidingScorer) and (exact or scorer.steers_well)
        if name != spec and not (name is None and steers):
            guide = make_scorer(model, name or default_guide(model))
        if not isinstance(guide, GuidingScorer):
            raise GlrError(f"the scorer {name!r} cannot guide a beam: try inui")
        if beam is None:
            beam = EXACT if exact else max(guide.beam, scorer.least_beam)
        parts = self.tagging, scorer, guide, beam, self._limits, self._packing
        return PlainSearch(model, *parts), scorer

    def _by_marginals(self, model: Model, scorer: Scorer, beam: float | None) -> PlainSearch:
        if scorer.needs_states:
            raise GlrError(
                "this scorer reads LR states, which the guide 'crf' leaves out: try lexical"
            )
        crf = scorer if isinstance(scorer, Crf) else make_scorer(model, "crf")
        assert isinstance(crf, Crf)
        beam = crf.beam if beam is None else beam
        if not beam > 0:
            raise GlrError("the beam must be above 0")
        tagging = self.tagging.keeping(self._tags or crf.tags, crf.encoder.network.crf_tag_power)
        marginals = MarginalDriver(model.table, crf, beam, self._limits)
        is_exact = beam == EXACT and not crf.is_lexicalised
        guide = Uniform(model) if is_exact else Lexical(model, crf.encoder)
        parts = guide, beam, self._limits, self._packing
        return PlainSearch(model, tagging, scorer, *parts, marginals)

    @cached_property
    def _graphs(self) -> Search:
        from glr.search.specialised import SpecialisedGraphs

        full = self._graph_search(self.full)
        if not (self.first and self.first.scorer.is_generative):
            return full
        return SpecialisedGraphs(self._graph_search(self.first), full, self._falls_back)

    def _graph_search(self, sentences: PlainSearch) -> Search:
        from glr.search.word_graphs.search import WordGraphSearch

        model, scorer = sentences.model, sentences.scorer
        assert isinstance(scorer, Scorer)
        name, steers = generative_scorer(model), scorer.is_generative and scorer.steers_well
        guide = scorer if steers else make_scorer(model, name) if name else Uniform(model)
        assert isinstance(guide, GuidingScorer)
        judge = scorer if scorer.is_generative else guide if name else None
        beam = self._beam or (max(guide.beam, scorer.least_beam) if model.backbone else EXACT)
        driver = Driver(model.table, guide.guide, beam, self._limits, self._packing)
        return WordGraphSearch(self.model, sentences, judge, driver, beam)


def _is_graph(lattice: Lattice) -> bool:
    # An unreadable graph has no arcs.
    return lattice.is_word_graph and bool(lattice.words)


def generative_scorer(model: Model) -> str | None:
    """The model's best scorer of words and tree together that can also steer a beam."""
    return next((name for name in ready_scorers(model) if name in ("inui", "pcfg")), None)
