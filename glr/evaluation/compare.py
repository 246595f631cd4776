"""`glr.compare`: scorers, tag models or stages of training, side by side on gold trees."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from glr.core.forest import Forest
from glr.core.lattice import Lattice
from glr.core.tree import Tree
from glr.errors import GlrError
from glr.evaluation import curves, specialisation, tag_comparison
from glr.evaluation.comparison import SHOWN_COLUMNS, SHOWN_FOR_DEPENDENCIES, compare_scorers
from glr.evaluation.plots import check_can_plot, plot_comparison
from glr.evaluation.tables import table_text
from glr.grammar.model import Model
from glr.scorers.assembly import ModelSearch
from glr.scorers.registry import BUILT_IN, ready_scorers
from glr.scorers.specialised import DEFAULT_SCORER
from glr.tagging.stage import TAGGERS, ready_taggers
from glr.tagging.tag_models import TAG_MODELS
from glr.training import options as known
from glr.training.data import Data
from glr.training.gold import Treebank, check_kind
from glr.training.learners import Settings
from glr.training.options import FLAG, PATH, Check, OptionError, Options, one_of
from glr.training.specialisation import specialiser

_OPTIONS = {
    "scorers": Check(known.is_names, "a list of names"),
    "tags": FLAG,
    "tagger": one_of(TAGGERS),
    "curve": one_of([*curves.AXES, "threshold"]),
    "train": Check(lambda x: True, "a treebank"),
    "steps": Check(
        lambda x: isinstance(x, list | tuple | range) and all(map(known.is_number, x)),
        "a list of numbers",
    ),
    "plot": PATH,
    **known.FRAGMENTS,
    **known.ESTIMATOR,
    **known.SEARCH,
    **known.READING,
}
_THRESHOLD_OPTIONS = {
    **known.among(_OPTIONS, ("scorers", "curve", "train")),
    **specialiser.OPTIONS,
    "sdop": FLAG,
}


class Comparison(list[dict[str, Any]]):
    """The rows of a comparison. It prints as a table."""

    def __init__(self, result: dict[str, Any], columns: Mapping[str, tuple[str, str]]) -> None:
        super().__init__(result["rows"])
        self.summary = {key: value for key, value in result.items() if key != "rows"}
        """The other keys of `glr compare --json`."""
        self._columns = columns

    def __repr__(self) -> str:
        return table_text(self, self._columns)

    def _repr_html_(self) -> str:
        from glr.drawing.notebook import table

        return table(self, self._columns)


def compare(
    model: Any, gold: Any, scorers: Sequence[str] | None = None, **options: Any
) -> Comparison:
    """Compare scorers on gold trees, as `glr compare` does; by default, all that the model has.

    `model` is what `load` takes, or a parser, of which only the model is used. `gold` is a path, a
    list of paths, or trees that need no cleaning. The options are the command's flags.
    `curve="threshold"` gives the table of `glr specialise --report`, and takes its options.
    """
    rows = comparison_of(model, gold, {**options, "scorers": scorers})
    if plot := options.get("plot"):
        draw(rows, os.fspath(plot))
    return rows


def draw(rows: Comparison, path: str) -> None:
    """Plot a curve, or a comparison of scorers."""
    if "curve" in rows.summary:
        curves.plot_curve({**rows.summary, "rows": rows}, path)
    else:
        plot_comparison(rows, path)


def comparison_of(source: Any, gold: Any, given: Options) -> Comparison:
    """`compare` without the drawing, so that a command can print first."""
    curve = given.get("curve")
    checks = _THRESHOLD_OPTIONS if curve == "threshold" else _OPTIONS
    options = known.checked("compare", given, checks)
    listed = options.get("scorers", ())
    listed = [listed] if isinstance(listed, str) else listed
    _check_together(options, len(listed))
    model = known.model_of(source)
    if model.specialised:
        raise OptionError("the model is specialised: measure it with glr specialise --report")
    trees = _gold_trees(model, gold, options)
    names = [name for text in listed for name in text.split(",")]
    if curve == "threshold":
        return _compare_thresholds(model, trees, names, options)
    ready = ready_scorers(model)
    if options.get("guide") == "crf":
        ready = [name for name in ready if not BUILT_IN[name].needs_states]
    names = names or (list(curves.DEPTH_SCORERS) if curve == "depth" else ready)
    search = known.search_options(options)
    if options.get("tags"):
        return _compare_tags(model, trees, names[0], options.get("tagger"), search)
    if not curve:
        shown = SHOWN_FOR_DEPENDENCIES if model.has_dependencies else SHOWN_COLUMNS
        return Comparison(compare_scorers(model, trees, names, **search), shown)
    data = Treebank.of(
        Data.of(options["train"], options.get("encoding")).tree_sources(), options, model
    )
    measure = curves.depth_curve if curve == "depth" else curves.size_curve
    steps, settings = options.get("steps", ()), Settings.of(options)
    result = measure(model, data, trees, names, steps, settings, **search)
    return Comparison(result, curves.columns(curve))


def _check_together(options: Options, scorers: int) -> None:
    tags, curve, train, plot = map(options.get, ("tags", "curve", "train", "plot"))
    if tags and (plot or scorers > 1):
        raise OptionError("--tags takes one scorer, and draws no plot")
    if curve and (tags or not train):
        raise OptionError("--curve needs --train TREEBANK, and takes no --tags")
    for_fragments = known.among(options, [*known.FRAGMENTS, *known.ESTIMATOR])
    if not curve and (train or options.get("steps") or for_fragments):
        raise OptionError("--train, --steps and the options for fragments are for --curve")
    if plot:
        check_can_plot(os.fspath(plot))


def _gold_trees(model: Model, gold: Any, options: Options) -> list[Tree]:
    items = list(gold) if isinstance(gold, Iterable) and not PATH.passes(gold) else [gold]
    if items and all(map(PATH.passes, items)):
        found = Treebank.of(items, options, model).read()
        check_kind(model, found[0])
        return [located.tree for located in found]
    if not items or not all(isinstance(tree, Tree) and tree.leaves() for tree in items):
        raise GlrError("gold must be a treebank's file or folder, or some trees that have words")
    return items


def _compare_tags(
    model: Model, trees: list[Tree], scorer: str, tagger: str | None, search: Options
) -> Comparison:
    def parse(own: ModelSearch, words: list[str]) -> Forest:
        return own.parse(Lattice.from_tokens(words))

    tagger = tagger or next(iter(ready_taggers(model)), "neural")
    parsers = {
        name: partial(parse, ModelSearch(model, scorer, tagger=tagger, tags=name, **search))
        for name in TAG_MODELS
    }
    rows = tag_comparison.compare_tag_models(parsers, trees)
    result = {"sentences": len(trees), "scorer": scorer, "tagger": tagger, "rows": rows}
    return Comparison(result, tag_comparison.COLUMNS)


def _compare_thresholds(
    model: Model, trees: list[Tree], names: list[str], options: Options
) -> Comparison:
    if len(names) > 1:
        raise OptionError("a curve of thresholds takes one scorer")
    own = known.among(options, [*specialiser.OPTIONS, "sdop"])
    models = list(specialiser.stages(model, options["train"], **own))
    rows = specialisation.compare_stages(models, trees, names[0] if names else DEFAULT_SCORER)
    return Comparison({"rows": rows}, specialisation.COLUMNS)
