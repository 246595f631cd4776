"""Specialised and unspecialised models, timed in the same run."""

from __future__ import annotations

from collections.abc import Iterator

from eval.common.bench import Bench
from eval.common.markdown import keyed_table
from eval.common.models import model as shared_model
from glr.evaluation.specialisation import COLUMNS, compare_stages, counting_only, measure
from glr.grammar.backbone import Backbone
from glr.grammar.model import Model
from glr.io.model_file import load_model
from glr.scorers.assembly import ModelSearch
from glr.scorers.specialised import BEAM, COMBINATIONS, DOP_BEAM
from glr.training.building import build_model
from glr.training.gold import Treebank, gold_forests
from glr.training.specialisation.covering import Criterion
from glr.training.specialisation.specialiser import specialise, stages

RUNS = 3


def run(bench: Bench) -> Iterator[str]:
    """On a broad domain and on a narrow one."""
    yield from _craft(bench, bench.scaled(RUNS))
    yield from _court(bench, bench.scaled(RUNS))


def _craft(bench: Bench, runs: int) -> Iterator[str]:
    model, test = load_model(shared_model(bench, "craft-dop")), bench.short_dev()
    gold = gold_forests(model, Treebank(bench.files("craft/train")))
    usual = specialise(model, gold)
    yield "## CRAFT"
    yield f"{len(gold):,} trees to learn from, and {len(test)} to test on."
    models = [*stages(model, gold, Criterion(threshold=0.8), sdop=False), usual]
    models.append(specialise(model, gold, Criterion("entropy", threshold=0.8), sdop=False))
    yield keyed_table(COLUMNS, compare_stages(models, test, "inui", runs))
    yield keyed_table(COLUMNS, measure(_under_dop(model, usual), test, runs))


def _under_dop(model: Model, special: Model) -> list[tuple[str, ModelSearch]]:
    parsers = [
        ("dop", ModelSearch(counting_only(model), "dop", beam=beam)) for beam in (None, DOP_BEAM)
    ]
    parsers += [("isdop", ModelSearch(special, "isdop", beam=parsers[0][1].beam))]
    parsers += [(name, ModelSearch(special, name)) for name in COMBINATIONS]
    return parsers + [(name, ModelSearch(model, name)) for name in ("dop", "lexical")]


def _court(bench: Bench, runs: int) -> Iterator[str]:
    domain = Treebank(bench.files("masc/train/Day3PMSession.mrg"))
    test = bench.some(bench.trees("masc/dev/Lessig-court-transcript.mrg"))
    general = domain if bench.quick else Treebank(bench.files("masc/train"))
    model = build_model(general, Backbone(), config=None)
    gold = gold_forests(model, domain)
    yield "## MASC's court transcripts"
    yield f"{len(gold):,} trees to learn from, and {len(test)} to test on."
    yield keyed_table(
        COLUMNS, compare_stages(list(stages(model, gold, Criterion())), test, "inui", runs)
    )
    yield "The general model, and then one built from the domain's trees alone:"
    alone = build_model(domain, Backbone(), config=None)
    parsers = [("inui", ModelSearch(model)), ("inui", ModelSearch(alone, beam=BEAM))]
    yield keyed_table(COLUMNS, measure(parsers, test, runs))
