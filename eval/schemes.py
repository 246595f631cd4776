"""Backbones, normalisations and smoothings on CRAFT, from gold tags."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from eval.common.bench import Bench
from eval.common.markdown import keyed_table, table
from eval.common.parsing import scores
from eval.common.timing import RUNS
from glr.core.tree import Tree
from glr.evaluation.comparison import OWN_GUIDE, SHOWN_COLUMNS, compare_scorers
from glr.grammar.backbone import Backbone
from glr.grammar.model import Model
from glr.grammar.table import Table
from glr.parser import Parser
from glr.scorers.counts.action_counts import SMOOTHINGS
from glr.scorers.counts.actions import Inui

BACKBONES = {
    "--flat": Backbone(binarise=False),
    "--flat --parents": Backbone(binarise=False, parents=True),
    "--markov 0": Backbone(binarise=True, markov=0),
    "--markov 1": Backbone(binarise=True, markov=1),
    "--markov 2": Backbone(binarise=True, markov=2),
    "--markov 1 --parents": Backbone(binarise=True, markov=1, parents=True),
}
NORMALISATIONS = ("inui", "briscoe-carroll", "state", "lookahead", "pcfg")

_BACKBONE_COLUMNS = {
    "Backbone": "",
    "Rules": ",d",
    "States": ",d",
    "F1": ".2f",
    "Sentences/s": ",.0f",
}
# A comparison times each row only once, so its speeds are left out.
_COLUMNS = {key: shown for key, shown in SHOWN_COLUMNS.items() if key != "sentences_per_second"}
_NORMALISATION_COLUMNS = {key: shown for key, shown in _COLUMNS.items() if key != "guide"}


def counted_model(backbone: Backbone, trees: Sequence[Tree]) -> Model:
    """A model with the action counts, and no other scorer."""
    model = Model(Table.build(backbone.grammar(trees)), backbone)
    model.parameters[Inui.stored_as] = Inui.train(model, [model.forest_of(t) for t in trees])
    return model


def run(bench: Bench) -> Iterator[str]:
    """Train on CRAFT, and test on `dev-601`."""
    gold, training = bench.short_dev(), bench.trees("craft/train")
    models = {name: counted_model(backbone, training) for name, backbone in BACKBONES.items()}
    default = next(model for model in models.values() if model.backbone == Backbone())
    parsers = {name: Parser(model, "inui") for name, model in models.items()}
    yield "## Backbones under `inui`"
    rows = [
        (f"`{name}`", len(models[name].grammar.rules) - 1, models[name].table.states, *score)
        for name, score in scores(parsers, gold, bench.scaled(RUNS)).items()
    ]
    yield table(_BACKBONE_COLUMNS, rows)

    yield "## Smoothings, on the default backbone and the forests that `inui` finds"
    names = [f"{name}:{smoothing}" for name in NORMALISATIONS for smoothing in SMOOTHINGS]
    result = compare_scorers(default, gold, names, guide="inui")
    yield f"The grammar derives {result['derivable']} of {result['sentences']} gold trees."
    yield keyed_table(_NORMALISATION_COLUMNS, result["rows"])
    for guide in "inui", OWN_GUIDE:
        yield f"## `glr compare --guide {guide}`"
        yield keyed_table(_COLUMNS, compare_scorers(default, gold, NORMALISATIONS, guide)["rows"])
