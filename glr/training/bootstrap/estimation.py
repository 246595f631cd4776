"""Action counts from sentences that have no trees: by confidence (Watson 5.4), or EM (4.1.3)."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice
from typing import Any, NamedTuple

from glr.errors import GlrError
from glr.grammar.model import Model
from glr.scorers.assembly import ModelSearch
from glr.scorers.counts.action_counts import SMOOTHINGS, ActionCounts, CountingScorer
from glr.scorers.counts.actions import Inui
from glr.training.bootstrap.batches import Batch, Outcome
from glr.training.bootstrap.confidence import DERIVATIONS, MEASURES, confident_uses
from glr.training.bootstrap.corpus import Corpus
from glr.training.tally import Tally, merged, no_counts, stored

METHODS = (*MEASURES, "unambiguous", "em")
STARTS = ("model", "unambiguous", "uniform")
EM_PASSES = 5


class Iteration(NamedTuple):
    """One pass of EM."""

    counts: ActionCounts
    cross_entropy: float
    """Of the consistent derivations under the counts before the pass, in nats a word."""
    sentences: int


@dataclass(frozen=True)
class Bootstrap:
    """Estimates counts for a model's table from a corpus. It leaves the model as it is."""

    model: Model
    corpus: Corpus
    scorer: type[CountingScorer] = Inui
    smoothing: str = SMOOTHINGS[0]
    search: Mapping[str, Any] = field(default_factory=dict)
    """Keyword arguments of `ModelSearch`."""
    kept: ActionCounts = field(default_factory=no_counts)
    """The counts of an old domain, which every estimate includes."""
    weight: float = 1.0
    """What the corpus's own counts are multiplied by."""

    def train(
        self,
        method: str,
        start: str | None = None,
        passes: int = EM_PASSES,
        derivations: int = DERIVATIONS,
        report: Callable[[int, Iteration], None] | None = None,
    ) -> ActionCounts:
        """Counts by one of `METHODS`, from one of `STARTS`: by default the model, if trained."""
        is_trained = self.scorer.is_ready(self.model)
        start = start or ("model" if is_trained else "unambiguous")
        if start == "model" and not is_trained:
            raise GlrError("the model has no counts to start from: try --start unambiguous")
        if method == "unambiguous":
            counts = self.unambiguous()
            if not self.corpus.count(Outcome.UNAMBIGUOUS):
                raise GlrError("no sentence has just one consistent derivation: try --method rank")
            return counts
        if start == "unambiguous":
            counts = self.unambiguous()
        else:
            counts = ActionCounts.of(self.model) if start == "model" else no_counts()
        if method != "em":
            return self.by_confidence(counts, method, derivations, is_seed=start == "unambiguous")
        for number, done in enumerate(islice(self.em(counts), passes), 1):
            counts = done.counts
            if report:
                report(number, done)
        return counts

    def unambiguous(self) -> ActionCounts:
        """The counts of the sentences that have just one consistent derivation."""
        found = self._count(ActionCounts.of(self.model), "unambiguous")
        return merged(self.kept, found.counts, self.weight)

    def by_confidence(
        self, start: ActionCounts, measure: str, most: int = DERIVATIONS, *, is_seed: bool = False
    ) -> ActionCounts:
        """Count the `most` best consistent derivations under `start`, weighted by `measure`.

        If `start` is the seed that `unambiguous` gave, the other sentences are added to it.
        """
        found = self._count(start, measure, most, Outcome.UNAMBIGUOUS if is_seed else None)
        return merged(start if is_seed else self.kept, found.counts, self.weight)

    def em(self, start: ActionCounts) -> Iterator[Iteration]:
        """Endless passes of the inside-outside algorithm over actions."""
        counts = start
        while True:
            found = self._count(counts, "em")
            counts = merged(self.kept, found.counts, self.weight)
            yield Iteration(counts, -found.log_likelihood / max(found.words, 1), found.sentences)

    def parser(self, counts: ActionCounts) -> ModelSearch:
        """A parser under these counts. With none, competing actions have equal shares."""
        return _Ranker(self.model, counts, self.scorer, self.smoothing, self.search).parser

    def _count(
        self,
        start: ActionCounts,
        method: str,
        most: int = DERIVATIONS,
        leave_out: Outcome | None = None,
    ) -> _Sums:
        """One pass. Batches are summed in order, so any mapper gives the same bits."""
        tally, log_likelihood, words, sentences = Tally(), 0.0, 0, 0
        ranker = _Ranker(self.model, start, self.scorer, self.smoothing, self.search)
        for sums in self.corpus.map(partial(ranker.count, method, most, leave_out)):
            tally.add_counts(sums.counts)
            log_likelihood += sums.log_likelihood
            words += sums.words
            sentences += sums.sentences
        return _Sums(tally.total(), log_likelihood, words, sentences)


class _Sums(NamedTuple):
    counts: ActionCounts
    log_likelihood: float
    words: int
    sentences: int


@dataclass(frozen=True)
class _Ranker:
    """What ranks the derivations in one pass. The model is a field, so workers get it once."""

    model: Model
    counts: ActionCounts
    scorer: type[CountingScorer]
    smoothing: str
    search: Mapping[str, Any]

    @cached_property
    def parser(self) -> ModelSearch:
        parameters = {**self.model.parameters, CountingScorer.stored_as: stored(self.counts)}
        model = replace(self.model, parameters=parameters)
        return ModelSearch(model, self.scorer(model, self.smoothing), **self.search)

    def count(self, method: str, most: int, leave_out: Outcome | None, batch: Batch) -> _Sums:
        tally, log_likelihood, words, sentences = Tally(), 0.0, 0, 0
        for forest, outcome in batch.forests(self.parser, leave_out):
            if method == "em":
                tally.add_forest(forest, forest.posteriors())
            elif method != "unambiguous":
                tally.add_forest(forest, confident_uses(forest, method, most))
            elif outcome is Outcome.UNAMBIGUOUS:
                tally.add_forest(forest, confident_uses(forest, "self"))
            log_likelihood += forest.log_total
            words += forest.lattice.length
            sentences += 1
        return _Sums(tally.total(), log_likelihood, words, sentences)
