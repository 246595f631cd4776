"""The figures of docs/specialisation.md: `python -m eval.specialisation DATA MODEL`.

MODEL is built from DATA/craft/train with the default options, and trained for dop.
"""

from __future__ import annotations

import time
from pathlib import Path

import click

from eval.common import data_folder, trees_in
from glr.evaluation.trade import counting_only, measure, trade, trade_text
from glr.grammar.backbone import Backbone
from glr.model.archive import load_model
from glr.model.model import Model
from glr.parser import Parser
from glr.specialisation.covering import Criterion
from glr.specialisation.integration import BEAM, COMBINATIONS, DOP_BEAM
from glr.specialisation.specialiser import specialise, stages
from glr.training.building import Treebank, build_model, gold_forests

_RUNS = 3


def _craft(data: Path, model_file: str) -> None:
    started = time.process_time()
    model, test = load_model(model_file), trees_in(data / "craft/dev-601.mrg")
    gold = gold_forests(model, Treebank([data / "craft/train"]))
    usual = specialise(model, gold)
    click.echo(
        f"CRAFT: read and learned {len(gold):,} trees in {time.process_time() - started:.0f} s"
    )
    click.echo(trade_text(measure(_under_dop(model, usual), test, _RUNS)))
    models = [*stages(model, gold, Criterion(threshold=0.8), sdop=False), usual]
    models.append(specialise(model, gold, Criterion("entropy", threshold=0.8), sdop=False))
    click.echo(trade_text(trade(models, test, "inui", _RUNS)))


def _under_dop(model: Model, special: Model) -> list[tuple[str, Parser]]:
    parsers = [("dop", Parser(counting_only(model), "dop", beam=beam)) for beam in (None, DOP_BEAM)]
    parsers += [("isdop", Parser(special, "isdop", beam=parsers[0][1].beam))]
    parsers += [(name, Parser(special, name)) for name in COMBINATIONS]
    return parsers + [(name, Parser(model, name)) for name in ("dop", "lexical")]


def _court(data: Path) -> None:
    domain = Treebank([data / "masc/train/Day3PMSession.mrg"])
    test = trees_in(data / "masc/dev/Lessig-court-transcript.mrg")
    model = build_model(Treebank([data / "masc/train"]), Backbone(), recipe=None)
    gold = gold_forests(model, domain)
    click.echo(f"MASC court transcripts: {len(gold):,} trees to learn from, {len(test)} to test on")
    click.echo(trade_text(trade(list(stages(model, gold, Criterion())), test, "inui", _RUNS)))
    click.echo("Beside a model built from the domain's trees alone")
    alone = build_model(domain, Backbone(), recipe=None)
    parsers = [("inui", Parser(model)), ("inui", Parser(alone, beam=BEAM))]
    click.echo(trade_text(measure(parsers, test, _RUNS)))


@click.command()
@data_folder
@click.argument("model_file", metavar="MODEL")
def main(data: Path, model_file: str) -> None:
    """Time specialised and unspecialised models in the same run, in processor time."""
    _craft(data, model_file)
    _court(data)


if __name__ == "__main__":
    main()
