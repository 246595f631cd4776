"""The training contract, and the registry of learners that keep it.

A learner turns targets into the arrays that a model stores under one key. To add a learned part,
subclass `Learner` and add an instance to `LEARNERS`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from glr._util.files import files_under, name_of
from glr._util.memory import without_cycle_collection
from glr.analysis import functions
from glr.analysis.meanings.lfg_fragments import STORED_AS as LFG
from glr.analysis.relations import learned
from glr.core.forest import Forest
from glr.core.hypergraph import has_states
from glr.core.lattice import Lattice
from glr.core.tree import Tree
from glr.encoders.network import ARC_LABELS, PRETRAINED
from glr.encoders.network import STORED_AS as NETWORK_KEY
from glr.errors import GlrError, warn
from glr.grammar.model import Model, Parameters, part
from glr.io.sentences import Reader
from glr.scorers.assembly import ModelSearch
from glr.scorers.counts.action_counts import SMOOTHINGS, ActionCounts, CountingScorer
from glr.scorers.fragments.dop import Dop
from glr.scorers.fragments.estimation import ESTIMATORS
from glr.scorers.fragments.gibbs import Gibbs
from glr.scorers.registry import scorer_class
from glr.scorers.scorer import Scorer
from glr.tagging.hmm import Hmm
from glr.tagging.stage import Tagging, ready_taggers
from glr.text.language import REQUESTS, TOKENISER, language_of
from glr.text.requests import learn_requests
from glr.training import network
from glr.training.baum_welch import baum_welch
from glr.training.bootstrap import estimation as bootstrap
from glr.training.bootstrap.batches import USABLE, Outcome
from glr.training.bootstrap.confidence import DERIVATIONS
from glr.training.bootstrap.corpus import Corpus
from glr.training.bootstrap.examples import ExampleReader
from glr.training.conversion import learn_conversion, read_pairs
from glr.training.counting import count_actions
from glr.training.fragments import gibbs
from glr.training.fragments.extraction import FragmentOptions, train_dop
from glr.training.functions import learn_functions
from glr.training.gold import Treebank, gold_forests
from glr.training.lfg import learn_lfg
from glr.training.neural.config import NetworkConfig
from glr.training.options import (
    FRAGMENTS,
    NETWORK,
    OptionError,
    Options,
    fragment_options,
    network_options,
    search_options,
)
from glr.training.tally import expected_counts, merged, no_counts, stored
from glr.training.targets import best_tree, checked_targets
from glr.training.tokeniser import train_tokeniser

_BAUM_WELCH_PASSES = 3


_WORDS_TO_JUDGE_BY, _LEAST_KNOWN = 100, 0.6


def _silent(line: str) -> None:
    """Report nothing."""


@dataclass(frozen=True)
class Settings:
    """How the learners fit their targets."""

    network: NetworkConfig | Options = field(default_factory=dict)
    """A whole configuration, or only the fields that differ from the usual ones."""
    fragments: FragmentOptions = field(default_factory=FragmentOptions)
    estimator: str = ESTIMATORS[0]
    plan: gibbs.GibbsPlan = field(default_factory=gibbs.GibbsPlan)
    report: Callable[[str], None] = _silent
    mismatch: bool = False

    @classmethod
    def of(cls, options: Options) -> Settings:
        """The settings that a call's options ask for."""
        method = options.get("method")
        plan = gibbs.GibbsPlan(
            method if method in gibbs.METHODS else gibbs.METHODS[0],
            options.get("passes"),
            options.get("increasing_depth", False),
            options.get("folds", gibbs.GibbsPlan.folds),
        )
        estimator, report = options.get("estimator", ESTIMATORS[0]), options.get("report", _silent)
        parts = network_options(options), fragment_options(options), estimator, plan, report
        return cls(*parts, options.get("mismatch", False))


@dataclass(frozen=True)
class Job:
    """One call of `train`: its model, its data and its checked options."""

    model: Model
    files: Treebank
    forests: Sequence[Forest]
    """The caller's own targets, in place of files."""
    options: Options

    def report(self, line: str) -> None:
        """Give a line of progress to the caller's callback, if there is one."""
        self.options.get("report", _silent)(line)

    @property
    def has_trees(self) -> bool:
        """Whether the data says which trees are correct."""
        return has_trees(self.options)

    def targets(self) -> Sequence[Forest]:
        """A target for each sentence: as given, or its tree, or the model's consistent parses."""
        if self.forests:
            targets = checked_targets(self.model, self.forests)
            self.report(f"Used {len(targets):,} forests.")
        elif self.has_trees and not self.model.grammar.features:
            targets = gold_forests(self.model, self.files)
            self.report(f"Used {len(targets):,} trees.")
        else:
            corpus = self.corpus()
            search = ModelSearch(self.model, **search_options(self.options))
            targets = [best_tree(self.model, forest) for forest in corpus.forests(search)]
            self.report(corpus.account())
        return targets

    def corpus(self) -> Corpus:
        """The files' sentences, with any brackets, for the model to parse."""
        files, options = self.files, self.options
        reader = Reader(
            options["input"],
            files.encoding,
            files.profile,
            files.skip_bad,
            language=language_of(self.model),
        )
        retagger = self.model if options.get("retag") else None
        examples = ExampleReader(reader, self.has_trees, retagger)
        return Corpus.read(files.sources, examples, options.get("mapper", map))


def has_trees(options: Options) -> bool:
    """Whether the input's trees are taken whole, rather than as brackets or as bare words."""
    return options["input"] == "trees" and not options.get("unlabelled")


class Learner:
    """Estimates one learned part of a model. It never changes the model."""

    stored_as: str
    """The key of `model.parameters` that holds the result."""

    takes_soft_targets = False
    """Whether `fit` uses every tree of a target by its weight. If not, it gets only the best."""

    options: Collection[str] = ()
    """Which it takes, of the options of `train` that only some learners take."""

    def fit(self, model: Model, targets: Sequence[Forest], settings: Settings) -> Parameters:
        """Learn from targets, starting afresh."""
        raise NotImplementedError

    def learn(self, job: Job) -> Parameters:
        """Learn from a call's data. Override it to use data that gives no targets, or to adapt."""
        settings = Settings.of(job.options)
        targets = self.usable(job.model, job.targets())
        with without_cycle_collection():
            return self.fit(job.model, targets, settings)

    def usable(self, model: Model, targets: Sequence[Forest]) -> Sequence[Forest]:
        """The targets as `fit` takes them."""
        return targets if self.takes_soft_targets else [best_tree(model, x) for x in targets]

    def check_without_trees(self, options: Options) -> None:
        """Refuse the options unless it can learn in that way from brackets or bare sentences."""
        if options.get("method") != "self":
            raise OptionError(f"{options['scorer']} learns from full trees, or by --method self")


class _Actions(Learner):
    """The counts of LR actions, which pcfg, state, lookahead, briscoe-carroll and inui share."""

    stored_as = CountingScorer.stored_as
    takes_soft_targets = True
    options = "adapt", "weight", "mapper", "start", "k"

    def fit(self, model: Model, targets: Sequence[Forest], settings: Settings) -> Parameters:
        return stored(expected_counts(targets))

    def learn(self, job: Job) -> Parameters:
        model, options = job.model, job.options
        kept = ActionCounts.of(model) if options.get("adapt") else no_counts()
        if job.forests:
            counts = expected_counts(self.usable(model, job.targets()))
        elif job.has_trees and not model.grammar.features:
            counts, trees = count_actions(model, job.files, options.get("mapper", map))
            job.report(f"Used {trees:,} trees.")
        else:
            return stored(self._bootstrap(job, kept))
        return stored(merged(kept, counts, options.get("weight", 1.0)))

    def usable(self, model: Model, targets: Sequence[Forest]) -> Sequence[Forest]:
        # A forest of crf has no LR actions to count, until one of its trees is replayed.
        return [x if has_states(x) else best_tree(model, x) for x in targets]

    def _bootstrap(self, job: Job, kept: ActionCounts) -> ActionCounts:
        def report(number: int, done: bootstrap.Iteration) -> None:
            entropy = f"cross-entropy {done.cross_entropy:.4f} a word"
            job.report(f"Pass {number}: {entropy}, over {done.sentences:,} sentences.")

        options, corpus = job.options, job.corpus()
        kind, smoothing = scorer_class(options["scorer"]), options.get("smoothing", SMOOTHINGS[0])
        assert issubclass(kind, CountingScorer)
        search, weight = search_options(options), options.get("weight", 1.0)
        estimator = bootstrap.Bootstrap(job.model, corpus, kind, smoothing, search, kept, weight)
        method = options.get("method", bootstrap.METHODS[0])
        if job.has_trees:
            # Several of a unification grammar's derivations can print as one tree.
            counts = estimator.train("equal", "uniform")
        else:
            passes, most = options.get("passes", bootstrap.EM_PASSES), options.get("k", DERIVATIONS)
            counts = estimator.train(method, options.get("start"), passes, most, report)
        job.report(corpus.account([Outcome.UNAMBIGUOUS] if method == "unambiguous" else USABLE))
        return counts

    def check_without_trees(self, options: Options) -> None:
        """Every method suits the counts."""


class _HmmTagger(Learner):
    """The HMM's counts of words and tags: from targets, or from text by Baum-Welch."""

    stored_as = Hmm.stored_as
    takes_soft_targets = True

    def fit(self, model: Model, targets: Sequence[Forest], settings: Settings) -> Parameters:
        return Hmm.train(model, targets)

    def learn(self, job: Job) -> Parameters:
        if job.has_trees:
            return super().learn(replace(job, options={**job.options, "report": _silent}))

        def report(number: int, entropy: float) -> None:
            job.report(f"Pass {number}: cross-entropy {entropy:.4f} a word.")

        reader = Reader(job.options["input"], job.files.encoding, language=language_of(job.model))
        text = [x.lattice.words for f in files_under(job.files.sources) for x in reader.read(f)]
        return baum_welch(job.model, text, job.options.get("passes", _BAUM_WELCH_PASSES), report)

    def check_without_trees(self, options: Options) -> None:
        if options["input"] not in ("text", "tokens") or "method" in options:
            raise OptionError(
                "--tagger hmm learns from trees, text or tokens, and takes no --method"
            )


class _Network(Learner):
    """The encoder, with the neural tagger and the scorers that read it."""

    stored_as = NETWORK_KEY
    takes_soft_targets = True
    options = "adapt", *NETWORK

    def fit(self, model: Model, targets: Sequence[Forest], settings: Settings) -> Parameters:
        config = settings.network
        if not isinstance(config, NetworkConfig):
            wants_crf, config = config.get("crf"), network.usual_config(model, targets, **config)
            if wants_crf and not (model.backbone and model.backbone.binarise):
                raise GlrError("the crf scorer needs a model built from a treebank, without --flat")
        # Only a long training reports its losses.
        return network.train_network(
            model, targets, config, report=settings.report if config.encoder else None
        )

    def learn(self, job: Job) -> Parameters:
        network_options(job.options)
        if not job.options.get("adapt"):
            old = job.model.parameters.get(NETWORK_KEY, {})
            has_arcs = ARC_LABELS in old and not job.model.has_dependencies
            if has_arcs or (part(PRETRAINED, old) and "encoder" not in job.options):
                job.report("The new network will lack the old one's encoder or arcs: see --adapt.")
            return super().learn(job)
        targets = self.usable(job.model, job.targets())
        return network.adapt_network(
            job.model, targets, job.options.get("passes", network.ADAPTATION_PASSES)
        )


class _Dop(Learner):
    """Fragments and their counts."""

    stored_as = Dop.stored_as
    options = "estimator", "mismatch", *FRAGMENTS

    def fit(self, model: Model, targets: Sequence[Forest], settings: Settings) -> Parameters:
        chosen = settings.fragments, settings.estimator, settings.mismatch
        return train_dop(model.grammar, targets, *chosen)


class _Gibbs(Learner):
    """Fragments and their potentials."""

    stored_as = Gibbs.stored_as
    options = "passes", "folds", *FRAGMENTS

    def fit(self, model: Model, targets: Sequence[Forest], settings: Settings) -> Parameters:
        def refit(key: str, others: Sequence[Forest], config: NetworkConfig) -> Parameters:
            return LEARNERS[key].fit(model, others, Settings(config))

        def report(number: int, likelihood: float) -> None:
            settings.report(f"Pass {number}: log-likelihood {likelihood:.4f} a tree.")

        return gibbs.train_gibbs(model, targets, settings.fragments, settings.plan, refit, report)


class _Conversion(Learner):
    """The `ud` scheme. It needs dependencies as well as trees, so it learns only from files."""

    stored_as = learned.STORED_AS

    def learn(self, job: Job) -> Parameters:
        if job.forests:
            raise GlrError("the ud scheme learns from CoNLL-U files, and any trees of them")

        def parse(sentences: Iterable[list[str]]) -> Iterator[Tree]:
            forests = ModelSearch(job.model).stream(map(Lattice.from_tokens, sentences))
            return (forest.best().tree for forest in forests)

        files = job.files
        with without_cycle_collection():
            pairs = read_pairs(files.sources, parse, files.profile, files.skip_bad, files.encoding)
            _check_language(job, [row.form for _, rows in pairs for row in rows])
            if self.stored_as in job.model.parameters:
                job.report("The new scheme replaces the model's, and knows only these sentences.")
            return learn_conversion(pairs)

    def check_without_trees(self, options: Options) -> None:
        raise OptionError("--scheme takes no --input and no --unlabelled")


def _check_language(job: Job, words: Sequence[str]) -> None:
    tagging, words = Tagging(job.model, None), [word for word in words if word.isalpha()]
    known = sum(map(tagging.knows, words)) / max(len(words), 1)
    if ready_taggers(job.model) and len(words) >= _WORDS_TO_JUDGE_BY and known < _LEAST_KNOWN:
        cause = f"the model knows only {known:.0%} of these words"
        mend = "for another language, run glr build on the CoNLL-U instead"
        warn(name_of(job.files.sources[0]), None, f"{cause}: {mend}")


class _Tokeniser(Learner):
    """How a dependency treebank's text is split and tokenised. `build` learns it."""

    stored_as = TOKENISER

    def fit(self, model: Model, targets: Sequence[Forest], settings: Settings) -> Parameters:
        return train_tokeniser([target.sentence for target in targets if target.sentence])


class _Requests(Learner):
    """The words of a treebank with meanings. `build` learns them."""

    stored_as = REQUESTS

    def fit(self, model: Model, targets: Sequence[Forest], settings: Settings) -> Parameters:
        return learn_requests([target.lattice.tokens for target in targets])


class _Functions(Learner):
    """Function tags and traces. Forests lack them, so it learns only from files."""

    stored_as = functions.STORED_AS

    def learn(self, job: Job) -> Parameters:
        if job.forests or job.model.has_dependencies:
            raise GlrError("function tags are learned from a treebank of phrases")
        with without_cycle_collection():
            return learn_functions(job.files)

    def check_without_trees(self, options: Options) -> None:
        raise OptionError("--function-tags takes no --input and no --unlabelled")


class _FStructures(Learner):
    """The fragments of LFG-DOP. Forests lack f-structures, so it learns only from files."""

    stored_as = LFG

    def learn(self, job: Job) -> Parameters:
        if job.forests or job.model.has_dependencies:
            raise GlrError("f-structures are learned from a treebank of phrases")
        with without_cycle_collection():
            return learn_lfg(job.files)

    def check_without_trees(self, options: Options) -> None:
        raise OptionError("--f-structures takes no --input and no --unlabelled")


class _PlugIn(Learner):
    """A scorer that brings its own `train`."""

    def __init__(self, kind: type[Scorer]) -> None:
        self.stored_as, self._kind = str(kind.stored_as), kind

    def fit(self, model: Model, targets: Sequence[Forest], settings: Settings) -> Parameters:
        return self._kind.train(model, targets)


LEARNERS: dict[str, Learner] = {
    learner.stored_as: learner
    for learner in (
        _Actions(),
        _HmmTagger(),
        _Network(),
        _Dop(),
        _Gibbs(),
        _Conversion(),
        _Tokeniser(),
        _Requests(),
        _Functions(),
        _FStructures(),
    )
}


def learner_of(scorer: str) -> Learner:
    """The learner of what a scorer stores: its own `train`, or else the one for its key."""
    kind = scorer_class(scorer)
    if kind.stored_as is None:
        raise GlrError(f"the scorer {scorer!r} has nothing to learn")
    has_own = any("train" in vars(base) for base in kind.__mro__ if base is not Scorer)
    return _PlugIn(kind) if has_own else LEARNERS.get(kind.stored_as, _PlugIn(kind))


@without_cycle_collection()
def train_scorer(
    model: Model, targets: Sequence[Forest], scorer: str, settings: Settings | None = None
) -> None:
    """Fit a scorer and store it in the model, in place of whatever it had learned."""
    learner = learner_of(scorer)
    arrays = learner.fit(model, learner.usable(model, targets), settings or Settings())
    model.parameters[learner.stored_as] = arrays
