"""Backbones, schemes and smoothings on CRAFT, from gold tags: `python -m eval.schemes DATA`."""

from __future__ import annotations

import gc
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from eval.common import data_folder, trees_in
from glr.evaluation.brackets import score_sentence, summarise
from glr.evaluation.comparison import OWN_GUIDE, SHOWN_COLUMNS, compare_scorers
from glr.evaluation.tables import table_text
from glr.grammar.backbone import Backbone
from glr.lattice.readers import lattice_of
from glr.model.model import Model
from glr.parser import Parser
from glr.scorers.actions import Inui
from glr.scorers.counts import SMOOTHINGS
from glr.table.table import Table
from glr.trees.tree import Tree

BACKBONES = {
    "flat": Backbone(binarise=False),
    "flat+parents": Backbone(binarise=False, parents=True),
    "markov0": Backbone(binarise=True, markov=0),
    "markov1": Backbone(binarise=True, markov=1),
    "markov2": Backbone(binarise=True, markov=2),
    "markov1+parents": Backbone(binarise=True, markov=1, parents=True),
}
SCHEMES = ("inui", "briscoe-carroll", "state", "lookahead", "pcfg")

_BACKBONE_COLUMNS = {
    "backbone": ("Backbone", ""),
    "rules": ("Rules", ",d"),
    "states": ("States", ",d"),
    "f1": ("F1", ".2f"),
    "speed": ("Sent/s", ",.0f"),
}
_SCHEME_COLUMNS = {key: shown for key, shown in SHOWN_COLUMNS.items() if key != "guide"}


def counted_model(backbone: Backbone, trees: Sequence[Tree]) -> Model:
    """A model with the action counts, and no other scorer."""
    model = Model(Table.build(backbone.grammar(trees)), backbone)
    model.parameters[Inui.stored_as] = Inui.train(model, [model.forest_of(t) for t in trees])
    return model


def measure(model: Model, gold: Sequence[Tree]) -> dict[str, Any]:
    """Sizes, and inui's F1 and speed from tags to trees, in processor time."""
    parser = Parser(model, "inui")
    lattices = [lattice_of(tree) for tree in gold]
    started = time.process_time()
    trees = [parser.parse(lattice).best().tree for lattice in lattices]
    seconds = time.process_time() - started
    return {
        "rules": len(model.grammar.rules) - 1,
        "states": model.table.states,
        "f1": summarise(list(map(score_sentence, gold, trees)))["f1"],
        "speed": len(gold) / seconds,
    }


def scheme_table(model: Model, gold: Sequence[Tree]) -> str:
    """Every scheme under every smoothing, on the forests that inui finds."""
    names = [f"{scheme}:{smoothing}" for scheme in SCHEMES for smoothing in SMOOTHINGS]
    result = compare_scorers(model, gold, names, guide="inui")
    heading = f"The grammar derives {result['derivable']} of {result['sentences']} gold trees."
    return f"{heading}\n{table_text(result['rows'], _SCHEME_COLUMNS)}"


def guide_table(model: Model, gold: Sequence[Tree]) -> str:
    """Every scheme as `glr compare` shows it, on inui's forests and then steering its own beam."""
    results = (compare_scorers(model, gold, SCHEMES, guide) for guide in ("inui", OWN_GUIDE))
    columns = {"scorer": ("Scorer", ""), "guide": ("Guide", ""), **_SCHEME_COLUMNS}
    return "\n\n".join(table_text(result["rows"], columns) for result in results)


@click.command()
@data_folder
def main(data: Path) -> None:
    """Train on DATA/craft/train, and test on DATA/craft/dev-601.mrg."""
    gold, training = trees_in(data / "craft" / "dev-601.mrg"), trees_in(data / "craft" / "train")
    # A parser at work has no treebank in memory for the collector to scan.
    gc.freeze()
    rows = []
    for name, backbone in BACKBONES.items():
        model = counted_model(backbone, training)
        rows.append({"backbone": name, **measure(model, gold)})
        if backbone == Backbone():
            click.echo(f"Schemes on the default backbone, {name}. {scheme_table(model, gold)}\n")
            click.echo(f"Shared and own guides.\n{guide_table(model, gold)}\n")
    click.echo(f"Backbones under inui.\n{table_text(rows, _BACKBONE_COLUMNS)}")


if __name__ == "__main__":
    main()
