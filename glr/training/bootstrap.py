"""Action counts from sentences that have no trees: by confidence (Watson 5.4), or EM (4.1.3)."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, NamedTuple

from glr.errors import GlrError
from glr.model.model import Model
from glr.parser import Parser
from glr.scorers.actions import Inui
from glr.scorers.counts import SMOOTHINGS, ActionCounts, CountingScorer
from glr.training.confidence import DERIVATIONS, MEASURES, confident_uses
from glr.training.corpus import Corpus, Outcome
from glr.training.tally import Tally, merged, no_counts, stored

METHODS = (*MEASURES, "unambiguous", "em")
STARTS = ("model", "unambiguous", "uniform")
EM_PASSES = 5


class Pass(NamedTuple):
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
    """Keyword arguments of `Parser`."""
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
        report: Callable[[int, Pass], None] | None = None,
    ) -> ActionCounts:
        """Counts by one of `METHODS`, from one of `STARTS`: by default the model, if trained."""
        is_trained = self.scorer.is_ready(self.model)
        start = start or ("model" if is_trained else "unambiguous")
        if start == "model" and not is_trained:
            raise GlrError("the model has no counts to start from: try --start unambiguous")
        if method == "unambiguous":
            counts = self.unambiguous()
            if Outcome.UNAMBIGUOUS not in self.corpus.outcomes.values():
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
        tally = Tally()
        for forest, outcome in self.corpus.forests(self.parser(ActionCounts.of(self.model))):
            if outcome is Outcome.UNAMBIGUOUS:
                tally.add_forest(forest, confident_uses(forest, "self"))
        return merged(self.kept, tally.total(), self.weight)

    def by_confidence(
        self, start: ActionCounts, measure: str, most: int = DERIVATIONS, *, is_seed: bool = False
    ) -> ActionCounts:
        """Count the `most` best consistent derivations under `start`, weighted by `measure`.

        If `start` is the seed that `unambiguous` gave, the other sentences are added to it.
        """
        tally, counted = Tally(), Outcome.UNAMBIGUOUS if is_seed else None
        for forest, _ in self.corpus.forests(self.parser(start), leave_out=counted):
            tally.add_forest(forest, confident_uses(forest, measure, most))
        return merged(start if is_seed else self.kept, tally.total(), self.weight)

    def em(self, start: ActionCounts) -> Iterator[Pass]:
        """Endless passes of the inside-outside algorithm over actions."""
        counts = start
        while True:
            tally, log_likelihood, words, sentences = Tally(), 0.0, 0, 0
            for forest, _ in self.corpus.forests(self.parser(counts)):
                tally.add_forest(forest, forest.posteriors())
                log_likelihood += forest.log_total
                words += forest.lattice.length
                sentences += 1
            counts = merged(self.kept, tally.total(), self.weight)
            yield Pass(counts, -log_likelihood / max(words, 1), sentences)

    def parser(self, counts: ActionCounts) -> Parser:
        """A parser under these counts. With none, competing actions have equal shares."""
        parameters = {**self.model.parameters, CountingScorer.stored_as: stored(counts)}
        model = replace(self.model, parameters=parameters)
        return Parser(model, self.scorer(model, self.smoothing), **self.search)
