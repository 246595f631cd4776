"""Rebuild the built-in English model: `python -m eval.english DATA`."""

from __future__ import annotations

from pathlib import Path

import click

from eval.common.bench import Bench
from glr._util.files import shipped
from glr._util.progress import showing_progress
from glr.grammar.backbone import Backbone
from glr.io.model_file import save_model
from glr.io.models import BUILT_IN_MODEL
from glr.training.building import (
    Settings,
    Treebank,
    build_model,
    gold_forests,
    train_conversion,
    train_scorer,
)
from glr.training.fragments.extraction import FragmentOptions
from glr.training.fragments.gibbs import GibbsPlan
from glr.training.network import NetworkConfig

TREEBANKS = {"masc/train": "*", "craft/train": "*", "gum/train": "*.ptb"}
CONFIG = NetworkConfig(hidden_size=96, passes=10)
# Short fragments keep the model small, and keep the corpora's sentences out of it.
GIBBS = Settings(
    choice=FragmentOptions(max_words=3, min_count=4),
    plan=GibbsPlan(passes=1, folds=2, config=NetworkConfig(passes=6)),
)


@click.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(data: Path) -> None:
    """Train on the train folders of DATA/masc, DATA/craft and DATA/gum."""
    bench = Bench(data, Path())
    treebank = Treebank([file for part in TREEBANKS.items() for file in bench.files(*part)])
    with showing_progress():
        model = build_model(treebank, Backbone(), config=CONFIG)
        train_conversion(model, Treebank([data / "gum" / "train"]))
        train_scorer(model, gold_forests(model, treebank), "gibbs", GIBBS)
    save_model(model, shipped(BUILT_IN_MODEL))


if __name__ == "__main__":
    main()
