"""Rebuild the built-in English model: `python -m eval.english DATA`."""

from __future__ import annotations

from pathlib import Path

import click

from eval.common.bench import Bench
from glr.fragments.extraction import Choice
from glr.grammar.backbone import Backbone
from glr.model.archive import save_model
from glr.network.learning import Recipe
from glr.parser import BUILT_IN_MODEL
from glr.progress import showing_progress
from glr.resources import shipped
from glr.training.building import (
    Settings,
    Treebank,
    build_model,
    gold_forests,
    train_conversion,
    train_scorer,
)
from glr.training.gibbs import GibbsPlan

TREEBANKS = {"masc/train": "*", "craft/train": "*", "gum/train": "*.ptb"}
RECIPE = Recipe(hidden_size=96, passes=10)
# Short fragments keep the model small, and keep the corpora's sentences out of it.
GIBBS = Settings(
    choice=Choice(max_words=3, min_count=4),
    plan=GibbsPlan(passes=1, folds=2, recipe=Recipe(passes=6)),
)


@click.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(data: Path) -> None:
    """Train on the train folders of DATA/masc, DATA/craft and DATA/gum."""
    bench = Bench(data, Path())
    treebank = Treebank([file for part in TREEBANKS.items() for file in bench.files(*part)])
    with showing_progress():
        model = build_model(treebank, Backbone(), recipe=RECIPE)
        train_conversion(model, Treebank([data / "gum" / "train"]))
        train_scorer(model, gold_forests(model, treebank), "gibbs", GIBBS)
    save_model(model, shipped(BUILT_IN_MODEL))


if __name__ == "__main__":
    main()
