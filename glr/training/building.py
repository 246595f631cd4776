"""`build`: a model from a treebank or a grammar file."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from types import MappingProxyType
from typing import Any

from glr._util.files import name_of
from glr._util.memory import without_cycle_collection
from glr._util.progress import track
from glr.analysis.meanings.lfg_fragments import STORED_AS as LFG
from glr.core.dependencies import DependencyTree
from glr.core.f_structures import LinkedTree
from glr.core.forest import Forest
from glr.core.grammar import Grammar
from glr.core.tree import MeaningTree
from glr.encoders.pretrained import require_extra
from glr.errors import InputError
from glr.grammar.backbone import Backbone
from glr.grammar.model import Model
from glr.grammar.profile import Profile
from glr.grammar.table import MAX_STATES, METHODS, Table
from glr.io.grammars.reader import is_grammar_file, read_any_grammar
from glr.io.trees.notations import WITH_MEANINGS
from glr.io.trees.treebank import LocatedTree
from glr.text.language import REQUESTS, TOKENISER
from glr.training import options as known
from glr.training.counting import build_from_counts
from glr.training.data import Data
from glr.training.gold import Treebank, forests_of, gold_forests
from glr.training.learners import LEARNERS, Settings, train_scorer
from glr.training.lfg import learn_lfg
from glr.training.meanings import grammar_with_meanings, learn_semantics
from glr.training.neural.config import NetworkConfig
from glr.training.options import FLAG, OptionError, Options, one_of, whole

__all__ = ["Settings", "Treebank", "build", "build_model", "gold_forests", "train_scorer"]

MOST_STATES = 2**31 - 1

_OPTIONS = {
    "format": one_of(WITH_MEANINGS),
    "binarise": FLAG,
    "flat": FLAG,
    "markov": whole(0),
    "parents": FLAG,
    "min_count": whole(1),
    "table": one_of(METHODS),
    "max_states": whole(1, MOST_STATES),
    "counts_only": FLAG,
    "mapper": known.FUNCTION,
    "report": known.FUNCTION,
    **known.NETWORK,
    **known.READING,
}


def build(sources: Any, **options: Any) -> Model:
    """A model from a grammar file, or from a path, a list of paths or a list of trees.

    The options are the flags of `glr build`, and `mapper` stands for `--scheduler`.
    """
    options = check_options(options)
    data = Data.of(sources, options.get("encoding"))
    treebank = Treebank.of(data.tree_sources(), {"format": data.notation, **options})
    backbone = Backbone(**known.among(options, [field.name for field in fields(Backbone)]))
    table = options.get("table", METHODS[0]), options.get("max_states", MAX_STATES)
    if "mapper" in options:
        return build_from_counts(treebank, backbone, *table, options["mapper"])
    config = None if options.get("counts_only") else known.network_options(options)
    return build_model(
        treebank, backbone, *table, config, options.get("report"), options.get("markov")
    )


def check_options(given: Options) -> dict[str, Any]:
    """The options of `build`, with `binarise` filled in. Refuses any that do not go together."""
    options = known.checked("build", given, _OPTIONS)
    is_flat = options.get("flat", False)
    if options.setdefault("binarise", not is_flat) and is_flat:
        raise OptionError("choose one of --binarise and --flat")
    if "markov" in options and not options["binarise"]:
        raise OptionError("--markov needs --binarise")
    if "format" in options and "profile" in options:
        raise OptionError("a treebank with meanings is read as it is: leave out --profile")
    known.network_options(options)
    if "mapper" in options and not options.get("counts_only"):
        raise OptionError("--scheduler needs --counts-only: a network learns on one machine")
    return options


@without_cycle_collection()
def build_model(
    treebank: Treebank,
    backbone: Backbone,
    method: str = "lalr",
    max_states: int = MAX_STATES,
    config: NetworkConfig | Options | None = MappingProxyType({}),
    report: Callable[[str], None] | None = None,
    markov: int | None = None,
) -> Model:
    """Build a table from one grammar file; or from trees, and train on them.

    With None for `config` there is no network, only the scorers and the tagger that count.
    Dependencies and meanings have their own Markov order, unless `markov` is given.
    """
    if isinstance(config, Mapping) and config.get("encoder"):
        require_extra()
    grammars = [source for source in treebank.sources if is_grammar_file(source)]
    if grammars:
        if len(treebank.sources) > 1:
            cause = "a grammar file must be the only source; add trees with glr train"
            raise InputError(name_of(grammars[0]), None, cause)
        if isinstance(config, Mapping) and config.get("encoder"):
            raise OptionError("--encoder needs trees: build the grammar, then run glr train")
        written = read_any_grammar(grammars[0], treebank.encoding)
        return Model(Table.build(written, method, max_states))
    trees = treebank.read_tagged()
    if isinstance(trees[0].tree, DependencyTree):
        backbone = replace(backbone, markov=markov or 0, dependencies=True)
    profile, has_links = treebank.profile, False
    if any(isinstance(located.tree, MeaningTree) for located in trees):
        semantics, trees = learn_semantics(trees)
        profile = Profile(meanings=semantics)
        backbone = replace(backbone, markov=semantics.markov if markov is None else markov)
    elif has_links := isinstance(trees[0].tree, LinkedTree):
        profile = Profile()
    elif treebank.notation:
        cause = f"these trees have no meanings, so they are not {treebank.notation}"
        raise InputError(trees[0].source, None, f"{cause}: leave out --format")
    grammar = _grammar(backbone, profile, trees)
    model = Model(Table.build(grammar, method, max_states), backbone, profile)
    gold, settings = forests_of(model, trees), Settings(config or {})
    settings = replace(settings, report=report) if report else settings
    keys = [
        "actions",
        "hmm",
        *[TOKENISER] * backbone.dependencies,
        *[REQUESTS] * bool(model.semantics),
        *["network"] * (config is not None),
    ]
    for key in keys:
        model.parameters[key] = LEARNERS[key].fit(model, gold, settings)
    if has_links:
        model.parameters[LFG] = learn_lfg(treebank, trees)
    return model


def _grammar(backbone: Backbone, profile: Profile | None, trees: Sequence[LocatedTree]) -> Grammar:
    if profile and profile.meanings:
        return grammar_with_meanings(backbone, profile.meanings, [x.tree for x in trees])
    return backbone.grammar(located.tree for located in track(trees, "Collecting rules"))


@without_cycle_collection()
def rebuilt(model: Model, trees: Sequence[LocatedTree]) -> tuple[Model, list[Forest]]:
    """An untrained model of the same kind that knows only these trees' rules, and their forests.

    A hand-written grammar stays as it is.
    """
    table = model.table
    if model.backbone:
        table = Table.build(_grammar(model.backbone, model.profile, trees), table.method)
    fresh = Model(table, model.backbone, model.profile)
    return fresh, forests_of(fresh, trees)
