"""`glr train`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import click

from glr._util.files import files_under
from glr._util.workers import Mapper
from glr.cli import train_options
from glr.cli.build import check_destination, save
from glr.cli.options import search_settings
from glr.cli.train_options import Task
from glr.cluster.mapping import mapper_for
from glr.core.forest import Forest
from glr.errors import GlrError
from glr.grammar.model import Model
from glr.grammar.profile import Profile
from glr.io.model_file import is_model_file
from glr.io.models import open_model
from glr.io.sentences import Reader
from glr.parser import Parser
from glr.scorers.counts.action_counts import SMOOTHINGS, ActionCounts, CountingScorer
from glr.scorers.fragments.estimation import ESTIMATORS
from glr.scorers.neural.lexical import Lexical
from glr.tagging.hmm import Hmm
from glr.training import network as adaptation
from glr.training.baum_welch import baum_welch
from glr.training.bootstrap import estimation as bootstrap
from glr.training.bootstrap.batches import USABLE, Outcome
from glr.training.bootstrap.corpus import Corpus, best_forests
from glr.training.bootstrap.examples import ExampleReader
from glr.training.building import Settings, Treebank, gold_forests, train_conversion, train_scorer
from glr.training.counting import count_actions
from glr.training.fragments import gibbs
from glr.training.fragments.extraction import FragmentOptions
from glr.training.network import NetworkConfig
from glr.training.tally import merged, no_counts, stored

_BAUM_WELCH_PASSES = 3

Options = Mapping[str, Any]


@click.command()
@train_options.declared
def train(model_file: str, sources: tuple[str, ...], output: str | None, **given: Any) -> None:
    """Add a scorer, a tagger or a scheme of relations to a model, or estimate one again.

    The scorers pcfg, state, lookahead, briscoe-carroll and inui share their counts, so training
    one trains them all. They learn from trees, brackets or bare sentences. The lexical scorer and
    the neural tagger share their network.
    """
    task = Task.of(click.get_current_context())
    model = open_model(model_file)
    if model.specialised:
        raise GlrError("the model is specialised: train the original, and specialise that again")
    if output is None and not is_model_file(model_file):
        raise click.UsageError("MODEL is a grammar file, so name the model to write with -o")
    if task.tagger and model.backbone is None:
        raise click.UsageError("only a model built from a treebank can have a tagger")
    if task.adapt and task.kind and task.kind.stored_as not in model.parameters:
        raise GlrError(f"the model is not trained for {task.scorer}, so there is nothing to adapt")
    check_destination(output or model_file, sources)
    profile = given["profile"] or model.profile or Profile.default()
    if model.grammar.features and task.has_trees and not given["profile"]:
        # In `NP[num=sg]`, what follows the `=` is no function tag.
        profile = replace(profile, strip_function_tags=False, collapse_repeats=False)
    treebank = Treebank(sources, profile, given["skip_bad"], given["encoding"])
    if given["scheme"]:
        train_conversion(model, treebank)
    elif task.scorer is None:
        _train_hmm(model, task, treebank, given["passes"] or _BAUM_WELCH_PASSES)
    elif task.counts_actions:
        with mapper_for(given["scheduler"]) as mapper:
            counts = _counts(model, task, treebank, given, mapper)
        model.parameters[CountingScorer.stored_as] = stored(counts)
    elif task.adapt:
        gold, passes = _forests(model, task, treebank, given), given["passes"] or adaptation.PASSES
        model.parameters[Lexical.stored_as] = adaptation.adapt_network(model, gold, passes)
    else:
        train_scorer(model, _forests(model, task, treebank, given), task.scorer, _settings(given))
    save(model, output or model_file)


def _counts(
    model: Model, task: Task, data: Treebank, given: Options, mapper: Mapper
) -> ActionCounts:
    kept = ActionCounts.of(model) if task.adapt else no_counts()
    if task.has_trees and not model.grammar.features:
        counts, trees = count_actions(model, data, mapper)
        _say(f"Used {trees:,} trees.")
        return merged(kept, counts, given["weight"])

    def report(number: int, done: bootstrap.Pass) -> None:
        entropy = f"cross-entropy {done.cross_entropy:.4f} a word"
        _say(f"Pass {number}: {entropy}, over {done.sentences:,} sentences.")

    assert task.kind
    assert issubclass(task.kind, CountingScorer)
    corpus, search = _corpus(model, task, data, given, mapper), _search(given)
    smoothing = given["smoothing"] or SMOOTHINGS[0]
    learner = bootstrap.Bootstrap(
        model, corpus, task.kind, smoothing, search, kept, given["weight"]
    )
    if task.has_trees:
        # Several of a unification grammar's derivations can print as one tree.
        counts = learner.train("equal", "uniform")
    else:
        method, passes = task.method or bootstrap.METHODS[0], given["passes"] or bootstrap.EM_PASSES
        counts = learner.train(method, given["start"], passes, given["derivations"], report)
    _say(corpus.account([Outcome.UNAMBIGUOUS] if task.method == "unambiguous" else USABLE))
    return counts


def _forests(model: Model, task: Task, data: Treebank, given: Options) -> Sequence[Forest]:
    """One derivation for each sentence: its tree's, or else the best that the model finds."""
    if task.has_trees and not model.grammar.features:
        forests = gold_forests(model, data)
        _say(f"Used {len(forests):,} trees.")
        return forests
    corpus = _corpus(model, task, data, given)
    forests = best_forests(Parser(model, **_search(given)), corpus)
    _say(corpus.account())
    return forests


def _corpus(
    model: Model, task: Task, data: Treebank, given: Options, mapper: Mapper = map
) -> Corpus:
    reader = Reader(task.input_format, data.encoding, data.profile, data.skip_bad)
    examples = ExampleReader(reader, task.has_trees, model if given["retag"] else None)
    return Corpus.read(data.sources, examples, mapper)


def _search(given: Options) -> dict[str, Any]:
    return search_settings(**{name: given[name] for name in train_options.SEARCH})


def _settings(given: Options) -> Settings:
    def report(number: int, likelihood: float) -> None:
        _say(f"Pass {number}: log-likelihood {likelihood:.4f} a tree.")

    choice = {name: given[name] for name in train_options.FRAGMENTS if given[name] is not None}
    method = given["method"] if given["method"] in gibbs.METHODS else gibbs.METHODS[0]
    passes, folds = given["passes"], given["folds"] or gibbs.GibbsPlan.folds
    plan = gibbs.GibbsPlan(method, passes, given["increasing_depth"], folds)
    config = NetworkConfig(passes=passes or NetworkConfig.passes)
    return Settings(
        config, FragmentOptions(**choice), given["estimator"] or ESTIMATORS[0], plan, report
    )


def _train_hmm(model: Model, task: Task, data: Treebank, passes: int) -> None:
    if task.has_trees:
        model.parameters[Hmm.stored_as] = Hmm.train(model, gold_forests(model, data))
        return

    def report(number: int, entropy: float) -> None:
        _say(f"Pass {number}: cross-entropy {entropy:.4f} a word.")

    reader = Reader(task.input_format, data.encoding)
    sentences = [s.lattice.words for file in files_under(data.sources) for s in reader.read(file)]
    model.parameters[Hmm.stored_as] = baum_welch(model, sentences, passes, report)


def _say(text: str) -> None:
    click.echo(text, err=True)
