"""Building models, and training their scorers on trees."""

from __future__ import annotations

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from glr._util.files import Source, name_of
from glr._util.progress import track
from glr.analysis.relations import learned
from glr.core.forest import Forest
from glr.core.tree import Tree
from glr.errors import GlrError, InputError
from glr.grammar.backbone import Backbone
from glr.grammar.model import Model
from glr.grammar.profile import Profile
from glr.grammar.table import MAX_STATES, Table
from glr.io.grammars.reader import is_grammar_file, read_any_grammar
from glr.io.trees.treebank import LocatedTree, read_treebank
from glr.parser import Parser
from glr.scorers.counts.action_counts import CountingScorer
from glr.scorers.fragments.dop import Dop
from glr.scorers.fragments.estimation import ESTIMATORS
from glr.scorers.fragments.gibbs import Gibbs
from glr.scorers.neural.lexical import Lexical
from glr.scorers.registry import scorer_class
from glr.scorers.scorer import Scorer
from glr.tagging.hmm import Hmm
from glr.training.conversion import learn_conversion, read_pairs
from glr.training.fragments.extraction import FragmentOptions
from glr.training.fragments.gibbs import GibbsPlan, train_gibbs
from glr.training.fragments.scaling import Report
from glr.training.gold import TreeCounts, derived, with_tags
from glr.training.network import NetworkConfig, train_network


@dataclass(frozen=True)
class Treebank:
    """Files or folders of trees, and how to read them."""

    sources: Sequence[Source]
    profile: Profile = field(default_factory=Profile.default)
    skip_bad: bool = False
    encoding: str | None = None

    def read(self) -> list[LocatedTree]:
        """The trees that have words."""
        trees = read_treebank(
            self.sources, self.profile, skip_bad=self.skip_bad, encoding=self.encoding
        )
        found = [located for located in track(trees, "Reading trees") if located.tree.children]
        TreeCounts(len(found), len(found)).check_read(self.sources)
        return found

    def read_tagged(self) -> list[LocatedTree]:
        """The trees that have a tag on every word."""
        trees = self.read()
        fit = with_tags(trees, self.skip_bad)
        TreeCounts(len(trees), len(fit)).check_read(self.sources)
        return fit


@contextmanager
def _without_cycle_collection() -> Iterator[None]:
    """Trees have no cycles, and scanning a million nodes for them doubles the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_cycle_collection()
def build_model(
    treebank: Treebank,
    backbone: Backbone,
    method: str = "lalr",
    max_states: int = MAX_STATES,
    config: NetworkConfig | None = NetworkConfig(),  # noqa: B008
) -> Model:
    """Build a table from one grammar file; or from trees, and train on them.

    Without a `config` there is no network, only the scorers and the tagger that count.
    """
    grammars = [source for source in treebank.sources if is_grammar_file(source)]
    if grammars:
        if len(treebank.sources) > 1:
            cause = "a grammar file must be the only source; add trees with glr train"
            raise InputError(name_of(grammars[0]), None, cause)
        written = read_any_grammar(grammars[0], treebank.encoding)
        return Model(Table.build(written, method, max_states))
    trees = treebank.read_tagged()
    grammar = backbone.grammar(located.tree for located in track(trees, "Collecting rules"))
    model = Model(Table.build(grammar, method, max_states), backbone, treebank.profile)
    gold = _gold_forests(model, trees)
    model.parameters[CountingScorer.stored_as] = CountingScorer.train(model, gold)
    model.parameters[Hmm.stored_as] = Hmm.train(model, gold)
    if config:
        model.parameters[Lexical.stored_as] = train_network(model, gold, config)
    return model


@_without_cycle_collection()
def gold_forests(model: Model, treebank: Treebank) -> list[Forest]:
    """A one-tree forest for each tree that the model's grammar derives."""
    return _gold_forests(model, training_trees(model, treebank))


def training_trees(model: Model, treebank: Treebank) -> list[LocatedTree]:
    """The trees that are fit for a model of this kind."""
    return treebank.read_tagged() if model.backbone else treebank.read()


@_without_cycle_collection()
def rebuilt(model: Model, trees: Sequence[LocatedTree]) -> tuple[Model, list[Forest]]:
    """An untrained model of the same kind that knows only these trees' rules, and their forests.

    A hand-written grammar stays as it is.
    """
    table = model.table
    if model.backbone:
        table = Table.build(model.backbone.grammar(x.tree for x in trees), table.method)
    fresh = Model(table, model.backbone, model.profile)
    return fresh, _gold_forests(fresh, trees)


@dataclass(frozen=True)
class Settings:
    """How the built-in scorers learn."""

    config: NetworkConfig = field(default_factory=NetworkConfig)
    choice: FragmentOptions = field(default_factory=FragmentOptions)
    estimator: str = ESTIMATORS[0]
    plan: GibbsPlan = field(default_factory=GibbsPlan)
    report: Report | None = None


@_without_cycle_collection()
def train_scorer(
    model: Model, gold: Sequence[Forest], scorer: str, settings: Settings | None = None
) -> None:
    """Estimate a scorer from one-tree forests, in place of whatever it had learned."""
    kind, settings = trainable(scorer), settings or Settings()
    if kind is Lexical:
        arrays = train_network(model, gold, settings.config)
    elif kind is Dop:
        arrays = Dop.train(model, gold, settings.choice, settings.estimator)
    elif kind is Gibbs:
        arrays = train_gibbs(model, gold, settings.choice, settings.plan, settings.report)
    else:
        arrays = kind.train(model, gold)
    model.parameters[str(kind.stored_as)] = arrays


def trainable(scorer: str) -> type[Scorer]:
    """The class of a scorer that learns."""
    kind = scorer_class(scorer)
    if kind.stored_as is None:
        raise GlrError(f"the scorer {scorer!r} has nothing to learn")
    return kind


@_without_cycle_collection()
def train_conversion(model: Model, data: Treebank) -> None:
    """Learn the `ud` scheme from CoNLL-U files, and from any trees of the same sentences."""

    def parse(sentences: Iterable[list[str]]) -> Iterator[Tree]:
        return (forest.best().tree for forest in Parser(model).parse_all(sentences))

    pairs = read_pairs(data.sources, parse, data.profile, data.skip_bad, data.encoding)
    model.parameters[learned.STORED_AS] = learn_conversion(pairs)


def _gold_forests(model: Model, trees: Sequence[LocatedTree]) -> list[Forest]:
    forests, failure = derived(model, track(trees, "Deriving trees"))
    TreeCounts(len(trees), len(trees), len(forests), failure).check_derived()
    return forests
